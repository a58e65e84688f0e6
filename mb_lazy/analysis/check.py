"""The worst case of a given solution, row by row."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.results import to_json
from ..formats.tables import Table, aligned
from ..protecting.scale_and_table import RHS
from ..search.problem import Problem
from ..separation.scenarios import Scenarios
from ..separation.separator import ACCEPTED_EXCESS, Separator
from ..uncertainty.rows import OBJECTIVE

_ROWS_SHOWN, _DEVIATIONS_SHOWN = 10, 6
_INTEGER_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Deviation:
    """One coefficient in a worst case. `band` indexes `Bands.deviations`, and is None for an oracle."""

    variable: str
    band: int | None
    nominal: float
    worst: float


@dataclass(frozen=True)
class RowCheck:
    """A protected row in its worst case. A two-sided row shows its tighter side."""

    name: str
    sense: str
    rhs: float
    nominal_slack: float
    slack: float
    is_robust: bool
    scenario: tuple[Deviation, ...] = field(repr=False)


class _RowChecks(Mapping[str, RowCheck]):
    """Built on request, since a million `Deviation` objects would cost far more than the check."""

    def __init__(self, problem: Problem, point: Floats, separator: Separator) -> None:
        self._problem, self._point, self._separator = problem, point, separator
        self.excess = separator.excess(point, screen=False)
        self.failed = self.excess.failed

    @cached_property
    def sides(self) -> dict[str, int]:
        source, labels = self._problem.rows.source, self._problem.model.row_labels
        sides: dict[str, int] = {}
        for side in np.lexsort((-self.excess.amount, ~self.failed)).tolist():
            if source[side] != OBJECTIVE:
                sides.setdefault(labels[source[side]], side)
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
        model, rows = self._problem.model, self._problem.rows
        scenario: Scenarios = self._separator.latest(np.array([side]))
        bounds = rows.term_ptr[rows.item_ptr[side] : rows.item_ptr[side + 1] + 1]
        terms, item = slice(bounds[0], bounds[-1]), np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
        columns, change = rows.term_column[terms], scenario.deviation[item] * rows.term_weight[terms]
        written, sign = rows.term_written[terms], float(rows.sign[side])
        found = []
        for k in np.argsort(-change * self._point[columns], kind="stable").tolist():
            band, column = int(scenario.band[item[k]]), int(columns[k])
            name, shift = (
                (RHS, -sign * change[k]) if column == rows.width else (model.labels[column], sign * change[k])
            )
            if band or shift:
                found.append(
                    Deviation(name, band - 1 if band else None, float(written[k]), float(written[k] + shift))
                )
        return tuple(found)


class Check(Table):
    """`rows` maps each protected row's name to its worst case, the most violated first.

    `is_robust` and `max_violation` speak of the protected rows. `other_violations` gives the certain rows,
    bounds and integrality conditions that the solution breaks. `objective` is the linear objective, in the
    worst case if it is protected.
    """

    def __init__(self, problem: Problem, x: Floats) -> None:
        model, rows = problem.model, problem.rows
        self._problem, self._point = problem, problem.point(x)
        self._rows = _RowChecks(problem, self._point, Separator(rows))
        amount, constraints = self._rows.excess.amount, rows.source != OBJECTIVE
        self.rows: Mapping[str, RowCheck] = self._rows
        self.is_robust = not self._rows.failed[constraints].any()
        self.max_violation = float(amount[constraints].max(initial=0.0))
        self.objective = float(model.cost @ x + model.offset + model.sense * amount[~constraints].sum())

    @property
    def objective_scenario(self) -> tuple[Deviation, ...]:
        row = self._problem.rows.objective_row
        return () if row is None else self._rows.deviations(row)

    @cached_property
    def other_violations(self) -> dict[str, float]:
        model = self._problem.model
        x, excess = self._point[: model.width], self._problem.certain_excess(self._point)
        semi = model.of_kind("SN")
        lower, upper = (
            np.where(semi, model.lower, model.domain[0]),
            np.where(semi, model.upper, model.domain[1]),
        )
        outside = np.maximum(lower - x, x - upper)
        outside = np.where(semi, np.minimum(outside, np.abs(x)), outside) * model.visible
        fraction = np.abs(x - np.round(x)) * model.of_kind("BIN")
        findings = (
            ("row", model.row_labels, excess.amount, excess.failed),
            ("bounds of", model.labels, outside, outside > ACCEPTED_EXCESS * np.maximum(1, np.abs(x))),
            ("integrality of", model.labels, fraction, fraction > _INTEGER_TOLERANCE),
        )
        return {
            f"{what} {names[k]}": float(amounts[k])
            for what, names, amounts, broken in findings
            for k in np.flatnonzero(broken)
        }

    def _table(self) -> tuple[list[str], list[list[Any]]]:
        return ["row", "sense", "rhs", "nominal_slack", "slack", "is_robust", "scenario"], [
            [
                r.name,
                r.sense,
                r.rhs,
                r.nominal_slack,
                r.slack,
                r.is_robust,
                "; ".join(map(_describe, r.scenario)),
            ]
            for r in self.rows.values()
        ]

    def to_json(self) -> str:
        fields = ("is_robust", "max_violation", "objective", "other_violations")
        return to_json(
            {name: getattr(self, name) for name in fields} | {"rows": [*map(asdict, self.rows.values())]}
        )

    def __str__(self) -> str:
        at_risk = sum(bool(self._rows.failed[side]) for side in self._rows.sides.values())
        shown = [self.rows[name] for name in list(self.rows)[: min(at_risk or 5, _ROWS_SHOWN)]]
        if at_risk:
            lines = [f"Not robust: {at_risk} of {len(self.rows)} protected rows fail in their worst case."]
        else:
            lines = [f"Robust: all {len(self.rows)} protected rows hold in their worst case. The tightest:"]
        cells = [
            [r.name, f"{r.sense} {r.rhs:.8g}", f"{r.nominal_slack:.6g}", f"{r.slack:.6g}"] for r in shown
        ]
        header, *body = aligned(["row", "limit", "nominal slack", "worst slack"], cells).split("\n")
        lines += [header] * bool(shown)
        for row, line in zip(shown, body, strict=False):
            lines.append(line)
            if not row.is_robust:
                lines += [f"    {_describe(deviation)}" for deviation in row.scenario[:_DEVIATIONS_SHOWN]]
                lines += [f"    and {len(row.scenario) - _DEVIATIONS_SHOWN} more"] * (
                    len(row.scenario) > _DEVIATIONS_SHOWN
                )
        lines += [f"and {at_risk - len(shown)} more rows"] * (at_risk > len(shown))
        broken = list(self.other_violations.items())
        lines += [
            f"Infeasible whatever the deviations: {what}, by {by:.6g}" for what, by in broken[:_ROWS_SHOWN]
        ]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"Check(is_robust={self.is_robust}, max_violation={self.max_violation:g})"


def _describe(deviation: Deviation) -> str:
    band = "" if deviation.band is None else f" (band {deviation.band})"
    return f"{deviation.variable}: {deviation.nominal:.6g} -> {deviation.worst:.6g}{band}"
