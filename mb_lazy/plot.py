"""Pictures, with matplotlib. Each function draws on `ax`, or on a new figure, and returns the axes."""

from .analysis.pictures.histogram import bands
from .analysis.pictures.periods import rolling
from .analysis.pictures.price_curve import sweep
from .analysis.pictures.rounds import convergence

__all__ = ["bands", "convergence", "rolling", "sweep"]
