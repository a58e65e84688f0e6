"""Data that is an argument of the model function."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse

from ...core.arrays import Bools, Floats, Ints
from ...core.errors import InputError
from ...core.keys import Keys
from ...core.linear import LinearModel
from ...core.selection import GONE, Axis, Selection
from ...solvers.interface import Host
from ..named_data.cells import NOWHERE, Cells, in_words, places, written
from .builds import Builds
from .experiment import Experiment, Slopes, experiment


class _Traced(NamedTuple):
    """What is known of one argument: its slopes, confirmed for these deviations in these rows."""

    slopes: Slopes
    low: Floats
    high: Floats
    watched: Bools

    def covers(self, other: "_Traced") -> bool:
        is_wider = (self.low <= other.low).all() and (other.high <= self.high).all()
        return bool(is_wider) and np.array_equal(self.watched, other.watched)


class Tracer:
    def __init__(self, builds: Builds, host: Host) -> None:
        self.builds, self._host = builds, host
        self._data: dict[str, TracedData] = {}
        self._known: dict[str, list[_Traced]] = {}
        self._asked: dict[str, _Traced] = {}  # for the problem that is being put together
        self._moved: dict[str, Ints] = {}  # rows of the first build
        self._confirmed_together: list[dict[str, _Traced]] = []
        self.straight: set[bytes] = set()  # digests of the simulations that met no bend
        axes: tuple[Axis, ...] = ("row", "variable")
        # The model may be edited, so the first build's rows and variables are found again by their objects.
        self._members = [
            Selection(axis, [key for thing in host.objects(axis) for key in host.keys(axis, thing) or ()])
            for axis in axes
        ]

    def data(self, name: str) -> "TracedData":
        if name not in self._data:
            self._data[name] = TracedData(self, *self.builds.data(name))
        return self._data[name]

    def cells(self, name: str, model: LinearModel, low: Floats, high: Floats, certain: Bools) -> Cells:
        first = self.builds.first.model
        rows, columns = self._positions(model)
        watched = ~np.append(certain, False)[rows]
        slopes = self._slopes(name, low, high, watched)
        found = slopes.matrix.tocoo()
        cells = Cells(*places(first, slopes.numbers[found.row]), found.col.astype(np.int64), found.data)
        cells, now = _still_there(cells, rows, columns)
        if len(edited := np.flatnonzero(written(first, cells) != written(model, now))):
            kind, row, column, entry, _ = now.take(edited[:1])
            raise InputError(
                f"{self._data[name].keys.labels[entry[0]]} stands in {in_words(model, kind[0], row[0], column[0])}, "
                "which was edited after trace. Undo that, or call trace again with the new data."
            )
        return now

    def _positions(self, model: LinearModel) -> list[Ints]:
        """Where the first build's rows and variables are in `model`. NOWHERE stays NOWHERE."""
        return [np.append(s.resolve(model, self._host, False)[0], NOWHERE) for s in self._members]

    def rows(self, name: str, model: LinearModel, low: Floats, high: Floats) -> Bools:
        """Those that change, in any way, when the data moves."""
        first = self.builds.first.model
        if name not in self._moved:
            with experiment(
                self.builds, self._values([name]), np.ones(first.height + 1, dtype=bool)
            ) as trial:
                self._moved[name] = places(first, trial.moved_cells(low, high))[1]
        return np.isin(np.arange(model.height), self._positions(model)[0][self._moved[name]])

    def _slopes(self, name: str, low: Floats, high: Floats, watched: Bools) -> Slopes:
        known = self._known.setdefault(name, [])
        asked = (_Traced(earlier.slopes, low, high, watched) for earlier in known)
        found = next((own for own, earlier in zip(asked, known, strict=True) if earlier.covers(own)), None)
        if found is None:
            with experiment(self.builds, self._values([name]), watched) as trial:
                slopes = trial.find_slopes(low, high)
                trial.confirm(slopes, low, high)
            found = _Traced(slopes, low, high, watched)
            known[:] = [*(earlier for earlier in known if not found.covers(earlier)), found]
        self._asked[name] = found
        return found.slopes

    def _values(self, names: list[str]) -> list[tuple[Keys, Floats]]:
        return [(self._data[name].keys, self._data[name].values) for name in names]

    def confirm_together(self, names: list[str]) -> None:
        """Each name enters affinely by itself, as far as `cells` was last asked. Two may still be multiplied."""
        asked = {name: self._asked[name] for name in names}
        if len(names) < 2 or any(
            all(name in earlier and earlier[name].covers(own) for name, own in asked.items())
            for earlier in self._confirmed_together
        ):
            return
        for chosen, watched in _by_rows(asked):
            if len(chosen) > 1:
                traced = [asked[name] for name in chosen]
                low, high = np.concatenate([k.low for k in traced]), np.concatenate([k.high for k in traced])
                with experiment(self.builds, self._values(chosen), watched) as trial:
                    trial.confirm(_side_by_side(traced), low, high)
        self._confirmed_together.append(asked)

    @contextmanager
    def bends(
        self, model: LinearModel, certain: Mapping[str, Bools]
    ) -> Iterator[Callable[[Mapping[str, Floats]], Cells]]:
        """A function that builds the model with each name moved by a step, and may raise `Unlike`.

        It returns the cells that are not where their slopes would put them, with the difference as `slope`.
        `certain` has the rows that each name was traced without.
        """
        rows, columns = self._positions(model)
        traced = {}
        for name, own in certain.items():
            watched = ~np.append(own, False)[rows]
            traced[name] = next(k for k in reversed(self._known[name]) if np.array_equal(k.watched, watched))
        trials: list[tuple[list[str], Slopes, Experiment]] = []

        def at(steps: Mapping[str, Floats]) -> Cells:
            found = [
                t.bends(slopes, np.concatenate([steps[n] for n in names])) for names, slopes, t in trials
            ]
            numbers, amounts = map(np.concatenate, zip(*found, strict=True))
            cells = Cells(*places(self.builds.first.model, numbers), np.zeros_like(numbers), amounts)
            return _still_there(cells, rows, columns)[1]

        with ExitStack() as stack:
            for names, watched in _by_rows(traced):
                trial = stack.enter_context(experiment(self.builds, self._values(names), watched))
                trials.append((names, _side_by_side([traced[name] for name in names]), trial))
            yield at


def _still_there(cells: Cells, rows: Ints, columns: Ints) -> tuple[Cells, Cells]:
    """The first build's cells that have not left the model: as they were, and where they are now."""
    has_left = ((cells.row != NOWHERE) & (rows[cells.row] == GONE)) | (
        (cells.column != NOWHERE) & (columns[cells.column] == GONE)
    )
    cells = cells.take(~has_left)
    return cells, cells._replace(row=rows[cells.row], column=columns[cells.column])


def _by_rows(traced: dict[str, _Traced]) -> Iterator[tuple[list[str], Bools]]:
    """Each set of names that are uncertain in the same rows, and those rows."""
    watched = np.array([own.watched for own in traced.values()])
    for present in np.unique(watched, axis=1).T:
        if present.any():
            names = [name for name, is_present in zip(traced, present, strict=True) if is_present]
            yield names, (present == watched.T).all(axis=1)


def _side_by_side(traced: list[_Traced]) -> Slopes:
    numbers = np.unique(np.concatenate([known.slopes.numbers for known in traced]))
    blocks = [_on_cells(known.slopes, numbers) for known in traced]
    return Slopes(numbers, scipy.sparse.csr_array(scipy.sparse.hstack(blocks)))


def _on_cells(slopes: Slopes, numbers: Ints) -> "scipy.sparse.csr_array":
    found = slopes.matrix.tocoo()
    cell = np.searchsorted(numbers, slopes.numbers)[found.row]
    return scipy.sparse.csr_array((found.data, (cell, found.col)), (len(numbers), found.shape[1]))


@dataclass(frozen=True, eq=False)
class TracedData:
    tracer: Tracer
    keys: Keys
    values: Floats

    def nominal(self, model: LinearModel) -> Floats:
        return self.values

    def cells(self, model: LinearModel, low: Floats, high: Floats, certain: Bools) -> Cells:
        return self.tracer.cells(self.keys.name, model, low, high, certain)

    def rows(self, model: LinearModel, low: Floats, high: Floats) -> Bools:
        return self.tracer.rows(self.keys.name, model, low, high)
