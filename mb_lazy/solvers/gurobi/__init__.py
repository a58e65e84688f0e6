"""Gurobi, working inside the user's own model."""
