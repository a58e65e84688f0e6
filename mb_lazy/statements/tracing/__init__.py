"""Finding where data stands in a model, by building the model again with other data."""
