"""The user's model, extended so that named data is the paper's uncertainty.

In each row an entry of the data is one item, whose exposure is linear in the variables and in the slopes of
their rules. The model gains those slopes as columns; a row for each bound that data reaches; a row for each
equality and entry; and a row and a column wherever a second set meets a row.
"""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints, Sparse
from ...core.errors import UnsupportedError
from ...core.linear import MULTIPLE_OBJECTIVES, LinearModel
from ...uncertainty.rows import OBJECTIVE, UncertainRows
from ..named_data.adapting import CONSTANT, Rules, refuse_products, require_adaptable
from ..named_data.cells import NOWHERE, Kind, in_words
from . import equalities
from .appendix import Appendix
from .data_rows import assembled, holds_nominal, rows_of_set, side_number
from .exposures import Terms, constants, summed, through_rules
from .ingredients import Ingredients
from .late_rows import LateRows
from .legend import NamedData
from .slopes import narrowed, open_rules, require_room


class Extension:
    def __init__(self, ingredients: Ingredients, settle: bool) -> None:
        """With `settle`, slopes that the equalities determine get no column."""
        self._ingredients, self._settle = ingredients, settle
        self._own, self._located, self._added = (
            ingredients.own,
            ingredients.located,
            Appendix(ingredients.own),
        )
        self._is_muted = ingredients.muted()  # also where the second stage takes the data over
        self._late = late = LateRows(ingredients, self._added, self._is_muted)
        self._moves, self._is_fixed = late.early_moves, ingredients.is_fixed & ~late.is_exact
        self._is_equality = ingredients.is_equality & ~late.is_late
        if any(part.data.is_flat for part in self._located):  # rules then need to balance the scenarios only
            self._is_equality &= ~ingredients.rows_with(ingredients.flags(ingredients.sight.adapting))

    def _rules(self) -> Rules:
        """A variable that is fixed at uncertain data follows it by itself."""
        sight, nonlinear = self._ingredients.sight, self._ingredients.nonlinear
        require_adaptable(self._own, np.flatnonzero(self._late.is_exact), nonlinear, is_exact=True)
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
        require_room(self._ingredients, sight)
        rules = Rules._make(map(np.append, open_rules(sight, self._is_fixed), following))
        return rules.take(np.argsort(rules.variable, kind="stable")).numbered_from(self._own.width)

    def build(self) -> tuple[LinearModel, UncertainRows, NamedData]:
        own, protected = self._own, self._ingredients.protected
        rules = allowed = self._rules()
        refuse_products(
            own, self._ingredients.cells, protected, rules, self._late.is_exact, self._ingredients.labels
        )
        balances = self._in_equalities(rules)
        reached, lost = np.unique(balances.row), equalities.unbalanced(balances, own.width)
        if self._settle and not len(lost.row):
            rules = equalities.settled(rules, balances, own.width)
            balances = self._in_equalities(rules)
            lost = equalities.unbalanced(balances, 0)
        slopes = rules.take(rules.column != CONSTANT)
        pairs = zip(slopes.variable.tolist(), slopes.entry.tolist(), strict=True)
        self._added.add_columns([f"slope({own.labels[j]},{self._ingredients.labels[e]})" for j, e in pairs])
        stage = None
        if self._late.is_exact.any():
            stage, protected = self._late.split_off(rules, protected)
        sides = self._in_sides(self._add_bounds(rules), rules)
        if stage is not None:
            stage, holding = self._late.add_set_row(stage)
            sides = summed(sides, holding, keep_zeros=True)
        balance_rows = self._add_balances(balances)
        name = self._ingredients.name_of[sides.entry]
        by_name = np.split(
            np.argsort(name, kind="stable"), np.bincount(name, minlength=len(self._located)).cumsum()[:-1]
        )
        sets = [self._rows_of_set(k, sides.take(terms)) for k, terms in enumerate(by_name)]
        rows = self._add_parts(*assembled(self._added.model, [protected, *sets]))
        barred = self._ingredients.cells.of_kind(Kind.COEFFICIENT, Kind.COST).column
        _, first = np.unique(lost.row, return_index=True)
        named = NamedData(
            own=own,
            keys={part.data.keys.name: part.data.keys for part in self._located},
            nominal=np.concatenate([part.data.nominal for part in self._located]),
            scale=self._ingredients.scale,
            cells=self._ingredients.cells,
            rules=rules,
            allowed=allowed,
            serves=self._added.serves,
            balances=balance_rows,
            equalities=reached,
            complaints=[
                equalities.complaint(
                    own, lost.row[k], lost.entry[k], self._ingredients.labels, barred, self._ingredients.sight
                )
                for k in first[:3]
            ]
            + (
                [obstacle]
                if stage and (obstacle := stage.obstacle(self._added.model, rows, self._ingredients.labels))
                else []
            ),
            unbalanced=np.unique(lost.entry),
            ingredients=self._ingredients,
            stage=stage,
        )
        return self._added.model, rows, named

    def _rows_of_set(self, name: int, sides: Terms) -> UncertainRows:
        part, first = self._located[name], self._ingredients.first[name]
        rows = rows_of_set(part.data, sides, first, part.number)
        if part.data.oracle is None:
            return rows
        entries = np.split(rows.item_entry - first, rows.item_ptr[1:-1])[: len(rows)]
        return replace(rows, oracles=dict(enumerate(map(part.data.oracle_for, entries))))

    def _in_equalities(self, rules: Rules) -> Terms:
        kind, row, column, entry, slope = self._moves.of_kind(Kind.COEFFICIENT, Kind.ROW_UPPER)
        direct = Terms(row, entry, column, np.where(kind == Kind.ROW_UPPER, -slope, slope))
        return summed(
            direct.take(self._is_equality[row]),
            self._ingredients.heard(
                through_rules(self._own.matrix, self._is_equality, rules, self._own.width), self._is_muted
            ),
        )

    def _in_sides(self, bound_row: Ints, rules: Rules) -> Terms:
        """By `side_number`. The objective is the row after the last, which the number OBJECTIVE indexes."""
        model, own = self._added.model, self._own
        matrix = self._ingredients.with_objective(model.matrix)
        is_open = np.append(~self._is_equality, np.ones(model.added_rows + 1, dtype=bool))
        left = through_rules(matrix, is_open, rules, model.width)
        direct = self._moves.of_kind(Kind.COEFFICIENT, Kind.COST, Kind.OFFSET)
        left = summed(
            left._replace(row=np.where(left.row == model.height, OBJECTIVE, left.row)),
            Terms(direct.row, direct.entry, direct.column, direct.slope),
        )
        left = self._ingredients.heard(left, self._is_muted)
        if MULTIPLE_OBJECTIVES in own.extras and (left.row == OBJECTIVE).any():
            raise UnsupportedError(
                f"{self._ingredients.labels[left.entry[0]]} reaches one of several objectives, which cannot be "
                "uncertain. Give that objective a variable of its own, and bound it by a row."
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
                f"{self._ingredients.labels[entry]} stands in {in_words(own, kind, row, column)}, which is "
                "semi-continuous. Write that bound as a row with a binary variable."
            )
        bounds = np.array([own.upper, own.lower])
        moved &= np.isfinite(bounds) & ~self._is_fixed
        if not all(part.data.oracle is None and holds_nominal(part.data) for part in self._located):
            # The nominal data may lie outside the set, and then no bound need hold there.
            is_freed = moved.any(axis=0)
            moved = is_freed & np.isfinite(bounds)
            self._added.model = replace(
                self._added.model,
                lower=np.append(np.where(is_freed, -np.inf, own.lower), self._added.model.lower[own.width :]),
                upper=np.append(np.where(is_freed, np.inf, own.upper), self._added.model.upper[own.width :]),
                freed=tuple(np.flatnonzero(is_freed).tolist()),
            )
        is_lower, variable = np.nonzero(moved)
        bound_row, count = np.full(moved.shape, NOWHERE), len(variable)
        bound_row[moved] = self._added.add_rows(
            Sparse(np.arange(count + 1), variable, np.ones(count)),
            np.where(is_lower, own.lower[variable], -np.inf),
            np.where(is_lower, np.inf, own.upper[variable]),
            [
                f"{own.labels[j]}.{'LB' if k else 'UB'}"
                for k, j in zip(is_lower.tolist(), variable.tolist(), strict=True)
            ],
            self._added.model.height + np.arange(count),
        )
        return bound_row

    def _add_balances(self, terms: Terms) -> Ints:
        starts, row, column, value, rhs = equalities.as_rows(terms)
        pairs = zip(terms.row[starts].tolist(), terms.entry[starts].tolist(), strict=True)
        names = [f"{self._own.row_labels[i]}@{self._ingredients.labels[e]}" for i, e in pairs]
        return self._added.add_rows(
            Sparse.from_entries(len(rhs), row, column, value), rhs, rhs, names, terms.row[starts]
        )

    def _add_parts(self, rows: UncertainRows, parts: Ints, values: Floats) -> UncertainRows:
        model, origin, is_upper = self._added.model, rows.origin[parts], rows.sign[parts] > 0
        names = [f"part{k}" for k in range(len(parts))]
        self._added.add_columns(names)
        self._added.add_rows(
            Sparse(np.arange(len(parts) + 1), model.width + np.arange(len(parts)), values),
            np.where(is_upper, -np.inf, 0.0),
            np.where(is_upper, 0.0, np.inf),
            names,
            np.append(self._added.serves, NOWHERE)[origin],
        )
        return rows
