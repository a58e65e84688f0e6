"""What every layer shares: errors, results, the solver-free model and file access."""
