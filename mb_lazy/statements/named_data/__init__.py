"""The calls to `protect_against` and `adapt`: the data, where it stands, and who may react to it."""
