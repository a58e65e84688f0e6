"""The worst case of a given solution, row by row."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.results import tidy, to_json
from ..formats.tables import Table, aligned
from ..methods.two_stage.worst_case import with_margins
from ..separation.separator import Separator
from ..statements.problem import Problem
from ..uncertainty.rows import OBJECTIVE
from .row_checks import Deviation, RowCheck, RowChecks
from .stage_check import StageCheck

_ROWS_SHOWN, _DEVIATIONS_SHOWN = 10, 6
_INTEGER_TOLERANCE = 1e-5


class Check(Table):
    """`rows` maps each protected row's name to its worst case, the most violated first.

    `is_robust` and `max_violation` speak of the protected rows, and of the equalities and bounds that named
    data reaches. `other_violations` gives the certain rows,
    bounds and integrality conditions that the solution breaks. `objective` is the linear objective, in the
    worst case if it is protected. Exact variables are chosen anew for each scenario.
    """

    def __init__(self, problem: Problem, x: Floats, guessed_rules: bool = False) -> None:
        self._point, self._stage = with_margins(problem, problem.point(x), Separator(problem.rows)), None
        if (stage := problem.stage) is not None:
            self._stage = StageCheck(problem, self._point)
            is_added = np.isin(problem.rows.origin, (stage.set_row, *stage.margins))
            problem = replace(problem, rows=problem.rows.take(np.flatnonzero(~is_added)))
        self._problem, model, rows = problem, problem.model, problem.rows
        self._rows = RowChecks(problem, self._point, Separator(rows))
        self._guessed_rules = guessed_rules
        amount, sides = self._rows.excess.amount, rows.origin != OBJECTIVE
        self.rows: Mapping[str, RowCheck] = self._rows
        self.is_robust = not self._rows.failed[sides].any()
        self.max_violation = float(amount[sides].max(initial=0.0))
        self.objective = float(
            model.cost @ x + model.offset + model.sense * amount[rows.source == OBJECTIVE].sum()
        )
        if problem.named is not None and len(balances := problem.named.balances):
            excess = problem.certain_excess(self._point, problem.units)
            self.is_robust = self.is_robust and not excess.failed[balances].any()
            self.max_violation = max(self.max_violation, float(excess.amount[balances].max()))
        if self._stage is not None:
            late, holds = self._stage.rows, all(row.is_robust for row in self._stage.rows.values())
            self.rows = {**self._rows, **late} if holds else {**late, **self._rows}
            self.is_robust = self.is_robust and holds
            self.max_violation = max(self.max_violation, *(-row.slack for row in late.values()))
            self.objective += float(self._stage.objective_change)

    @property
    def objective_scenario(self) -> tuple[Deviation, ...]:
        row, late = self._problem.rows.objective_row, () if self._stage is None else self._stage.scenario
        return late if row is None else late + self._rows.deviations(row)

    @cached_property
    def other_violations(self) -> dict[str, float]:
        model, units = self._problem.model, self._problem.units
        x, excess = self._point[: model.width], self._problem.certain_excess(self._point, units)
        semi = model.of_kind("SN")
        lower, upper = (
            np.where(semi, model.lower, model.domain[0]),
            np.where(semi, model.upper, model.domain[1]),
        )
        outside = np.maximum(lower - x, x - upper)
        outside = np.where(model.visible, np.where(semi, np.minimum(outside, np.abs(x)), outside), 0.0)
        fraction = np.abs(x - np.round(x)) * model.of_kind("BIN")
        if self._problem.stage is not None:  # they are chosen anew, whatever the solution says
            outside[self._problem.stage.columns] = fraction[self._problem.stage.columns] = 0.0
        findings = (
            ("row", model.row_labels, excess.amount, excess.failed),
            ("bounds of", model.labels, outside, self._problem.breaks_bounds(x, outside)),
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
                "; ".join(deviation.describe() for deviation in r.scenario),
            ]
            for r in self.rows.values()
        ]

    def to_json(self) -> str:
        fields = ("is_robust", "max_violation", "objective", "other_violations")
        return to_json(
            {name: getattr(self, name) for name in fields} | {"rows": [*map(asdict, self.rows.values())]}
        )

    def _at_risk(self) -> int:
        late = () if self._stage is None else self._stage.rows.values()
        first = sum(bool(self._rows.failed[side]) for side in self._rows.sides.values())
        return first + sum(not row.is_robust for row in late)

    def _caption(self) -> str:
        if at_risk := self._at_risk():
            text = f"Not robust: {at_risk} of {len(self.rows)} protected rows fail in their worst case."
        elif not self.is_robust:
            text = "Not robust: an equality fails once the data moves."
        else:
            text = f"Robust: all {len(self.rows)} protected rows hold in their worst case."
        guessed = (
            " The solution has no rules, so its adapting variables move as little as the equalities allow."
        )
        return text + guessed * self._guessed_rules

    def __str__(self) -> str:
        at_risk = self._at_risk()
        shown = [self.rows[name] for name in list(self.rows)[: min(at_risk or 5, _ROWS_SHOWN)]]
        lines = [self._caption() + " The tightest:" * (not at_risk and bool(shown))]
        cells = [
            [
                r.name,
                f"{r.sense} {r.rhs:.8g}",
                *(f"{tidy(v, r.slack - r.nominal_slack or r.rhs):.6g}" for v in (r.nominal_slack, r.slack)),
            ]
            for r in shown
        ]
        header, *body = aligned(["row", "limit", "nominal slack", "worst slack"], cells).split("\n")
        lines += [header] * bool(shown)
        for row, line in zip(shown, body, strict=False):
            lines.append(line)
            if not row.is_robust:
                lines += [f"    {deviation.describe()}" for deviation in row.scenario[:_DEVIATIONS_SHOWN]]
                lines += [f"    and {len(row.scenario) - _DEVIATIONS_SHOWN} more"] * (
                    len(row.scenario) > _DEVIATIONS_SHOWN
                )
        lines += [f"and {at_risk - len(shown)} more rows"] * (at_risk > len(shown))
        broken = list(self.other_violations.items())
        cause = "Also broken" if self._problem.named else "Infeasible whatever the deviations"
        lines += [f"{cause}: {what}, by {by:.6g}" for what, by in broken[:_ROWS_SHOWN]]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return (
            f"Check(is_robust={self.is_robust}, max_violation={tidy(self.max_violation, self.is_robust):g})"
        )
