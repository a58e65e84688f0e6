"""HiGHS, working on a private copy of the user's model."""
