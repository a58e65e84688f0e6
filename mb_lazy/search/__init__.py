"""The solve loop, and all that it needs whatever the strategy."""
