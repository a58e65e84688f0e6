"""A user's highspy model: reading it, and finding its rows and variables again."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import InputError, UnsupportedError
from ...core.linear import LinearModel
from ...core.selection import GONE, Axis
from ..interface import Workspace
from ..log import Log
from .build import options_set, set_options, silent_highs
from .extract import Extractor
from .options import copy_options, log_of, portable_options, refuse_files, refuse_relaxation
from .user_model import show
from .workspace import Hessian, HighsWorkspace


@dataclass(frozen=True)
class _Key:
    """HiGHS knows only positions, which shift on deletion; a name finds the thing again."""

    position: int
    name: str
    count: int


class HighsHost:
    def __init__(self, highs: highspy.Highs) -> None:
        self._highs, self._extractor = highs, Extractor(highs)

    def shape(self) -> tuple[int, ...]:
        return self._highs.getNumRow(), self._highs.getNumCol(), self._highs.getNumNz()

    def read(self) -> LinearModel:
        return self._extractor.read()

    def objects(self, axis: Axis) -> list[Any]:
        if axis == "row":
            return [highspy.highs_cons(i, self._highs) for i in range(self._highs.getNumRow())]
        return [highspy.highs_var(j, self._highs) for j in range(self._highs.getNumCol())]

    def keys(self, axis: Axis, thing: object) -> list[Any] | None:
        if isinstance(thing, highspy.highs_cons | highspy.highs_var):
            if isinstance(thing, highspy.highs_cons) != (axis == "row"):
                return None
            if not _belongs(thing, self._highs):
                raise InputError(
                    f"A {axis} that was given belongs to another model. Use the attached model's own."
                )
            position = thing.index
        elif isinstance(thing, Integral) and not isinstance(thing, bool):
            position = int(thing)
        else:
            return None
        count = self._highs.getNumRow() if axis == "row" else self._highs.getNumCol()
        if not 0 <= position < count:
            raise InputError(f"The model has {count} {axis}s, so none at {position}. Give one it has.")
        name_at = self._highs.getRowName if axis == "row" else self._highs.getColName
        if not self._highs.getOptionValue("output_flag")[1]:
            return [_Key(position, name_at(position)[1], count)]
        with options_set(self._highs, output_flag=False):  # asking for a missing name logs an error
            return [_Key(position, name_at(position)[1], count)]

    def locate(self, axis: Axis, keys: list[Any], model: LinearModel) -> Ints:
        names = model.row_names if axis == "row" else model.names
        positions = []
        for key in keys:
            if not key.name and len(names) < key.count:
                raise InputError(
                    f"A {axis} was deleted, and HiGHS cannot tell where the unnamed ones went. "
                    f"Name the {axis}s before protecting, or detach and protect them again."
                )
            if not key.name or names[key.position : key.position + 1] == [key.name]:
                positions.append(key.position)
            else:
                positions.append((model.bearers(key.name, axis == "row") or [GONE])[-1])
        return np.array(positions, dtype=np.int64)

    def members(self) -> list[int]:
        return []  # names and positions are all the identity that HiGHS has

    def identities(self, rows: Ints, model: LinearModel) -> list[Any]:
        return [model.row_labels[row] for row in rows.tolist()]

    def solution(self) -> Floats | None:
        solution = self._highs.getSolution()
        return np.array(solution.col_value, dtype=float) if solution.value_valid else None

    def _hessian(self) -> Hessian | None:
        if self._highs.getNumLinearObjectives():
            raise UnsupportedError(
                "Multiple objectives are not supported on HiGHS. Blend them into one, or use Gurobi."
            )
        if not self._highs.getHessianNumNz():
            return None
        stored = self._highs.getModel().hessian_
        return Hessian(int(stored.format_), list(stored.start_), list(stored.index_), list(stored.value_))

    def log(self) -> Log:
        return log_of(self._highs)

    def expects_callback(self) -> bool:
        return False

    def workspace(self, model: LinearModel) -> Workspace:
        refuse_relaxation(self._highs, model)
        refuse_files(self._highs)
        copy_options(self._highs, highs := silent_highs())
        workspace = HighsWorkspace(highs, model, self._hessian(), self._highs)
        workspace.log = self.log()
        return workspace

    def blueprint(self, model: LinearModel) -> "HighsBlueprint":
        refuse_relaxation(self._highs, model)
        return HighsBlueprint(model, self._hessian(), portable_options(self._highs))

    def scratch(self, model: LinearModel) -> AbstractContextManager[Workspace]:
        return self.blueprint(model).workspace()

    def write_with(self, model: LinearModel, extend: Callable[[Workspace], object], path: Path) -> None:
        workspace = HighsWorkspace(silent_highs(), model, self._hessian())
        extend(workspace)
        workspace.write(path)

    def forget_solution(self) -> None:
        show(self._highs, self.read(), None, None)

    def restore(self) -> None:
        """The user's model was never changed."""


def _belongs(thing: Any, highs: highspy.Highs) -> bool:
    try:
        return thing.highs.callbacks is highs.callbacks  # thing.highs is only a proxy
    except ReferenceError:
        return False


@dataclass(frozen=True, eq=False)
class HighsBlueprint:
    linear: LinearModel
    hessian: Hessian | None
    options: dict[str, Any]

    @contextmanager
    def workspace(self, linear: LinearModel | None = None) -> Iterator[Workspace]:
        set_options(highs := silent_highs(), **self.options)
        yield HighsWorkspace(highs, linear or self.linear, self.hessian)
