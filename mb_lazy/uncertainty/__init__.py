"""The uncertainty set: bands, oracles, and uncertain rows as arrays."""
