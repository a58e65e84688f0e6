"""Finding cheap bands, on the part of the data that is set aside for it."""
