"""Each row in its worst case, with the deviations that make it so."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Floats
from ..core.results import tidy
from ..separation.scenarios import RowScenarios
from ..separation.separator import Excess, Separator
from ..statements.coefficients.scale_and_table import RHS
from ..statements.problem import Problem
from ..uncertainty.rows import OBJECTIVE


@dataclass(frozen=True)
class Deviation:
    """One coefficient in a worst case. `band` indexes `Bands.deviations`, and is None for an oracle."""

    variable: str
    band: int | None
    nominal: float
    worst: float

    def describe(self) -> str:
        band = "" if self.band is None else f" (band {self.band})"
        return f"{self.variable}: {self.nominal:.6g} -> {self.worst:.6g}{band}"


@dataclass(frozen=True)
class DataDeviation(Deviation):
    """One entry of named data in a worst case. `variable` is its name and key, such as "demand[3]"."""

    def describe(self) -> str:
        change = self.worst - self.nominal
        return f"{self.variable} " + (
            f"{100 * change / abs(self.nominal):+.4g}%" if self.nominal else f"{change:+.6g}"
        )

    __str__ = describe


@dataclass(frozen=True)
class RowCheck:
    """A protected row in its worst case. A two-sided row shows its tighter side."""

    name: str
    sense: str
    rhs: float
    nominal_slack: float
    slack: float
    is_robust: bool
    scenario: tuple[Deviation, ...]

    def __repr__(self) -> str:
        slack = tidy(self.slack, self.slack - self.nominal_slack or self.rhs)
        return f"RowCheck(name={self.name!r}, slack={slack:g}, is_robust={self.is_robust})"


class RowChecks(Mapping[str, RowCheck]):
    """Built on request, since a million `Deviation` objects would cost far more than the check."""

    def __init__(self, problem: Problem, point: Floats, separator: Separator) -> None:
        self._problem, self._point, self._separator = problem, point, separator
        self.excess, rows = (
            separator.excess(point, screen=False)._replace(unit=problem.side_units),
            problem.rows,
        )
        if rows.is_part.any():  # a side takes the sum of its parts' worst cases
            amount, size = (np.bincount(rows.whole, values, len(rows)) for values in self.excess[:2])
            self.excess = Excess(
                np.where(rows.is_part, -np.inf, amount), size.astype(float), self.excess.unit
            )
        self.failed = self.excess.failed

    @cached_property
    def sides(self) -> dict[str, int]:
        rows, labels = self._problem.rows, self._problem.model.row_labels
        sides: dict[str, int] = {}
        for side in np.lexsort((-self.excess.amount, ~self.failed)).tolist():
            if rows.source[side] != OBJECTIVE and not rows.is_part[side]:
                sides.setdefault(labels[rows.source[side]], side)
        return sides

    def __len__(self) -> int:
        return len(self.sides)

    def __iter__(self) -> Iterator[str]:
        return iter(self.sides)

    def __getitem__(self, name: str) -> RowCheck:
        rows, side = self._problem.rows, self.sides[name]
        which = np.array([side])
        return RowCheck(
            name=name,
            sense="<=" if rows.sign[side] > 0 else ">=",
            rhs=float(rows.sign[side] * rows.rhs[side]),
            nominal_slack=float(rows.rhs[side] - rows.nominal.take(which).times(self._point)[0]),
            slack=float(0.0 - self.excess.amount[side]),
            is_robust=not self.failed[side],
            scenario=self.deviations(side),
        )

    def deviations(self, side: int) -> tuple[Deviation, ...]:
        """Of the coefficients that leave their nominal value, the most harmful first."""
        rows = self._problem.rows
        parts = np.flatnonzero(rows.whole == side).tolist() if rows.has_parts[side] else [side]
        found = []
        for part in parts:
            is_named = rows.item_entry[rows.item_ptr[part]] >= 0
            found += self._of_entries(part) if is_named else self._of_coefficients(part)
        return tuple(deviation for _, deviation in sorted(found, key=lambda pair: -pair[0]))

    def _of_entries(self, side: int) -> list[tuple[float, Deviation]]:
        rows, named = self._problem.rows, self._problem.named
        assert named is not None
        items, scenario = np.arange(*rows.item_ptr[side : side + 2]), self._separator.latest(np.array([side]))
        harm, entry = (
            scenario.deviation * rows.exposures.take(items).times(self._point),
            rows.item_entry[items],
        )
        nominal, band = named.nominal[entry], scenario.band.tolist()
        worst = nominal + scenario.deviation * named.scale[entry]
        is_forced = rows.limits(side).lower[scenario.band] > 0
        return [
            (
                float(harm[k]),
                DataDeviation(
                    named.labels[entry[k]],
                    band[k] - 1 if band[k] else None,
                    float(nominal[k]),
                    float(worst[k]),
                ),
            )
            for k in np.flatnonzero((worst != nominal) & ((harm != 0) | is_forced)).tolist()
        ]

    def _of_coefficients(self, side: int) -> list[tuple[float, Deviation]]:
        model, rows = self._problem.model, self._problem.rows
        scenario: RowScenarios = self._separator.latest(np.array([side]))
        bounds = rows.term_ptr[rows.item_ptr[side] : rows.item_ptr[side + 1] + 1]
        terms, item = slice(bounds[0], bounds[-1]), np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
        columns, change = rows.term_column[terms], scenario.deviation[item] * rows.term_weight[terms]
        written, sign = rows.term_written[terms], float(rows.sign[side])
        found = []
        for k, harm in enumerate((change * self._point[columns]).tolist()):
            band, column = int(scenario.band[item[k]]), int(columns[k])
            name, shift = (
                (RHS, -sign * change[k]) if column == rows.width else (model.labels[column], sign * change[k])
            )
            if band or shift:
                before, after = float(written[k]), float(written[k] + shift)
                found.append((harm, Deviation(name, band - 1 if band else None, before, after)))
        return found

    def __repr__(self) -> str:
        return f"<the worst cases of {len(self):,} rows, by name>"
