"""A robust problem: a model and its uncertain rows."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..core.arrays import Bools, Floats, Ints, Sparse, count_segments, reduce_segments
from ..core.linear import LinearModel, Units
from ..separation.separator import ACCEPTED_EXCESS, Excess, judged_size
from ..uncertainty.magnitudes import fitting_units
from ..uncertainty.row_factors import with_row_factors
from ..uncertainty.row_structure import point_bounds, typical_point
from ..uncertainty.rows import OBJECTIVE, UncertainRows, join
from .extension.builder import Extension
from .extension.ingredients import Ingredients
from .extension.legend import NamedData
from .extension.second_stage import SecondStage


@dataclass(frozen=True, eq=False)
class Problem:
    model: LinearModel
    rows: UncertainRows
    named: NamedData | None = None

    @classmethod
    def of(cls, ingredients: Ingredients, settle: bool = True) -> "Problem":
        """For `settle` see `Extension`."""
        model, rows, named = Extension(ingredients, settle).build()
        if named.stage is not None and not len(named.stage.entries):  # there is nothing to wait for
            return cls.of(replace(ingredients, sight=replace(ingredients.sight, exact=[])), settle)
        return cls(model, with_row_factors(rows, model, ingredients.bands), named)

    @classmethod
    def certain(cls, model: LinearModel) -> "Problem":
        return cls(model, join(model.width, []))

    def extended(self, model: LinearModel) -> "Problem":
        """For a `model` that has more rows or columns after those of this one."""
        return replace(self, model=model, rows=self._widened(self.rows, model.width - self.model.width))

    def without_objective(self) -> "Problem":
        """The objective's rows come last, so the others keep their numbers."""
        rows = self.rows.take(np.flatnonzero(self.rows.origin != OBJECTIVE))
        model = replace(self.model, cost=np.zeros(self.model.width))
        return Problem(model, self._widened(rows, model.width - rows.width))

    def _widened(self, rows: UncertainRows, by: int) -> UncertainRows:
        columns = rows.nominal.columns + by * (rows.nominal.columns >= self.model.width)
        return replace(rows, width=rows.width + by, nominal=rows.nominal._replace(columns=columns))

    @property
    def stage(self) -> SecondStage | None:
        """If there is one, `model` and `rows` hold only the first stage."""
        return None if self.named is None else self.named.stage

    @property
    def own(self) -> LinearModel:
        """The user's model, which named data may have extended."""
        return self.model if self.named is None else self.named.own

    def rules_at(self, point: Floats | None) -> dict[str, Any]:
        """The fields of a `Result` that named data fills."""
        if self.named is None or point is None:
            return {}
        return {"rules": self.named.rules_at(point), "data": self.named.data}

    @cached_property
    def units(self) -> Units | None:
        """Those that suit a solver, unless the user's own do."""
        return fitting_units(self.model, self.rows)

    def in_units(self, units: Units) -> "Problem":
        """For solving only: it has lost the legend of its named data."""
        return Problem(self.model.in_units(units), self.rows.in_units(units))

    @cached_property
    def side_units(self) -> Floats:
        """For `Excess.unit`, where a point is judged in the user's units."""
        rows, units = self.rows, self.units
        return rows.unit if units is None else rows.in_units(units).unit * rows.side_units(units)

    @cached_property
    def signs(self) -> tuple[Bools, Bools]:
        return self.rows.item_signs(*point_bounds(self.model, self.rows))

    @cached_property
    def leaning(self) -> Floats:
        return typical_point(self.model, self.rows)

    @cached_property
    def cost(self) -> Floats:
        """To minimise, over the solver's columns."""
        return np.append(self.model.cost * self.model.sense, np.ones(self.rows.width - self.model.width))

    def point(self, x: Floats) -> Floats:
        """Values of the model's columns as a point, with no allowance for the objective's deviation."""
        return np.concatenate([x[: self.model.width], np.zeros(self.rows.width - self.model.width), [1.0]])

    def uncertain_terms_on(self, columns: Bools) -> Ints:
        """For each uncertain row, how many of its uncertain coefficients belong to these columns."""
        rows = self.rows
        flagged = np.append(columns, np.zeros(rows.width + 1 - len(columns), dtype=bool))
        return count_segments(flagged[rows.term_column], rows.term_ptr[rows.item_ptr])

    @cached_property
    def row_norms(self) -> Floats:
        nominal = self.rows.nominal
        return np.sqrt(reduce_segments(np.add, nominal.values**2, nominal.ptr)) + 1e-30

    @cached_property
    def heaviest_columns(self) -> Ints:
        """The column of each uncertain row's largest coefficient."""
        nominal = self.rows.nominal
        weights = np.abs(nominal.values)
        heaviest = (
            weights == reduce_segments(np.maximum, weights, nominal.ptr).repeat(np.diff(nominal.ptr))
        ).nonzero()[0]
        return nominal.columns[heaviest[np.searchsorted(heaviest, nominal.ptr[:-1])]]

    def worst_first(self, rows: Ints, excess: Excess) -> Ints:
        return rows[np.argsort(-excess.amount[rows] / self.row_norms[rows], kind="stable")]

    def model_rows(self, which: Bools) -> Bools:
        """The model's rows that have a side among `which`."""
        flags = np.zeros(self.model.height, dtype=bool)
        flags[self.rows.source[which & (self.rows.source != OBJECTIVE)]] = True
        return flags

    @cached_property
    def protected(self) -> Bools:
        return self.model_rows(np.ones(len(self.rows), dtype=bool))

    @cached_property
    def uncertain_own_rows(self) -> Bools:
        """By row of the user's model: whether it is protected, or an equality that data reaches."""
        flags = self.protected[: self.own.height].copy()
        if self.named is not None:
            flags[self.named.equalities] = True
        return flags

    def only(self, model_rows: Bools) -> "Problem":
        """With just those rows uncertain, and the objective certain."""
        return replace(
            self, rows=self.rows.take(np.flatnonzero(np.append(model_rows, False)[self.rows.origin]))
        )

    def breaks_bounds(self, x: Floats, outside: Floats) -> Bools:
        """By column: whether `x`, which lies that far `outside` its bounds, misses them in its own unit."""
        unit = 1.0 if self.units is None else self.units.columns[: self.model.width]
        return outside > ACCEPTED_EXCESS * np.maximum(unit, np.abs(x))

    def certain_excess(self, x: Floats, units: Units | None = None) -> Excess:
        """By row of the model; protected rows get minus infinity."""
        model, (certain, matrix, is_continuous, step) = self.model, self._certain_rows
        terms = matrix.values * x[matrix.columns]
        activity, sizes = reduce_segments(np.add, terms, matrix.ptr), np.abs(terms)
        unit = np.ones(model.height) if units is None else units.rows
        excess = Excess(np.full(model.height, -np.inf), np.zeros(model.height), unit)
        excess.amount[certain] = np.maximum(
            activity - model.row_upper[certain], model.row_lower[certain] - activity
        )
        excess.size[certain] = judged_size(
            np.maximum(reduce_segments(np.maximum, sizes, matrix.ptr), np.abs(activity)),
            reduce_segments(np.add, sizes * is_continuous, matrix.ptr) + step,
        )
        return excess

    @cached_property
    def _certain_rows(self) -> tuple[Ints, Sparse, Bools, Floats]:
        """With what can move in them: the continuous entries, and by row the least step of an integer."""
        model, certain = self.model, np.flatnonzero(~self.protected)
        matrix = model.matrix.take(certain)
        is_free, is_whole = (model.lower != model.upper)[matrix.columns], model.of_kind("BIN")[matrix.columns]
        steps = np.where(
            is_whole & (np.subtract(*model.domain) < 0)[matrix.columns], abs(matrix.values), np.inf
        )
        step = np.nan_to_num(reduce_segments(np.minimum, steps, matrix.ptr), posinf=0.0)
        return certain, matrix, is_free & ~is_whole, step
