"""Questions about an answer: check, simulate, sweep, conflict, plot."""
