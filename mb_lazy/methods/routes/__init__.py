"""One call of `optimize` from its start to its end, by the route that suits the problem."""
