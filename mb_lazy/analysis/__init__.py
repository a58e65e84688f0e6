"""Explaining one answer: its worst case, shadow prices and conflicts."""
