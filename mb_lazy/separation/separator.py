"""Worst cases and cuts for a set of uncertain rows."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ..core.arrays import Bools, Floats, Ints, Sparse, gather
from ..core.errors import require_choice
from ..core.options import ENGINES
from ..uncertainty.oracle import ask
from ..uncertainty.rows import UncertainRows
from .compiled.switch import allow_for, clock
from .compiled.worst_cases import NOISE_SHARE, TIMES_THE_MOVE, worst_cases
from .robustness_cut import scenario_rows
from .scenarios import Inequalities, RowScenarios

ACCEPTED_EXCESS = 1e-6  # times a row's size, or its unit if that is larger
_ITEMS_PER_THREAD = 50_000  # below this, starting a thread costs more than it saves
_NUDGE = 1e-100


def judged_size(largest: Floats, moving: Floats) -> Floats:
    """A row's largest number, unless that dwarfs the part that can move, as a big M on both sides does."""
    return np.clip(TIMES_THE_MOVE * moving, NOISE_SHARE * largest, largest)


class Excess(NamedTuple):
    """By row: worst case minus right-hand side, the size to judge that by (see `judged_size`), and the row's unit."""

    amount: Floats
    size: Floats
    unit: Floats

    @property
    def tolerance(self) -> Floats:
        return ACCEPTED_EXCESS * np.maximum(self.unit, self.size)

    @property
    def failed(self) -> Bools:
        return ~(self.amount <= self.tolerance)


class Separator:
    """Points have the layout described in `UncertainRows`."""

    def __init__(
        self, rows: UncertainRows, engine: str = "auto", threads: int = 0, time_limit: float = np.inf
    ) -> None:
        require_choice("separation", engine, ENGINES)
        allow_for(time_limit)
        self.rows = rows
        self.everything = np.arange(len(rows))
        self.seconds = 0.0
        self._engine = engine
        self._threads = min(threads or os.cpu_count() or 1, int(rows.item_ptr[-1]) // _ITEMS_PER_THREAD)
        self._band = np.zeros(rows.item_ptr[-1], dtype=np.int64)
        self._deviation = np.zeros(rows.item_ptr[-1])
        self._never_skip = np.full(len(rows), -np.inf)
        self._screen = np.zeros(len(rows))
        shared = (*rows.nominal, rows.rhs, rows.item_ptr, rows.term_ptr)
        self._cut_arrays = (*shared, rows.term_slot, rows.term_weight)
        self._row_arrays = (*shared, rows.term_column, rows.term_weight)
        self._band_arrays = (rows.band_start, rows.band_count, *rows.bands, rows.table_start, rows.table)

    def excess(self, x: Floats, which: Ints | None = None, screen: bool = True) -> Excess:
        """Rows outside `which` get minus infinity. With `screen`, a slack row may get an upper bound."""
        started = clock()
        which = self.everything if which is None else which
        result = Excess(self._never_skip.copy(), np.zeros(len(self.rows)), self.rows.unit)
        floor = self._screen if screen else self._never_skip

        def run(part: Ints) -> None:
            out, may_sort = (result.amount, result.size, self._band, self._deviation), self._engine == "auto"
            worst_cases(part, x, floor, may_sort, out, self._row_arrays, self._band_arrays)

        if self._threads > 1 and self.rows.sizes[which].sum() > 2 * _ITEMS_PER_THREAD:
            with ThreadPoolExecutor(self._threads) as pool:
                list(pool.map(run, np.array_split(which, self._threads)))
        else:
            run(which)
        if self._engine == "networkx" or self.rows.oracles:
            for row in which if self._engine == "networkx" else which[self.rows.has_oracle[which]]:
                self._redo_in_python(int(row), x, result)
        self.seconds += clock() - started
        return result

    def latest(self, which: Ints) -> RowScenarios:
        """The scenarios behind the last call of `excess`, for rows that it did not screen."""
        ptr, items = gather(self.rows.item_ptr, which)
        return RowScenarios(which, ptr, self._band[items], self._deviation[items])

    def scenarios(self, x: Floats, which: Ints, leaning: Floats | None = None) -> RowScenarios:
        """Worst scenarios at `x`.

        Variables at zero can take any band. Giving them the ones that are worst in the direction of
        `leaning` makes a cut that also holds up at the points to come.
        """
        self.excess(x if leaning is None else np.where(x == 0, _NUDGE * leaning, x), which, screen=False)
        return self.latest(which)

    def cuts(self, scenarios: RowScenarios) -> Inequalities:
        rows, which = self.rows, scenarios.rows
        ptr, columns, values, rhs, rhs_deviation = scenario_rows(
            which, scenarios.deviation, rows.width, rows.unit, *self._cut_arrays
        )
        slope = rows.sign[which] * (1 + rhs_deviation * rows.rhs_is_relative[which]) / rows.unit[which]
        return Inequalities(Sparse(ptr, columns, values), rhs, which, slope)

    def _redo_in_python(self, row: int, x: Floats, result: Excess) -> None:
        rows = self.rows
        items = np.arange(rows.item_ptr[row], rows.item_ptr[row + 1])
        if not len(items):
            return
        exposure = rows.exposures.take(items).times(x)
        if row in rows.oracles:
            deviation = self._ask_oracle(row, items, exposure)
        else:
            deviation = self._ask_networkx(row, items, exposure)
        self._deviation[items] = deviation
        _, columns, values = rows.nominal.take(np.array([row]))
        terms, moves = np.append(values * x[columns], -rows.rhs[row] * x[-1]), np.abs(deviation * exposure)
        result.amount[row] = terms.sum() + deviation @ exposure
        result.size[row] = judged_size(max(np.abs(terms).max(), moves.max()), moves.sum())

    def _ask_networkx(self, row: int, items: Ints, exposure: Floats) -> Floats:
        from .flow_network import assign_by_networkx

        limits = self.rows.limits(row)
        item, band = np.divmod(np.arange(len(items) * len(limits.low)), len(limits.low))
        low, high = self.rows.band_ends(np.full(len(item), row), items[item], band)
        worse_end = np.where(exposure[item] >= 0, high, low).reshape(len(items), -1)
        self._band[items] = assign_by_networkx(worse_end * exposure[:, None], limits.lower, limits.upper)
        return worse_end[np.arange(len(items)), self._band[items]]

    def _ask_oracle(self, row: int, items: Ints, exposure: Floats) -> Floats:
        rows = self.rows
        return ask(rows.oracles[row], rows.term_written[rows.term_ptr[items]], exposure)
