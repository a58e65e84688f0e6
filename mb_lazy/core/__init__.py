"""What every layer shares: errors, results, the solver-free model and file access."""

__version__ = "0.1.0"
