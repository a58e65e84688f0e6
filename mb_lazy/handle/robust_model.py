"""The handle, and the way to get one."""

from collections.abc import Callable
from typing import Any

from ..named.tracing.builds import Builds
from ..named.tracing.tracer import Tracer
from .explaining import Explaining
from .simulating import Simulating
from .solving import Solving
from .stating import Stating


class RobustModel(Stating, Solving, Explaining, Simulating):
    """Knows what is uncertain in one model, and all that was added to it. Made by `attach` or `trace`."""


def attach(model: Any, *, replace: bool = False) -> RobustModel:
    """Make a `gurobipy.Model` or a `highspy.Highs` ready for robust solves.

    replace: detach an earlier handle of this model first.
    """
    return RobustModel(model, replace=replace)


def trace(build: Callable[..., Any], /, *args: Any, **data: Any) -> RobustModel:
    """Call `build(*args, **data)` and attach to its model, so that `protect_against` can name its arguments.

    `build` returns the model alone, in a tuple or dict, or as `.model`. It will be called again with other data.
    """
    builds = Builds(build, args, data)
    robust = RobustModel(builds.model)
    robust._built, robust._state.tracer = builds.built, Tracer(builds, robust._state.host)
    return robust
