"""How each uncertain row enters the solver's model: written out, in compact form, or by lazy cuts."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Bools, Ints
from ...separation.scenarios import NO_SCENARIOS, RowScenarios
from ...statements.problem import Problem
from ...uncertainty.row_structure import written_row_is_implied
from ...uncertainty.rows import OBJECTIVE


@dataclass(frozen=True, eq=False)
class Plan:
    left_out: Bools  # of the model's rows
    lazy: Bools
    written: RowScenarios
    compact: Ints
    in_place: Bools  # compact rows whose duals go into the written row
    start: RowScenarios = NO_SCENARIOS  # first cuts
    held_back: RowScenarios = NO_SCENARIOS  # first cuts that are added only if the relaxation is unbounded
    reduced: bool = False  # whether compact forms omit what cannot matter

    @property
    def generates_rows(self) -> bool:
        return len(self.held_back.rows) > 0

    def unrepresented(self, problem: Problem) -> Bools:
        """The lazy rows of which the solver would see nothing without a first cut."""
        return self.lazy & np.append(self.left_out, True)[problem.rows.source]


def make_plan(
    problem: Problem,
    *,
    compact: Bools | None = None,
    written: RowScenarios = NO_SCENARIOS,
    replace_all: bool = False,
    reduced: bool = False,
) -> Plan:
    """Rows that are neither compact nor written are lazy.

    A protected row stays as the user wrote it where that is valid, unless `replace_all`.
    """
    model, rows = problem.model, problem.rows
    compact = np.zeros(len(rows), dtype=bool) if compact is None else compact
    lazy = ~compact
    lazy[written.rows] = False
    in_place = compact & (rows.source != OBJECTIVE) & (rows.unit == 1) & ~rows.has_parts
    in_place[in_place] = np.isinf(model.row_lower - model.row_upper)[rows.source[in_place]]
    replaced = np.ones(len(rows), dtype=bool) if replace_all else ~written_row_is_implied(rows)
    # Solvers misjudge tiny rows, so those give way to scaled copies too.
    left_out = problem.model_rows((replaced | (rows.unit < 1)) & ~in_place)
    return Plan(left_out, lazy, written, np.flatnonzero(compact), in_place, reduced=reduced)
