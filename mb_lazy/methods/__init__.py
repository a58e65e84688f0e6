"""How a `Problem` is solved."""
