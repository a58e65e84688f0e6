"""Proving that no scenario is worse for a plan than those found: by a list, a rule or the duals."""
