"""Solving a `LinearModel` on Gurobi when the user has no Gurobi model."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import gurobipy as gp
import numpy as np

from ...core.errors import InputError, suggestion
from ...core.linear import LinearModel
from ..connection import Connection, current_connection, gurobi_connection
from ..interface import FREE_LICENCE_SIZE, SizeLimitError, Workspace
from ..log import Log
from .build import open_env, reworded_errors, to_gurobi
from .helpers import Helpers
from .parameters import NO_OUTPUT, Parameters, changed_parameters, portable
from .workspace import GurobiWorkspace

_OF_THE_LOG = ("OutputFlag", "LogToConsole", "LogFile")


class GurobiStandIn:
    def __init__(self, parameters: Parameters) -> None:
        self._connection, self._env = current_connection(), open_env(**NO_OUTPUT)
        known = {name.lower(): name for name in (*portable(), *_OF_THE_LOG)}
        for name in parameters:
            if name.lower() not in known:
                raise InputError(
                    f"{name!r} is no Gurobi parameter that can be set here.{suggestion(name, known.values())} "
                    "Those for a licence or server go to gurobi_connection."
                )
        given = {known[name.lower()]: value for name, value in parameters.items()}
        is_logged, file = given.pop("OutputFlag", 0), str(given.pop("LogFile", ""))
        self._log = Log(bool(is_logged and given.pop("LogToConsole", 1)), file)
        with gp.Model(env=self._env) as model:
            for name, value in given.items():
                try:
                    model.setParam(name, value)
                except (gp.GurobiError, TypeError, ValueError):
                    raise InputError(
                        f"Gurobi refuses {name}={value!r}. Give a value that it allows."
                    ) from None
            self._parameters = changed_parameters(model)

    @cached_property
    def is_size_limited(self) -> bool:
        """Gurobi tells only by refusing a model."""
        with gp.Model(env=self._env) as model:
            model.addMVar(FREE_LICENCE_SIZE + 1)
            try:
                with reworded_errors(model):
                    model.optimize()
            except SizeLimitError:
                return True
        return False

    def log(self) -> Log:
        return self._log

    @contextmanager
    def scratch(self, model: LinearModel) -> Iterator[Workspace]:
        """Gurobi's model outlives the block, since its duals are read later."""
        yield _workspace(model, self._env, self._parameters)

    def blueprint(self, model: LinearModel) -> "_Blueprint":
        return _Blueprint(model, self._parameters, self._connection)


@dataclass(frozen=True, eq=False)
class _Blueprint:
    linear: LinearModel
    parameters: Parameters
    connection: Connection

    @contextmanager
    def workspace(self, linear: LinearModel | None = None) -> Iterator[Workspace]:
        with gurobi_connection(self.connection):
            env = open_env(**NO_OUTPUT)
        with env:
            yield _workspace(linear or self.linear, env, self.parameters)


def _workspace(linear: LinearModel, env: gp.Env, parameters: Parameters) -> Workspace:
    """The workspace itself adds what named data has added, and a slack for each range."""
    height, width = linear.own_height, linear.own_width
    own = replace(
        linear,
        matrix=linear.matrix.take(np.arange(height)),
        row_lower=np.where(linear.is_range, linear.row_upper, linear.row_lower)[:height],
        row_upper=linear.row_upper[:height],
        lower=linear.lower[:width],
        upper=linear.upper[:width],
        cost=linear.cost[:width],
        kinds=linear.kinds[:width],
        row_names=[""] * height,  # Gurobi limits their length
        names=[""] * width,
    )
    with reworded_errors():
        model = to_gurobi(own, env)
        for name, value in parameters.items():
            model.setParam(name, value)
    return GurobiWorkspace(model, linear, Helpers(), is_copy=True)
