"""The handle, and the way to get one."""

from typing import Any

from .explaining import Explaining
from .simulating import Simulating
from .solving import Solving
from .stating import Stating


class RobustModel(Stating, Solving, Explaining, Simulating):
    """Knows what is uncertain in one model, and all that was added to it. Made by `attach`."""


def attach(model: Any) -> RobustModel:
    """Make a `gurobipy.Model` or a `highspy.Highs` ready for robust solves."""
    return RobustModel(model)
