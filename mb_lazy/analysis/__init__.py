"""What is learnt from a plan: its worst case, how it fares on data, and which bands to choose."""
