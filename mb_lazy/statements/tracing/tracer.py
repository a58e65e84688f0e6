"""Data that is an argument of the model function."""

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
from .experiment import Slopes, experiment


class _Traced(NamedTuple):
    """What is known of one argument: its slopes, confirmed for these deviations in these rows."""

    slopes: Slopes
    low: Floats
    high: Floats
    watched: Bools


class Tracer:
    def __init__(self, builds: Builds, host: Host) -> None:
        self.builds, self._host = builds, host
        self._data: dict[str, TracedData] = {}
        self._traced: dict[str, _Traced] = {}
        self._confirmed_together: set[str] = set()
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
        rows, columns = (np.append(s.resolve(model, self._host, False)[0], NOWHERE) for s in self._members)
        watched = ~np.append(certain, False)[rows]
        slopes = self._slopes(name, low, high, watched)
        found = slopes.matrix.tocoo()
        cells = Cells(*places(first, slopes.numbers[found.row]), found.col.astype(np.int64), found.data)
        has_left = ((cells.row != NOWHERE) & (rows[cells.row] == GONE)) | (
            (cells.column != NOWHERE) & (columns[cells.column] == GONE)
        )
        cells = cells.take(~has_left)
        now = cells._replace(row=rows[cells.row], column=columns[cells.column])
        if len(edited := np.flatnonzero(written(first, cells) != written(model, now))):
            kind, row, column, entry, _ = now.take(edited[:1])
            raise InputError(
                f"{self._data[name].keys.labels[entry[0]]} stands in {in_words(model, kind[0], row[0], column[0])}, "
                "which was edited after trace. Undo that, or call trace again with the new data."
            )
        return now

    def _slopes(self, name: str, low: Floats, high: Floats, watched: Bools) -> Slopes:
        known, data = self._traced.get(name), self._data[name]
        if known and np.array_equal(known.watched, watched):
            if (known.low <= low).all() and (high <= known.high).all():
                return known.slopes
            low, high = np.minimum(low, known.low), np.maximum(high, known.high)
        with experiment(self.builds, [(data.keys, data.values)], watched) as trial:
            slopes = trial.find_slopes(low, high)
            trial.confirm(slopes, low, high)
        self._traced[name] = _Traced(slopes, low, high, watched)
        self._confirmed_together.discard(name)
        return slopes

    def confirm_together(self, names: list[str]) -> None:
        """Each name enters affinely by itself. Two of them may still be multiplied."""
        if self._confirmed_together.issuperset(names):
            return
        watched = np.array([self._traced[name].watched for name in names])
        for present in np.unique(watched, axis=1).T:
            if present.sum() > 1:
                chosen = [name for name, is_present in zip(names, present, strict=True) if is_present]
                self._confirm(chosen, (present == watched.T).all(axis=1))
        self._confirmed_together = set(names)

    def _confirm(self, names: list[str], watched: Bools) -> None:
        traced = [self._traced[name] for name in names]
        numbers = np.unique(np.concatenate([known.slopes.numbers for known in traced]))
        blocks = [_on_cells(known.slopes, numbers) for known in traced]
        low, high = np.concatenate([k.low for k in traced]), np.concatenate([k.high for k in traced])
        data = [(self._data[name].keys, self._data[name].values) for name in names]
        with experiment(self.builds, data, watched) as trial:
            trial.confirm(Slopes(numbers, scipy.sparse.csr_array(scipy.sparse.hstack(blocks))), low, high)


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
