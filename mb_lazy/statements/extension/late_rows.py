"""Finding the rows that hold exact variables, and splitting them off as the second stage."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Bools, Sparse
from ...core.errors import UnsupportedError
from ...core.linear import MULTIPLE_OBJECTIVES
from ...uncertainty.rows import OBJECTIVE, UncertainRows
from ..named_data.adapting import Rules
from ..named_data.cells import NOWHERE, Kind
from .appendix import Appendix
from .data_rows import side_number
from .exposures import Terms, constants, summed, through_rules
from .ingredients import Ingredients
from .second_stage import SECOND_STAGE, SecondStage, second_stage


class LateRows:
    def __init__(self, ingredients: Ingredients, added: Appendix, is_muted: Bools) -> None:
        """`split_off` changes `added` and `is_muted`, which belong to the first stage."""
        self._ingredients, self._own, self._added, self._is_muted = (
            ingredients,
            ingredients.own,
            added,
            is_muted,
        )
        self.is_exact, moves = ingredients.flags(ingredients.sight.exact), ingredients.moves
        self.is_late = ingredients.rows_with(self.is_exact)
        factors = moves.of_kind(Kind.COEFFICIENT)  # which may be 0 at the nominal data
        self.is_late[factors.row[self.is_exact[factors.column]]] = True
        in_bounds = np.isin(moves.kind, (Kind.LOWER, Kind.UPPER)) & self.is_exact[moves.column]
        is_late = in_bounds | np.append(self.is_late, False)[moves.row]
        self._late_moves, self.early_moves = moves.take(is_late), moves.take(~is_late)

    def split_off(self, rules: Rules, protected: UncertainRows) -> tuple[SecondStage, UncertainRows]:
        """Takes its rows out of the first stage, and its data out of the first stage's objective."""
        own, exact, height = self._own, np.flatnonzero(self.is_exact), self._own.height
        if MULTIPLE_OBJECTIVES in own.extras:
            raise UnsupportedError("Exact variables need a single objective. Blend the objectives into one.")
        through = through_rules(
            self._ingredients.with_objective(own.matrix), np.append(self.is_late, True), rules, own.width
        )
        factors, costs = (
            self._late_moves.of_kind(Kind.COEFFICIENT),
            self.early_moves.of_kind(Kind.COST, Kind.OFFSET),
        )
        left = self._ingredients.heard(
            summed(
                through._replace(row=np.where(through.row == height, OBJECTIVE, through.row)),
                *(Terms(cells.row, cells.entry, cells.column, cells.slope) for cells in (factors, costs)),
            ),
            self._is_muted,
        )
        # The worst cost must be found in one scenario for both stages, wherever a name reaches both.
        on_exact, in_objective = (
            np.append(self.is_exact, np.zeros(self._added.model.added_columns + 1, bool)),
            left.row == OBJECTIVE,
        )
        late_entries = np.append(self._late_moves.entry, left.entry[~in_objective | on_exact[left.column]])
        has_cost = own.cost[exact].any() or (in_objective & on_exact[left.column]).any()
        is_joint = (
            np.isin(np.arange(len(self._ingredients.located)), self._ingredients.name_of[late_entries])
            & has_cost
        )
        left = left.take(~in_objective | is_joint[self._ingredients.name_of[left.entry]])
        protected, margins, margin_rows = self._add_margins(protected)
        stage = second_stage(
            own,
            exact,
            np.flatnonzero(self.is_late),
            self._ingredients.is_equality & self.is_late,
            left,
            self._late_moves,
            margins,
            at_nominal=np.logical_and.reduce(self._is_muted[:, :-1]),
            is_priced=~self._is_muted[self._ingredients.name_of, -1],
        )
        self._is_muted[:, :-1] |= self.is_late
        self._is_muted[:, -1] |= is_joint
        self._added.model = self._added.model.without_limits(
            np.append(self.is_late, np.zeros(len(margins), bool))
        )
        return replace(stage, margins=margin_rows), protected

    def _add_margins(
        self, protected: UncertainRows
    ) -> tuple[UncertainRows, dict[tuple[int, float], int], tuple[int, ...]]:
        """What `protect` adds to a side with exact variables depends on the plan alone, and gets a column."""
        sides = np.flatnonzero(np.append(self.is_late, False)[protected.source])
        source, sign = protected.source[sides], protected.sign[sides]
        columns = self._added.model.width + np.arange(len(sides))
        names = [f"{self._own.row_labels[row]} (its coefficients)" for row in source.tolist()]
        self._added.add_columns(names)
        rows = self._added.add_rows(
            Sparse(np.arange(len(sides) + 1), columns, -sign),
            np.where(sign > 0, -np.inf, 0.0),
            np.where(sign > 0, 0.0, np.inf),
            names,
            source,
        )
        moved = protected.source.copy()
        moved[sides] = rows
        margins = dict(zip(zip(source.tolist(), sign.tolist(), strict=True), columns.tolist(), strict=True))
        return replace(protected, source=moved, origin=moved), margins, tuple(rows.tolist())

    def add_set_row(self, stage: SecondStage) -> tuple[SecondStage, Terms]:
        """A row that asks for nothing, and holds every entry of the names that reach the second stage."""
        self._added.add_columns([SECOND_STAGE])
        free = Sparse(np.array([0, 1]), np.array([self._added.model.width - 1]), -np.ones(1))
        (row,) = self._added.add_rows(
            free, np.array([-np.inf]), np.zeros(1), [SECOND_STAGE], np.array([NOWHERE])
        )
        entries = np.flatnonzero(
            np.isin(self._ingredients.name_of, self._ingredients.name_of[stage.entries])
            & (self._ingredients.scale != 0)
        )
        side = side_number(np.full(len(entries), row), False)
        return replace(stage, set_row=int(row)), constants(side, entries, np.ones(len(entries)))
