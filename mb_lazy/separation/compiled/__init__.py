"""The loops that numba compiles once that pays, and that run as plain Python until then."""
