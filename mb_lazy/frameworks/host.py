"""A tool's model as a `Host`. It is read for each call, solved on a stand-in, and then given the answer."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..core.errors import InputError
from ..core.linear import LinearModel
from ..core.names import is_pattern
from ..core.results import Result, Status
from ..core.selection import GONE, Axis, modelling_tool
from ..solvers.interface import Blueprint, Workspace
from ..solvers.log import Log
from ..solvers.transfer import StandIns
from ..statements.problem import Problem
from .adapter import Adapter, Member, Plan, require_numbers


class ToolHost:
    def __init__(self, adapter: Adapter, tool: str) -> None:
        self.adapter, self.tool, self.stand_ins = adapter, tool, StandIns()
        self._reading: LinearModel | None = None
        self._is_held = self._is_current = self._is_outdated = False
        self._plan: Plan | None = None

    def read(self) -> LinearModel:
        if self._reading is None or not self._is_current:
            require_numbers(model := self.adapter.read())
            self._reading, self._is_current = model, self._is_held
        return self._reading

    @contextmanager
    def unedited(self) -> Iterator[None]:
        """For one of our calls, in which no code of the user's runs, so that one reading serves it all."""
        was_held, self._is_held = self._is_held, True
        try:
            yield
        finally:
            self._is_held, self._is_current = was_held, was_held and self._is_current
            if self._is_outdated and not was_held:
                self._load(None, None)

    def shape(self) -> tuple[int, ...]:
        return ()  # nothing short of a reading tells of an edit

    def objects(self, axis: Axis) -> list[Any]:
        model = self._reading or self.read()
        return list(map(Member, model.row_names if axis == "row" else model.names))

    def keys(self, axis: Axis, thing: object) -> list[Any] | None:
        if isinstance(thing, Member):
            return [thing]
        if (tool := modelling_tool(thing)) is None:
            return None
        if tool != self.tool or (entries := self.adapter.entries(axis, thing)) is None:
            wanted = "constraints that were added to" if axis == "row" else "variables of"
            raise InputError(
                f"A {type(thing).__name__} of {tool} was given for a {axis}. Give {wanted} the attached "
                f"{self.tool} model, their names, or a pattern like 'a*'."
            )
        # Wildcards in a component's own name must not reach other components.
        return [
            member
            for entry in entries
            for member in (
                self._family(axis, entry) if isinstance(entry, str) and is_pattern(entry) else [entry]
            )
        ]

    def _family(self, axis: Axis, name: str) -> list[Member]:
        model = self.read()
        names = model.row_names if axis == "row" else model.names
        return [Member(names[k]) for k in model.family(name, axis == "row")]

    def locate(self, axis: Axis, keys: list[Any], model: LinearModel) -> Ints:
        return np.array([(model.bearers(key.name, axis == "row") or [GONE])[0] for key in keys], np.int64)

    def members(self) -> list[int]:
        return []

    def identities(self, rows: Ints, model: LinearModel) -> list[Any]:
        return [model.row_names[row] for row in rows.tolist()]

    def solution(self) -> Floats | None:
        model = self.read()
        x, plan = self.adapter.values(), self._plan
        # Our own plan comes back whole, so that it is known with its rules.
        if plan is not None and len(x) == len(plan.values):
            was_left = plan.is_unused | ((model.lower == model.upper) & np.isclose(x, plan.values))
            if (was_left | (x == plan.values)).all():
                return plan.values
        x = np.where(np.isnan(x) & _is_unused(model), np.clip(0.0, *model.domain), x)
        return None if np.isnan(x).any() else x

    def show(self, problem: Problem, result: Result, prices: Floats | None) -> None:
        """`problem` must come from the last reading, to which it may have added rows."""
        own, plan = self._reading or self.read(), None
        if result.objective is not None:
            x = np.fromiter(result.solution.values(), float, own.width)
            # A coefficient that is zero may still be uncertain.
            is_unused = _is_unused(own) & (problem.stage is None)
            for columns in (problem.model.matrix.columns, problem.rows.nominal.columns):
                is_unused[columns[columns < own.width]] = False
            slacks = np.where(np.isinf(own.row_upper), own.row_lower, own.row_upper) - own.matrix.times(x)
            prices = None if prices is None else prices[: own.height] + 0.0
            plan = Plan(x, is_unused, result.objective, slacks, prices)
        self._load(result.status, plan)

    def _load(self, status: Status | None, plan: Plan | None) -> None:
        self._plan, self._is_outdated = plan, False
        self.adapter.load(status, plan)

    def forget_solution(self) -> None:
        """Put off until the call ends, by when a plan has usually taken its place."""
        self._is_outdated = True

    def log(self) -> Log:
        return self.stand_ins.latest.log()

    def expects_callback(self) -> bool:
        return False

    def workspace(self, model: LinearModel) -> Workspace:
        raise AssertionError("a tool's model is only solved on stand-ins")

    def scratch(self, model: LinearModel) -> AbstractContextManager[Workspace]:
        return self.stand_ins.highs.scratch(model)

    def blueprint(self, model: LinearModel) -> Blueprint:
        return self.stand_ins.highs.blueprint(model)

    def write_with(self, model: LinearModel, extend: Callable[[Workspace], object], path: Path) -> None:
        self.stand_ins.highs.write_with(model, extend, path)

    def restore(self) -> None:
        """The tool's model was never changed."""


def _is_unused(model: LinearModel) -> Bools:
    return (np.bincount(model.matrix.columns, minlength=model.width) == 0) & (model.cost == 0)
