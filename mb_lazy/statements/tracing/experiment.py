"""Building the model with some data moved, and refusing data that does not enter it affinely."""

from collections.abc import Callable, Sequence
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np
import scipy.sparse

from ...core.arrays import Bools, Floats, Ints
from ...core.errors import UnsupportedError, warn
from ..named_data.cells import NOWHERE, Kind, in_words, places, values_at
from .builds import Changes, Unlike
from .identify import identify, tidied
from .probes import Arguments, Probes

_ROUNDING = 1e-13  # of a cell's value
_STRAIGHT = 1e-6  # of the most that a cell moves
_CANCELLED = 1e-14  # of the largest entry
_MOST_CORNERS = 7  # for the pairs within one name


class Slopes(NamedTuple):
    numbers: Ints  # of the cells, rising
    matrix: "scipy.sparse.csr_array"  # by cell and entry


class Experiment:
    """A step has a value for each entry of `data`, end to end. Only the rows `watched` are looked at.

    `watched` has one more place, at its end, for all that is in no row.
    """

    def __init__(self, probes: Probes, data: Arguments, watched: Bools) -> None:
        self._probes, self._builds, self._data, self._watched = probes, probes.builds, data, watched
        self._labels = [label for keys, _ in data for label in keys.labels]
        self._sizes = [len(keys) for keys, _ in data]
        self._values = np.nan_to_num(np.concatenate([values for _, values in data]), posinf=0, neginf=0)
        self._largest = float(np.abs(self._values).max(initial=0))
        self._base = probes.base(data)

    def _in_words(self, number: int) -> str:
        model = self._builds.first.model
        return in_words(model, *(int(part[0]) for part in places(model, np.array([number]))))

    def _changes(self, step: Floats) -> Changes:
        try:
            return self._noticed(self._probes.changes(self._data, step), step)
        except Unlike:
            self._probes.require_repeatable(self._data)
            raise

    def _noticed(self, found: Changes, step: Floats) -> Changes:
        """Those in watched rows that are more than rounding."""
        size = np.abs(found.amounts)
        floor = _ROUNDING * np.maximum(found.sizes, min(1.0, float(np.abs(step).max()) * 1e-2))
        # What is left when large entries cancel is tiny beside them, and has only a few binary digits.
        is_residue = (size <= _CANCELLED * self._largest) & (np.frexp(size)[0] * 256 % 1 == 0)
        kept = self._watched[places(self._base.model, found.numbers)[1]] & (size > floor) & ~is_residue
        return Changes(*(part[kept] for part in found))  # type: ignore[arg-type]

    def _bypassed(self, step: Floats) -> Ints:
        found = self._probes.bypassed(self._data, step)
        return np.empty(0, np.int64) if found is None else self._noticed(found, step).numbers

    def _warn_of_bypass(self, step: Floats) -> None:
        if len(numbers := self._bypassed(step)):
            warn(
                f"{self._builds.name} takes {self._in_words(numbers[0])} from the original "
                f"{self._data[0][0].name!r}, through a global, an attribute or a cache, so that number stays "
                "certain. Take it from the argument. If it is meant, pass a copy of the data to trace."
            )

    def _measure(self, step: Floats) -> Changes:
        def fails(part: Floats) -> bool:
            try:
                self._changes(part)
            except Unlike:
                return True
            return False

        try:
            return self._changes(step)
        except Unlike as unlike:
            entry = _first_to_fail(step, fails)
            value = self._values[entry] + step[entry]
            raise UnsupportedError(
                f"With {self._labels[entry]} at {value:.6g}, {self._builds.name} {unlike}."
            ) from unlike.__cause__

    def moved_cells(self, low: Floats, high: Floats) -> Ints:
        shares = np.random.default_rng(1).uniform(0.6, 1, len(low))  # so that entries do not cancel
        return np.concatenate([self._measure(shares * end).numbers for end in (low, high)])

    def find_slopes(self, low: Floats, high: Floats) -> Slopes:
        """For deviations from `low` to `high`."""
        step = np.where(high >= -low, high, low) * np.random.default_rng(1).uniform(0.6, 1, len(low))
        step = (self._values + step) - self._values  # as it arrives, after rounding
        self._warn_of_bypass(step)  # first, since it finds out whether a cache hides the step
        whole = self._measure(step)
        noise = 4 * _ROUNDING * whole.sizes

        def halves(part: Floats) -> Floats:
            return 2 * self._measure(part / 2).at(whole.numbers)

        def require_straight() -> None:
            self._require(step, whole, whole.numbers, halves, noise + _STRAIGHT * np.abs(whole.amounts))

        matrix = identify(
            lambda part: self._measure(part).at(whole.numbers),
            step,
            whole.amounts,
            noise,
            require_straight,
            lambda builds: self._probes.expect(builds + 3 + _MOST_CORNERS),
        )
        matrix.eliminate_zeros()
        error = np.repeat(noise, np.diff(matrix.indptr)) / np.abs(step[matrix.indices])
        matrix.data = tidied(matrix.data, error)
        return Slopes(whole.numbers, matrix)

    def confirm(self, slopes: Slopes, low: Floats, high: Floats) -> None:
        for step in points_to_test(low, high, self._sizes):
            seen = self._measure(step)
            numbers, tolerance = self._compared(slopes, seen, np.maximum(high, -low))

            def predicted(part: Floats, numbers: Ints = numbers) -> Floats:
                return values_at(slopes.numbers, slopes.matrix @ part, numbers)

            self._require(step, seen, numbers, predicted, tolerance)

    def holds(self, slopes: Slopes, low: Floats, high: Floats) -> bool:
        """Whether `confirm` would pass, and `find_slopes` would see no bypass. No culprit is looked for."""
        reach, far = np.maximum(high, -low), high if high.sum() >= -low.sum() else low
        try:
            return not len(self._bypassed(far)) and not any(
                len(self.bends(slopes, step, reach)[0]) for step in points_to_test(low, high, self._sizes)
            )
        except Unlike:
            return False

    def bends(self, slopes: Slopes, step: Floats, reach: Floats | None = None) -> tuple[Ints, Floats]:
        """The cells that are not where their slopes would put them, and by how much. May raise `Unlike`."""
        seen = self._changes(step)
        numbers, tolerance = self._compared(slopes, seen, np.abs(step) if reach is None else reach)
        beyond = seen.at(numbers) - values_at(slopes.numbers, slopes.matrix @ step, numbers)
        if (is_off := np.abs(beyond) > tolerance).any():
            self._probes.require_repeatable(self._data)
        return numbers[is_off], beyond[is_off]

    def _compared(self, slopes: Slopes, seen: Changes, reach: Floats) -> tuple[Ints, Floats]:
        """The cells that moved or should have, and how far each may be off."""
        numbers = np.union1d(seen.numbers, slopes.numbers)
        numbers = numbers[self._watched[places(self._base.model, numbers)[1]]]
        sizes = np.abs(values_at(self._base.numbers, self._base.values, numbers))
        most = values_at(slopes.numbers, abs(slopes.matrix) @ reach, numbers)
        return numbers, _STRAIGHT * most + 8 * _ROUNDING * sizes

    def _require(
        self,
        step: Floats,
        seen: Changes,
        numbers: Ints,
        predicted: Callable[[Floats], Floats],
        tolerance: Floats,
    ) -> None:
        wrong = np.flatnonzero(np.abs(seen.at(numbers) - predicted(step)) > tolerance)
        if not len(wrong):
            return
        self._probes.require_repeatable(self._data)
        cell = wrong[0]

        def fails(part: Floats) -> bool:
            return bool(abs(self._measure(part).at(numbers)[cell] - predicted(part)[cell]) > tolerance[cell])

        entry = _first_to_fail(step, fails)
        alone = np.where(np.arange(len(step)) == entry, step, 0.0)
        where, label = self._in_words(numbers[cell]), self._labels[entry]
        kind, row, column = (int(part[0]) for part in places(self._base.model, numbers[[cell]]))
        if kind in (Kind.LOWER, Kind.UPPER) and self._base.model.kinds[column] in "BIN":
            cause = f"{label} does not enter {where} affinely, since Gurobi rounds the bounds of an integer"
            remedy = "Write that bound as a row"
        elif fails(alone):
            cause = (
                f"{label} does not enter {where} affinely, that is, as a constant times it plus a constant"
            )
            remedy = "Compute such a number outside the function, and make that one uncertain"
        else:
            other = self._labels[_first_to_fail(step - alone, lambda part: fails(part + alone))]
            cause = f"{other} and {label} meet in {where} as a product, or in another way that is not affine"
            remedy = "Compute that number outside and pass it as one argument, or leave one of them certain"
        raise UnsupportedError(f"{cause}. {remedy}{'; or name the row in certain=' * (row != NOWHERE)}.")


def points_to_test(low: Floats, high: Floats, sizes: Sequence[int]) -> list[Floats]:
    """A random point, and corners among which two entries take all four pairs of ends.

    `sizes` has the number of entries of each name. The pairs are complete between any two names, and within a name
    of up to 35 entries. Within a longer one, about one pair in 35 only rises and falls together.
    """
    random, name = np.random.default_rng(2), np.repeat(np.arange(len(sizes)), sizes)
    code = np.zeros(len(low), dtype=np.int64)
    for k in range(len(sizes)):
        is_moving = (low < high) & (name == k)
        code[is_moving] = random.permutation(int(is_moving.sum()))
    corners = [np.where(is_high, high, low) for is_high in (*_opposing(name), *_opposing(code))]
    return [high, low, random.uniform(low, high), *corners]


def _opposing(code: Ints) -> list[Bools]:
    """The fewest patterns in which each code is once high while any other is low, as far as the limit allows.

    Each code is high in another half of the patterns, and no such half contains another.
    """
    if not code.any():
        return []
    count = next((n for n in range(2, _MOST_CORNERS) if comb(n, n // 2) > code.max()), _MOST_CORNERS)
    halves = np.array([np.isin(range(count), half) for half in combinations(range(count), count // 2)])
    return list(halves[code % len(halves)].T)


def _first_to_fail(step: Floats, fails: Callable[[Floats], bool]) -> int:
    """The entry with which it begins, when entries start to move one after another."""
    moving = np.flatnonzero(step)
    good, bad = 0, len(moving)
    while bad - good > 1:
        middle = (good + bad) // 2
        part = np.where(np.arange(len(step)) < moving[middle], step, 0.0)
        good, bad = (good, middle) if fails(part) else (middle, bad)
    return int(moving[bad - 1]) if len(moving) else 0
