"""Data that is an argument of the model function."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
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
from .builds import Builds, Unlike
from .experiment import Experiment, Slopes
from .probes import Probes

_MOST_GROWTH = 32  # of a range, before slopes are measured anew: their rounding errors grow with it


class Range(NamedTuple):
    """The deviations of one argument, and the rows of the model that keep their numbers."""

    low: Floats
    high: Floats
    certain: Bools


class _Traced(NamedTuple):
    """The slopes of one argument, for these deviations in these rows."""

    slopes: Slopes
    measured: Floats  # how far each entry could deviate when the slopes were found
    low: Floats
    high: Floats
    watched: Bools

    def covers(self, low: Floats, high: Floats, watched: Bools) -> bool:
        return bool((self.low <= low).all() and (high <= self.high).all() and self.watched[watched].all())

    def may_cover(self, low: Floats, high: Floats, watched: Bools) -> bool:
        is_near = (np.maximum(high, -low) <= _MOST_GROWTH * self.measured).all()
        return bool(is_near and self.watched[watched].all())


class Tracer:
    def __init__(self, builds: Builds, host: Host) -> None:
        self.builds, self._host, self._probes = builds, host, Probes(builds)
        self._data: dict[str, TracedData] = {}
        self._known: dict[str, list[_Traced]] = {}  # confirmed, and the latest to be used last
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
        cells, now = _still_there(cells.take(watched[cells.row]), rows, columns)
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
            with self._probes.series([name]):
                trial = self._experiment([name], np.ones(first.height + 1, dtype=bool))
                self._moved[name] = places(first, trial.moved_cells(low, high))[1]
        return np.isin(np.arange(model.height), self._positions(model)[0][self._moved[name]])

    def _slopes(self, name: str, low: Floats, high: Floats, watched: Bools) -> Slopes:
        """New deviations are first tried beside the names asked so far, which spares `confirm_together` its builds."""
        found = self._recalled(name, low, high, watched)
        if found is None or not self._is_confirmed({name: found}):
            with self._probes.series([name]):
                if found is None or not self._hold(self._asked | {name: found}):
                    trial = self._experiment([name], watched)
                    found = _Traced(trial.find_slopes(low, high), np.maximum(high, -low), low, high, watched)
                    if self._asked.keys() <= {name} or not self._hold(self._asked | {name: found}):
                        trial.confirm(found.slopes, low, high)
                        self._remember({name: found})
        known = self._known[name]
        known.sort(key=lambda earlier: earlier.slopes is found.slopes)
        self._asked[name] = found
        return found.slopes

    def _recalled(self, name: str, low: Floats, high: Floats, watched: Bools) -> _Traced | None:
        """Slopes that are confirmed for these deviations, or else some that are worth trying."""
        for suits in (_Traced.covers, _Traced.may_cover):
            for earlier in reversed(self._known.get(name, [])):
                if suits(earlier, low, high, watched):
                    return earlier._replace(low=low, high=high, watched=watched)
        return None

    def _in_use(self, name: str, watched: Bools) -> _Traced:
        latest = next(k for k in reversed(self._known[name]) if k.watched[watched].all())
        return latest._replace(watched=watched)

    def _is_confirmed(self, traced: dict[str, _Traced], rows: Bools | None = None) -> bool:
        """For all these names at once, in `rows` or else in those that each watches."""
        records = self._confirmed_together
        if len(traced) == 1:
            records = [{name: earlier} for name in traced for earlier in self._known.get(name, [])]
        return any(
            all(
                name in earlier
                and earlier[name].slopes is own.slopes
                and earlier[name].covers(own.low, own.high, own.watched if rows is None else rows)
                for name, own in traced.items()
            )
            for earlier in records
        )

    def _remember(self, traced: dict[str, _Traced]) -> None:
        for name, own in traced.items():
            if not self._is_confirmed({name: own}):
                others = (k for k in self._known.get(name, []) if not own.covers(k.low, k.high, k.watched))
                self._known[name] = [*others, own]
        if len(traced) > 1 and not self._is_confirmed(traced):
            self._confirmed_together.append(traced)

    def _experiment(self, names: list[str], watched: Bools) -> Experiment:
        return Experiment(self._probes, [(self._data[n].keys, self._data[n].values) for n in names], watched)

    def _open_tests(self, traced: dict[str, _Traced]) -> Iterator[tuple[Experiment, Slopes, Floats, Floats]]:
        for names, watched in _by_rows(traced):
            if not self._is_confirmed(chosen := {name: traced[name] for name in names}, watched):
                own = list(chosen.values())
                low, high = np.concatenate([k.low for k in own]), np.concatenate([k.high for k in own])
                yield self._experiment(names, watched), _side_by_side(own), low, high

    def _hold(self, traced: dict[str, _Traced]) -> bool:
        """Whether the slopes hold when all these names move at once. If so, they hold for each alone."""
        tests = self._open_tests(traced)
        if holds := all(trial.holds(slopes, low, high) for trial, slopes, low, high in tests):
            self._remember(traced)
        return holds

    def confirm_together(self, names: list[str]) -> None:
        """Each name enters affinely by itself, as far as `cells` was last asked. Two may still be multiplied."""
        asked, self._asked = {name: self._asked[name] for name in names}, {}
        if len(names) > 1 and not self._is_confirmed(asked):
            with self._probes.series(names):
                for trial, slopes, low, high in self._open_tests(asked):
                    trial.confirm(slopes, low, high)
            self._remember(asked)

    def try_ranges(
        self, model: LinearModel, ranges: Mapping[str, Range], steps: Sequence[Mapping[str, Floats]] = ()
    ) -> bool:
        """Whether the known slopes hold throughout these ranges, and at these steps of some of the names.

        If so, nothing within the ranges needs another build. If not, nothing is refused yet.
        """
        rows, traced = self._positions(model)[0], {}
        for name, (low, high, certain) in ranges.items():
            found = self._in_use(name, ~np.append(certain, False)[rows])
            if not found.may_cover(low, high, found.watched):
                return False
            traced[name] = found._replace(low=low, high=high)
        with self._probes.series(list(ranges)):
            if not self._hold(traced):
                return False
            for step in steps:
                with self.bends(model, {name: ranges[name].certain for name in step}) as bends:
                    try:
                        if len(bends(step).row):
                            return False
                    except Unlike:
                        return False
        return True

    @contextmanager
    def bends(
        self, model: LinearModel, certain: Mapping[str, Bools]
    ) -> Iterator[Callable[[Mapping[str, Floats]], Cells]]:
        """A function that builds the model with each name moved by a step, and may raise `Unlike`.

        It returns the cells that are not where their slopes would put them, with the difference as `slope`.
        `certain` has the rows that each name was traced without.
        """
        rows, columns = self._positions(model)
        traced = {name: self._in_use(name, ~np.append(own, False)[rows]) for name, own in certain.items()}
        trials: list[tuple[list[str], Slopes, Experiment]] = []

        def at(steps: Mapping[str, Floats]) -> Cells:
            found = [
                t.bends(slopes, np.concatenate([steps[n] for n in names])) for names, slopes, t in trials
            ]
            numbers, amounts = map(np.concatenate, zip(*found, strict=True))
            cells = Cells(*places(self.builds.first.model, numbers), np.zeros_like(numbers), amounts)
            return _still_there(cells, rows, columns)[1]

        with self._probes.series(list(traced)):
            for names, watched in _by_rows(traced):
                slopes = _side_by_side([traced[name] for name in names])
                trials.append((names, slopes, self._experiment(names, watched)))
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
            names = sorted(name for name, is_present in zip(traced, present, strict=True) if is_present)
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
