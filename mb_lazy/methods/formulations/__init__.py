"""Exact counterparts of uncertain rows, as sparse matrices."""
