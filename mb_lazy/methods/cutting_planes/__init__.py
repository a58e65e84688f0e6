"""The loop of solving, checking and cutting, in which every method ends."""
