"""Which entries each cell depends on, from as few builds as possible.

All entries move at once. In each further build, an entry moves by a share that spells one digit of its
position, so a cell that depends on one entry spells that position out. Only cells that mix entries need more:
random groups of entries are tried in the same way, and what is left over, one entry at a time.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy.sparse

from ...core.arrays import Floats, Ints

Measure = Callable[[Floats], Floats]  # a step for each entry -> the change of each cell
_LARGEST_BASE = 1024
_AGREEMENT = 1e-8
_ZEROS = 4  # in which a slope must end, before its error begins, to pass for a short decimal


def identify(
    measure: Measure,
    step: Floats,
    whole: Floats,
    noise: Floats,
    require_straight: Callable[[], None],
    expect: Callable[[int], None],
) -> "scipy.sparse.csr_array":
    """Slopes by cell and entry. `whole` is `measure(step)`, and `noise` each cell's rounding error.

    `require_straight` is called before cells are taken to mix entries, since a curved one looks the same, and would
    cost a build for each entry. `expect` is told how many builds are left, once that is known.
    """
    moving, found = np.flatnonzero(step), _Findings(measure, step, noise + _AGREEMENT * np.abs(whole))
    if len(moving) > 1:
        steps, seen = found.probe(moving, whole)
        found.explain_evenly(moving, steps, seen)
        if found.explain(moving, steps, seen):
            require_straight()
        groups, spent = 2, 0
        while (pending := found.explain(moving, steps, seen)) and spent + groups * len(steps) < len(
            moving
        ) / 2:
            for group in np.array_split(found.random.permutation(moving), groups):
                found.explain(group, *found.probe(group))
            spent += groups * len(steps)
            groups *= 2 if found.explain(moving, steps, seen) > 0.7 * pending else 1
        mixed = found.unexplained(steps, seen)
    else:
        require_straight()
        mixed = np.arange(len(whole))
    if len(mixed):
        expect(len(moving))
        found.one_by_one(mixed, moving, whole)
    return found.slopes


def tidied(slopes: Floats, error: Floats) -> Floats:
    """Within its `error`, 1 becomes 1 and slopes of one size become equal, so that terms cancel.

    Any other slope keeps all its digits: rounded, it would no longer cancel against the model's own numbers.
    """
    size = np.abs(slopes)
    error = np.minimum(error, _AGREEMENT * size)
    unit = 10.0 ** (np.floor(-np.log10(error)) - _ZEROS)
    short = np.round(size * unit) / unit
    is_short = np.abs(short - size) <= 5 * error
    size = np.where(is_short, short, size)
    rising = np.argsort(size)
    starts = np.diff(size[rising], prepend=-np.inf) > np.maximum(error[rising], np.roll(error[rising], 1))
    group = np.empty(len(size), np.int64)
    group[rising] = np.cumsum(starts) - 1
    surest = size[np.lexsort((error, ~is_short, group))[starts]][group]
    return np.copysign(np.where(np.abs(surest - size) <= error, surest, size), slopes)


def _numerals(count: int) -> tuple[int, Ints]:
    """The smallest base that spells so many positions in the fewest digits, and each digit's weight."""
    digits = max(math.ceil(math.log(count, _LARGEST_BASE) - 1e-12), 1)
    base = math.ceil(count ** (1 / digits))
    return base, base ** np.arange(digits)


class _Findings:
    def __init__(self, measure: Measure, step: Floats, tolerance: Floats) -> None:
        self._measure, self._step, self._tolerance = measure, step, tolerance
        self.random = np.random.default_rng(0)
        self.slopes = scipy.sparse.csr_array((len(tolerance), len(step)))

    def _add(self, cells: Ints, entries: Ints, slopes: Floats) -> None:
        self.slopes = self.slopes + scipy.sparse.csr_array((slopes, (cells, entries)), self.slopes.shape)

    def probe(self, group: Ints, whole: Floats | None = None) -> tuple[Floats, Floats]:
        """Steps and changes, a row for each build: the full step, the digits, and a random one to confirm."""
        base, weights = _numerals(len(group))
        spelt = np.arange(len(group)) // weights[:, None] % base
        shares = np.vstack(
            [np.ones(len(group)), (spelt + 1) / (base + 1), self.random.uniform(0.2, 0.9, len(group))]
        )
        steps = np.zeros((len(shares), len(self._step)))
        steps[:, group] = shares * self._step[group]
        first = self._measure(steps[0]) if whole is None else whole
        return steps, np.vstack([first, *map(self._measure, steps[1:])])

    def _left(self, steps: Floats, seen: Floats) -> Floats:
        return seen - (self.slopes @ steps.T).T

    def unexplained(self, steps: Floats, seen: Floats) -> Ints:
        return np.flatnonzero((np.abs(self._left(steps, seen)) > self._tolerance).any(axis=0))

    def explain(self, group: Ints, steps: Floats, seen: Floats) -> int:
        """Take up the cells in which one entry of the group is still unknown. Returns how many others are."""
        cells = self.unexplained(steps, seen)
        left = self._left(steps, seen)[:, cells]
        base, weights = _numerals(len(group))
        with np.errstate(all="ignore"):
            digits = np.clip(np.nan_to_num(np.round(left[1:-1] / left[0] * (base + 1) - 1)), 0, base - 1)
        position = (weights @ digits).astype(np.int64)
        entry = group[np.minimum(position, len(group) - 1)]
        slope = left[0] / steps[0, entry]
        fits = (np.abs(left - slope * steps[:, entry]) <= self._tolerance[cells]).all(axis=0)
        self._add(cells[fits], entry[fits], slope[fits])
        return int((~fits).sum())

    def explain_evenly(self, moving: Ints, steps: Floats, seen: Floats) -> None:
        """A multiple of the total, such as a big-M made of all demands, would otherwise take a build for each."""
        totals = steps.sum(axis=1)
        if totals[0]:
            slope = seen[0] / totals[0]
            fits = (np.abs(seen - totals[:, None] * slope) <= self._tolerance).all(axis=0)
            cells = np.flatnonzero(fits & (np.abs(seen[0]) > self._tolerance))
            self._add(
                cells.repeat(len(moving)), np.tile(moving, len(cells)), slope[cells].repeat(len(moving))
            )

    def one_by_one(self, cells: Ints, moving: Ints, whole: Floats) -> None:
        settled = np.ones(len(whole))
        settled[cells] = 0
        self.slopes = scipy.sparse.csr_array(scipy.sparse.diags_array(settled) @ self.slopes)
        parts = []
        for entry in moving.tolist():
            step = np.where(np.arange(len(self._step)) == entry, self._step, 0.0)
            seen = (whole if len(moving) == 1 else self._measure(step))[cells]
            moved = np.flatnonzero(seen)
            parts.append((cells[moved], np.full(len(moved), entry), seen[moved] / step[entry]))
        self._add(*map(np.concatenate, zip(*parts, strict=True)))
