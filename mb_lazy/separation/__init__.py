"""A point goes in; each row's worst scenario and its cut come out."""
