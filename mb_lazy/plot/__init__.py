"""Pictures, with matplotlib. Each function draws on `ax`, or on a new figure, and returns the axes."""

from .histogram import bands
from .price_curve import sweep
from .rounds import convergence

__all__ = ["bands", "convergence", "sweep"]
