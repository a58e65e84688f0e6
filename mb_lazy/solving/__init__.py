"""One solve from start to end, and what is remembered between solves."""
