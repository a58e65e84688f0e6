"""What is remembered about an attached model between calls."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..core.errors import InputError, UnsupportedError
from ..core.linear import LinearModel
from ..core.results import Status
from ..protecting.expand import expand
from ..protecting.protection import Protection, request
from ..protecting.scale_and_table import RHS
from ..protecting.selection import GONE, Selection
from ..search.job import Job
from ..search.options import Options
from ..search.problem import Problem
from ..search.progress import Progress
from ..separation.scenarios import NO_SCENARIOS, Scenarios
from ..solvers.interface import Control, Host
from ..uncertainty.bands import Bands
from ..uncertainty.oracle import Oracle
from ..uncertainty.rows import OBJECTIVE
from .cut_pool import Pool
from .solve import Solved


class State:
    """The model is read afresh for each solve or check, so no edit can be missed."""

    def __init__(self, host: Host) -> None:
        self.host = host
        self._protections: dict[tuple[Any, ...], Protection] = {}  # by rows, in the order given
        self._model: LinearModel | None = None
        self._shape: tuple[int, ...] = ()
        self._problem: Problem | None = None
        self._members: list[int] = []
        self._pool: Callable[[], Pool] = Pool
        self._last: tuple[Problem, Solved] | None = None

    @property
    def protections(self) -> list[Protection]:
        return list(self._protections.values())

    def _read(self) -> LinearModel:
        self._model, self._shape = self.host.read(), self.host.shape()
        return self._model

    def protect(self, rows: Any, bands: Bands | Oracle, **arguments: Any) -> None:
        """`rows` is None for the objective."""
        # Protecting rows one by one must not read the model each time. The earlier reading only serves
        # to find mistakes early, and a mistake is confirmed on a new one.
        if self._model is not None and self._shape == self.host.shape():
            try:
                return self._protect(self._model, rows, bands, arguments)
            except InputError:
                pass
        return self._protect(self._read(), rows, bands, arguments)

    def _protect(
        self, model: LinearModel, rows: Any, bands: Bands | Oracle, arguments: dict[str, Any]
    ) -> None:
        selection = None if rows is None else Selection.of("row", "rows", rows, self.host)
        protection = request(self.host, selection, bands, **arguments)
        expanded = expand(model, [protection], self.host, strict=True)
        key = () if selection is None else tuple(selection.entries)
        self._protections.pop(key, None)
        self._protections[key] = protection
        self._problem = None
        if len(self._protections) == 1:
            self._problem, self._members = Problem(model, expanded), self.host.members()

    def problem(self) -> Problem:
        model, members = self._read(), self.host.members()
        if self._problem is None or members != self._members or not self._problem.model.same_as(model):
            self._problem, self._members = Problem(model, expand(model, self.protections, self.host)), members
        return self._problem

    def job(self, options: Options, control: Control) -> Job:
        """For a solve in the user's own model."""
        progress, self._last, problem = Progress(), None, self.problem()
        workspace, scratch = self.host.workspace(problem.model), partial(self.host.scratch, problem.model)
        return Job(problem, workspace, scratch, options, control, self.reusable(problem), progress)

    def row_names(self, problem: Problem) -> list[Any]:
        source = problem.rows.source
        names = self.host.identities(source[source != OBJECTIVE], problem.model)
        names += [OBJECTIVE] * (len(source) - len(names))
        return list(zip(names, problem.rows.sign.tolist(), strict=True))

    def names_by_position(self, count: int) -> list[str]:
        """What `count` unnamed columns of data stand for: the same as the entries of a list `scale` would."""
        model, orders = self.problem().model, set()
        for protection in (p for p in self.protections if p.rows is not None):
            names = list(protection.groups)
            if len(names) != count - protection.rhs:
                chosen = protection.variables
                columns = (
                    np.flatnonzero(model.visible)
                    if chosen is None
                    else chosen.resolve(model, self.host, False)[0]
                )
                names = [model.labels[j] if j != GONE else "" for j in columns]
            orders.add((*names, *[RHS] * protection.rhs))
        if len(orders) != 1 or len(order := orders.pop()) != count:
            raise InputError(
                f"The observations have {count} unnamed columns, which cannot be matched to the uncertain "
                "coefficients. Give a DataFrame or a dict whose keys are the variables' names."
            )
        return list(order)

    def pool(self) -> Pool:
        return self._pool()

    def reusable(self, problem: Problem) -> Scenarios:
        pool = self._pool()
        return pool.valid_for(problem.rows, self.row_names(problem)) if pool.names else NO_SCENARIOS

    def keep(self, problem: Problem, solved: Solved) -> None:
        self._last, names = (problem, solved), self.row_names(problem)
        # Put off, since most models are solved once.
        self._pool = lambda: Pool.of(solved.useful_cuts(), problem.rows, names)

    def shadow_prices(self) -> dict[str, float]:
        if self._last is None or self._last[1].result.status != Status.optimal:
            raise InputError("There are no shadow prices without an optimal solve. Call optimize() first.")
        problem, solved = self._last
        if problem.model.is_discrete:
            raise UnsupportedError(
                "A MIP has no shadow prices. Fix its integer variables, make them continuous, and solve again."
            )
        prices = solved.search.master.shadow_prices()
        if prices is None or not self.host.read().same_as(problem.model):
            raise InputError(
                "The solver holds no duals for the model as it is now. Call optimize() again after any edit; "
                "with quadratic constraints, set QCPDual=1."
            )
        return {
            problem.model.row_labels[row]: float(prices[row]) + 0.0
            for row in np.flatnonzero(problem.protected)
        }
