"""How a plan fares when the data really vary."""
