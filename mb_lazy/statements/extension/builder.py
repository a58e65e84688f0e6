"""The user's model, extended so that named data is the paper's uncertainty.

In each row an entry of the data is one item, whose exposure is linear in the variables and in the slopes of
their rules. The model gains those slopes as columns; a row for each bound that data reaches; a row for each
equality and entry; and a row and a column wherever a second set meets a row.
"""

from dataclasses import replace

import numpy as np

from ...core.arrays import Bools, Floats, Ints, Sparse, count_segments
from ...core.errors import UnsupportedError
from ...core.linear import MULTIPLE_OBJECTIVES, LinearModel
from ...uncertainty.rows import OBJECTIVE, UncertainRows
from ..named_data.adapting import CONSTANT, Rules, refuse_products, require_adaptable
from ..named_data.cells import NOWHERE, Cells, Kind, in_words
from . import equalities
from .data_rows import assembled, holds_nominal, rows_of_set, side_number
from .exposures import Terms, constants, summed, through_rules
from .ingredients import Ingredients
from .legend import NamedData
from .second_stage import SECOND_STAGE, SecondStage, second_stage
from .slopes import narrowed, open_rules


class Extension:
    def __init__(self, ingredients: Ingredients, settle: bool) -> None:
        """With `settle`, slopes that the equalities determine get no column."""
        own, located = ingredients.own, ingredients.located
        self._ingredients, self._settle = ingredients, settle
        self._own, self._located, self._model = own, located, own
        self._first = np.cumsum([0, *(len(part.data.keys) for part in located)])
        self._name_of = np.repeat(np.arange(len(located)), np.diff(self._first))  # by entry
        self._scale = np.concatenate([part.data.scale for part in located])
        self._labels = [label for part in located for label in part.data.keys.labels]
        shifted = [
            p.cells._replace(entry=p.cells.entry + k) for p, k in zip(located, self._first, strict=False)
        ]
        cells = Cells(*map(np.concatenate, zip(*shifted, strict=True)))
        self._cells = cells.take(self._scale[cells.entry] != 0)
        self._moves = self._cells._replace(slope=self._cells.slope * self._scale[self._cells.entry])
        self._serves = np.arange(own.height)
        self._is_fixed = self._stays_equal(own.lower, own.upper, Kind.LOWER, Kind.UPPER)
        self._is_equality = self._stays_equal(own.row_lower, own.row_upper, Kind.ROW_LOWER, Kind.ROW_UPPER)
        # By name and row, the objective last: where that data is left out of the first stage.
        self._is_muted = np.array([part.at_nominal for part in located])
        self._is_exact = np.isin(np.arange(own.width), ingredients.sight.exact)
        self._is_late = self._rows_with(self._is_exact)
        factors = self._cells.of_kind(Kind.COEFFICIENT)  # which may be 0 at the nominal data
        self._is_late[factors.row[self._is_exact[factors.column]]] = True
        self._is_late_equality = self._is_equality & self._is_late
        self._is_equality &= ~self._is_late
        if any(part.data.is_flat for part in located):  # rules then need to balance the scenarios only
            self._is_equality &= ~self._rows_with(np.isin(np.arange(own.width), ingredients.sight.adapting))
        in_bounds = np.isin(self._moves.kind, (Kind.LOWER, Kind.UPPER)) & self._is_exact[self._moves.column]
        is_late = in_bounds | np.append(self._is_late, False)[self._moves.row]
        self._late_moves, self._moves = self._moves.take(is_late), self._moves.take(~is_late)
        self._is_fixed &= ~self._is_exact

    def _rows_with(self, columns: Bools) -> Bools:
        matrix = self._own.matrix
        return count_segments(columns[matrix.columns], matrix.ptr) > 0

    def _heard(self, terms: Terms) -> Terms:
        """Less what is muted. No row that was added is."""
        is_own = terms.row < self._own.height
        return terms.take(~(is_own & self._is_muted[self._name_of[terms.entry], terms.row * is_own]))

    def _stays_equal(self, lower: Floats, upper: Floats, *kinds: Kind) -> Bools:
        """Where the two ends are equal whatever the data is."""
        kind, row, column, entry, slope = self._moves.of_kind(*kinds)
        differences = summed(
            constants(np.maximum(row, column), entry, np.where(kind == kinds[0], -slope, slope))
        )
        equal = lower == upper
        equal[differences.row] = False
        return equal

    def _rules(self) -> Rules:
        """A variable that is fixed at uncertain data follows it by itself."""
        sight, nonlinear = self._ingredients.sight, self._ingredients.nonlinear
        require_adaptable(self._own, np.flatnonzero(self._is_exact), nonlinear, is_exact=True)
        values = self._moves.of_kind(Kind.LOWER)
        values = values.take(self._is_fixed[values.column])
        require_adaptable(self._own, np.unique(values.column), nonlinear, "be fixed at uncertain data")
        require_adaptable(self._own, sight.adapting, nonlinear)
        following = Rules(values.column, values.entry, np.full(len(values.entry), CONSTANT), values.slope)
        if self._settle and len(sight.unlimited):
            rows, direct = (
                np.flatnonzero(self._is_equality & ~self._is_muted[:, :-1].any(axis=0)),
                self._in_equalities(following.take(np.argsort(following.variable))),
            )
            direct = direct.take(np.isin(direct.row, rows))
            by_row = np.split(direct.entry, np.searchsorted(direct.row, rows[1:]))
            sight = narrowed(sight, self._own.matrix.take(rows), by_row, self._is_fixed)
        rules = Rules._make(map(np.append, open_rules(sight, self._is_fixed), following))
        return rules.take(np.argsort(rules.variable, kind="stable")).numbered_from(self._own.width)

    def build(self) -> tuple[LinearModel, UncertainRows, NamedData]:
        own, protected = self._own, self._ingredients.protected
        rules = allowed = self._rules()
        refuse_products(own, self._cells, protected, rules, self._is_exact, self._labels)
        balances = self._in_equalities(rules)
        reached, lost = np.unique(balances.row), equalities.unbalanced(balances, own.width)
        if self._settle and not len(lost.row):
            rules = equalities.settled(rules, balances, own.width)
            balances = self._in_equalities(rules)
            lost = equalities.unbalanced(balances, 0)
        slopes = rules.take(rules.column != CONSTANT)
        pairs = zip(slopes.variable.tolist(), slopes.entry.tolist(), strict=True)
        self._add_columns([f"slope({own.labels[j]},{self._labels[e]})" for j, e in pairs])
        stage = None
        if self._is_exact.any():
            stage, protected = self._second_stage(rules, protected)
        sides = self._in_sides(self._add_bounds(rules), rules)
        if stage is not None:
            stage, holding = self._add_set_row(stage)
            sides = summed(sides, holding, keep_zeros=True)
        balance_rows = self._add_balances(balances)
        sets = [self._rows_of_set(name, sides) for name in range(len(self._located))]
        rows = self._add_parts(*assembled(self._model, [protected, *sets]))
        barred = self._cells.of_kind(Kind.COEFFICIENT, Kind.COST).column
        _, first = np.unique(lost.row, return_index=True)
        named = NamedData(
            own=own,
            keys={part.data.keys.name: part.data.keys for part in self._located},
            nominal=np.concatenate([part.data.nominal for part in self._located]),
            scale=self._scale,
            cells=self._cells,
            rules=rules,
            allowed=allowed,
            serves=self._serves,
            balances=balance_rows,
            equalities=reached,
            complaints=[
                equalities.complaint(
                    own, lost.row[k], lost.entry[k], self._labels, barred, self._ingredients.sight
                )
                for k in first[:3]
            ]
            + ([obstacle] if stage and (obstacle := stage.obstacle(self._model, rows, self._labels)) else []),
            ingredients=self._ingredients,
            stage=stage,
        )
        return self._model, rows, named

    def _rows_of_set(self, name: int, sides: Terms) -> UncertainRows:
        part, first = self._located[name], self._first[name]
        rows = rows_of_set(part.data, sides.take(self._name_of[sides.entry] == name), first, part.number)
        if part.data.oracle is None:
            return rows
        entries = np.split(rows.item_entry - first, rows.item_ptr[1:-1])[: len(rows)]
        return replace(rows, oracles=dict(enumerate(map(part.data.oracle_for, entries))))

    def _second_stage(self, rules: Rules, protected: UncertainRows) -> tuple[SecondStage, UncertainRows]:
        """Takes its rows out of the first stage, and its data out of the first stage's objective."""
        own, exact, height = self._own, np.flatnonzero(self._is_exact), self._own.height
        if MULTIPLE_OBJECTIVES in own.extras:
            raise UnsupportedError("Exact variables need a single objective. Blend the objectives into one.")
        through = through_rules(
            self._with_objective(own.matrix), np.append(self._is_late, True), rules, own.width
        )
        factors, costs = (
            self._late_moves.of_kind(Kind.COEFFICIENT),
            self._moves.of_kind(Kind.COST, Kind.OFFSET),
        )
        left = self._heard(
            summed(
                through._replace(row=np.where(through.row == height, OBJECTIVE, through.row)),
                *(Terms(cells.row, cells.entry, cells.column, cells.slope) for cells in (factors, costs)),
            )
        )
        # The worst cost must be found in one scenario for both stages, wherever a name reaches both.
        on_exact, in_objective = (
            np.append(self._is_exact, np.zeros(self._model.added_columns + 1, bool)),
            left.row == OBJECTIVE,
        )
        late_entries = np.append(self._late_moves.entry, left.entry[~in_objective | on_exact[left.column]])
        has_cost = own.cost[exact].any() or (in_objective & on_exact[left.column]).any()
        is_joint = np.isin(np.arange(len(self._located)), self._name_of[late_entries]) & has_cost
        left = left.take(~in_objective | is_joint[self._name_of[left.entry]])
        protected, margins, margin_rows = self._add_margins(protected)
        stage = second_stage(
            own,
            exact,
            np.flatnonzero(self._is_late),
            self._is_late_equality,
            left,
            self._late_moves,
            margins,
            at_nominal=np.logical_and.reduce(self._is_muted[:, :-1]),
            is_priced=~self._is_muted[self._name_of, -1],
        )
        self._is_muted[:, :-1] |= self._is_late
        self._is_muted[:, -1] |= is_joint
        self._model = self._model.without_limits(np.append(self._is_late, np.zeros(len(margins), bool)))
        return replace(stage, margins=margin_rows), protected

    def _add_margins(
        self, protected: UncertainRows
    ) -> tuple[UncertainRows, dict[tuple[int, float], int], tuple[int, ...]]:
        """What `protect` adds to a side with exact variables depends on the plan alone, and gets a column."""
        sides = np.flatnonzero(np.append(self._is_late, False)[protected.source])
        source, sign = protected.source[sides], protected.sign[sides]
        columns = self._model.width + np.arange(len(sides))
        names = [f"{self._own.row_labels[row]} (its coefficients)" for row in source.tolist()]
        self._add_columns(names)
        rows = self._add_rows(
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

    def _add_set_row(self, stage: SecondStage) -> tuple[SecondStage, Terms]:
        """A row that asks for nothing, and holds every entry of the names that reach the second stage."""
        self._add_columns([SECOND_STAGE])
        free = Sparse(np.array([0, 1]), np.array([self._model.width - 1]), -np.ones(1))
        (row,) = self._add_rows(free, np.array([-np.inf]), np.zeros(1), [SECOND_STAGE], np.array([NOWHERE]))
        entries = np.flatnonzero(np.isin(self._name_of, self._name_of[stage.entries]) & (self._scale != 0))
        side = side_number(np.full(len(entries), row), False)
        return replace(stage, set_row=int(row)), constants(side, entries, np.ones(len(entries)))

    def _with_objective(self, matrix: Sparse) -> Sparse:
        used = np.flatnonzero(self._own.cost)
        return Sparse.stack([matrix, Sparse(np.array([0, len(used)]), used, self._own.cost[used])])

    def _in_equalities(self, rules: Rules) -> Terms:
        kind, row, column, entry, slope = self._moves.of_kind(Kind.COEFFICIENT, Kind.ROW_UPPER)
        direct = Terms(row, entry, column, np.where(kind == Kind.ROW_UPPER, -slope, slope))
        return summed(
            direct.take(self._is_equality[row]),
            self._heard(through_rules(self._own.matrix, self._is_equality, rules, self._own.width)),
        )

    def _in_sides(self, bound_row: Ints, rules: Rules) -> Terms:
        """By `side_number`. The objective is the row after the last, which the number OBJECTIVE indexes."""
        model, own = self._model, self._own
        matrix = self._with_objective(model.matrix)
        is_open = np.append(~self._is_equality, np.ones(model.added_rows + 1, dtype=bool))
        left = through_rules(matrix, is_open, rules, model.width)
        direct = self._moves.of_kind(Kind.COEFFICIENT, Kind.COST, Kind.OFFSET)
        left = summed(
            left._replace(row=np.where(left.row == model.height, OBJECTIVE, left.row)),
            Terms(direct.row, direct.entry, direct.column, direct.slope),
        )
        left = self._heard(left)
        if MULTIPLE_OBJECTIVES in own.extras and (left.row == OBJECTIVE).any():
            raise UnsupportedError(
                f"{self._labels[left.entry[0]]} reaches one of several objectives, which cannot be uncertain. "
                "Give that objective a variable of its own, and bound it by a row."
            )
        sides = []
        for is_lower, bounds in ((False, model.row_upper), (True, model.row_lower)):
            exists = np.append(np.isfinite(bounds), is_lower == own.maximize) & is_open
            rhs = self._moves.of_kind(Kind.ROW_LOWER if is_lower else Kind.ROW_UPPER)
            limits = self._moves.of_kind(Kind.LOWER if is_lower else Kind.UPPER)
            limits = limits.take(~self._is_fixed[limits.column])
            for terms in (
                left,
                constants(rhs.row, rhs.entry, -rhs.slope),
                constants(bound_row[int(is_lower), limits.column], limits.entry, -limits.slope),
            ):
                terms = terms.take(exists[terms.row])
                sides.append(
                    terms._replace(
                        row=side_number(terms.row, is_lower), weight=terms.weight * (1 - 2 * is_lower)
                    )
                )
        terms = summed(*sides)
        # A range is switched off as a whole, so if one side is uncertain the other must be listed too.
        present, first = np.unique(terms.row, return_index=True)
        is_range = np.append(np.isfinite(model.row_lower) & np.isfinite(model.row_upper), False)
        alone = is_range[present // 2] & ~np.isin(present ^ 1, present)
        others = constants(present[alone] ^ 1, terms.entry[first[alone]], np.zeros(alone.sum()))
        return summed(terms, others, keep_zeros=True)

    def _add_bounds(self, rules: Rules) -> Ints:
        """Returns the row of each variable's upper bound, and of its lower bound."""
        own, moved = self._own, np.zeros((2, self._own.width), dtype=bool)
        moved[:, rules.variable] = True
        limits = self._moves.of_kind(Kind.LOWER, Kind.UPPER)
        moved[(limits.kind == Kind.LOWER).astype(int), limits.column] = True
        if len(semi := np.flatnonzero(own.of_kind("SN")[limits.column])):
            kind, row, column, entry, _ = (values[semi[0]] for values in limits)
            raise UnsupportedError(
                f"{self._labels[entry]} stands in {in_words(own, kind, row, column)}, which is semi-continuous. "
                "Write that bound as a row with a binary variable."
            )
        bounds = np.array([own.upper, own.lower])
        moved &= np.isfinite(bounds) & ~self._is_fixed
        if not all(part.data.oracle is None and holds_nominal(part.data) for part in self._located):
            # The nominal data may lie outside the set, and then no bound need hold there.
            is_freed = moved.any(axis=0)
            moved = is_freed & np.isfinite(bounds)
            self._model = replace(
                self._model,
                lower=np.append(np.where(is_freed, -np.inf, own.lower), self._model.lower[own.width :]),
                upper=np.append(np.where(is_freed, np.inf, own.upper), self._model.upper[own.width :]),
                freed=tuple(np.flatnonzero(is_freed).tolist()),
            )
        is_lower, variable = np.nonzero(moved)
        bound_row, count = np.full(moved.shape, NOWHERE), len(variable)
        bound_row[moved] = self._add_rows(
            Sparse(np.arange(count + 1), variable, np.ones(count)),
            np.where(is_lower, own.lower[variable], -np.inf),
            np.where(is_lower, np.inf, own.upper[variable]),
            [
                f"{own.labels[j]}.{'LB' if k else 'UB'}"
                for k, j in zip(is_lower.tolist(), variable.tolist(), strict=True)
            ],
            self._model.height + np.arange(count),
        )
        return bound_row

    def _add_balances(self, terms: Terms) -> Ints:
        starts, row, column, value, rhs = equalities.as_rows(terms)
        pairs = zip(terms.row[starts].tolist(), terms.entry[starts].tolist(), strict=True)
        names = [f"{self._own.row_labels[i]}@{self._labels[e]}" for i, e in pairs]
        return self._add_rows(
            Sparse.from_entries(len(rhs), row, column, value), rhs, rhs, names, terms.row[starts]
        )

    def _add_parts(self, rows: UncertainRows, parts: Ints, values: Floats) -> UncertainRows:
        model, origin, is_upper = self._model, rows.origin[parts], rows.sign[parts] > 0
        names = [f"part{k}" for k in range(len(parts))]
        self._add_columns(names)
        self._add_rows(
            Sparse(np.arange(len(parts) + 1), model.width + np.arange(len(parts)), values),
            np.where(is_upper, -np.inf, 0.0),
            np.where(is_upper, 0.0, np.inf),
            names,
            np.append(self._serves, NOWHERE)[origin],
        )
        return rows

    def _add_columns(self, names: list[str]) -> None:
        free = np.full(len(names), np.inf)
        self._model = self._model.with_columns(names, -free, free, np.zeros(len(names)))

    def _add_rows(self, matrix: Sparse, lower: Floats, upper: Floats, names: list[str], serves: Ints) -> Ints:
        self._serves = np.append(self._serves, serves)
        self._model = self._model.with_rows(names, matrix, lower, upper)
        return np.arange(self._model.height - len(names), self._model.height)
