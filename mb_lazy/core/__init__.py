"""What every layer shares: errors, results, names, arrays and the solver-free model."""

__version__ = "0.3.0"
