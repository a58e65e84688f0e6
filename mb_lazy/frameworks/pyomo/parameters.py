"""A mutable `Param` as named data. Its slopes are read from the expressions, so they are exact."""

from collections import ChainMap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.core import expr as nodes

from ...core.arrays import Bools, Floats
from ...core.errors import InputError, UnsupportedError, suggestion
from ...core.keys import Keys, is_number, joined
from ...core.linear import LinearModel, distinct
from ...core.names import listing
from ...statements.named_data.cells import NOWHERE, Cells, Kind, in_words, written
from .adapter import Adapter
from .expressions import Expressions

_Slopes = dict[int, float]  # by the id of a Param's member


class _Formula(NamedTuple):
    """A cell whose number is worked out from mutable Params. The kind is None for a term that is not linear in them."""

    kind: Kind | None
    row: int
    column: int
    expression: Any


class _Moving(NamedTuple):
    """A member of a Param, and how far it deviates."""

    member: Any
    entry: int
    low: float
    high: float


_Members = dict[int, _Moving]  # by id


class _Bent(Exception):
    """Holds the ids of the members that are to blame."""


class Parameters:
    """Those of one model. It looks at the adapter's last reading."""

    def __init__(self, adapter: Adapter) -> None:
        self._adapter = adapter
        self._formulas: tuple[Expressions | None, list[_Formula]] = None, []
        self._asked: dict[str, tuple[LinearModel, _Members, list[bool]]] = {}

    def data(self, name: str) -> "ParameterData":
        return ParameterData(self, Keys(name, list(self.members(name))))

    def members(self, name: str) -> dict[str, Any]:
        """By key. A name that the model itself lacks means that Param in each of its blocks."""
        params = [p for p in self._adapter.model.component_objects(pyo.Param) if not p.is_reference()]
        exact = [p for p in params if p.name == name]
        if not (found := exact or [p for p in params if p.local_name == name]):
            mutable = list(dict.fromkeys(p.local_name for p in params if p.mutable))
            raise InputError(
                f"The model has no Param {name!r}.{suggestion(name, mutable)} Its mutable ones are: "
                f"{listing(mutable, 8) or 'none'}. Name one, or say where the data stands with rhs=, obj=, lb=, ub= "
                "or fixed=."
            )
        if frozen := [p.name for p in found if not p.mutable]:
            raise InputError(
                f"The Param {frozen[0]!r} is not mutable, so Pyomo has forgotten where it stands. Declare it with "
                "mutable=True, or pass the function that builds the model to mb_lazy.trace."
            )
        pairs = [
            (_key("" if exact else _place(p), index), member) for p in found for index, member in p.items()
        ]
        if not pairs:
            raise InputError(f"The Param {name!r} has no values. Give it some first.")
        return dict(zip(distinct([key for key, _ in pairs]), [member for _, member in pairs], strict=True))

    def formulas(self) -> list[_Formula]:
        if self._formulas[0] is not (found := self._adapter.expressions):
            with found.unfixed():
                formulas = list(_in_rows_and_objective(found))
            self._formulas = found, formulas + list(_in_bounds(found))
        return self._formulas[1]

    def cells(self, name: str, model: LinearModel, members: _Members, certain: Bools) -> Cells:
        is_certain = [*certain.tolist(), False]
        self._asked[name] = model, members, is_certain
        found = [
            (formula.kind, formula.row, formula.column, members[member].entry, slope)
            for formula in self.formulas()
            if not is_certain[formula.row]
            for member, slope in _slopes_in(formula, members, model).items()
            if slope
        ]
        table = np.array(found, dtype=float).reshape(-1, 5).T
        cells = Cells(*table[:4].astype(np.int64), slope=table[4])  # type: ignore[misc]
        if (cells.column >= model.width).any():
            stranger = self._adapter.expressions.variables[cells.column.max()].name
            raise UnsupportedError(
                f"{name!r} is zero beside {stranger!r}, which lies outside the model's active blocks. Move that "
                "variable into one."
            )
        return cells.take(np.isfinite(written(model, cells)))

    def confirm_together(self, names: list[str]) -> None:
        """Each enters affinely by itself, as far as `cells` was last asked. Two may still be multiplied."""
        asked, members = [self._asked[name] for name in names], dict[tuple[bool, ...], _Members]()
        for formula in self.formulas() if names[1:] else ():
            if (key := tuple(certain[formula.row] for _, _, certain in asked)) not in members:
                uncertain = [
                    moving for (_, moving, _), is_certain in zip(asked, key, strict=True) if not is_certain
                ]
                members[key] = dict(ChainMap(*uncertain))
            _slopes_in(formula, members[key], asked[0][0])


@dataclass(frozen=True, eq=False)
class ParameterData:
    """Its nominal values are whatever the Param holds now."""

    parameters: Parameters
    keys: Keys

    def _members(self) -> list[Any]:
        members = self.parameters.members(self.keys.name)
        if list(members) != self.keys.keys:
            raise InputError(
                f"The Param {self.keys.name!r} has other indices now. Call protect_against again."
            )
        return list(members.values())

    def nominal(self, model: LinearModel) -> Floats:
        values = [member(exception=False) for member in self._members()]
        for label, value in zip(self.keys.labels, values, strict=True):
            if value is not None and not is_number(value):
                raise InputError(f"{label} is {value!r}, so it cannot be uncertain. Name a Param of numbers.")
        return np.array(values, dtype=float)

    def _moving(self, low: Floats, high: Floats) -> _Members:
        found = zip(self._members(), range(len(low)), low.tolist(), high.tolist(), strict=True)
        return {id(own.member): own for own in map(_Moving._make, found) if own.low or own.high}

    def cells(self, model: LinearModel, low: Floats, high: Floats, certain: Bools) -> Cells:
        return self.parameters.cells(self.keys.name, model, self._moving(low, high), certain)

    def rows(self, model: LinearModel, low: Floats, high: Floats) -> Bools:
        moving = set(self._moving(low, high))
        rows = [
            formula.row for formula in self.parameters.formulas() if moving & _members_in(formula.expression)
        ]
        return np.isin(np.arange(model.height), rows)


def _key(prefix: str, index: Any) -> str:
    return prefix if index is None else joined(prefix, index)


def _place(part: Any) -> str:
    """The indices of the blocks around it."""
    block = part.parent_block()
    return "" if block is None or block.parent_block() is None else _key(_place(block), block.index())


def _is_formula(expression: Any) -> bool:
    return expression is not None and not pyo.is_constant(expression)


def _in_rows_and_objective(found: Expressions) -> Iterator[_Formula]:
    parts = [(row, owner, *found.rows[row]) for row, owner in enumerate(found.constraints)]
    parts += [] if found.objective is None else [(NOWHERE, found.objective, None, found.objective.expr, None)]
    for row, owner, low, body, high in parts:
        form = found.terms(body, owner, as_numbers=False)
        for variable, factor in zip(form.linear_vars, form.linear_coefs, strict=True):
            if _is_formula(factor):
                yield _Formula(
                    Kind.COST if row == NOWHERE else Kind.COEFFICIENT, row, found.column(variable), factor
                )
        for kind, side in ((Kind.ROW_LOWER, low), (Kind.ROW_UPPER, high)):
            if side is not None and (_is_formula(side) or _is_formula(form.constant)):
                yield _Formula(kind, row, NOWHERE, side - form.constant)
        if row == NOWHERE and _is_formula(form.constant):
            yield _Formula(Kind.OFFSET, row, NOWHERE, form.constant)
        if form.nonlinear_expr is not None:  # such as x ** power, while the power is 1
            yield _Formula(None, row, NOWHERE, form.nonlinear_expr)


def _in_bounds(found: Expressions) -> Iterator[_Formula]:
    for column, variable in enumerate(found.variables):
        for kind, bound in (
            () if variable.fixed else ((Kind.LOWER, variable.lower), (Kind.UPPER, variable.upper))
        ):
            if _is_formula(bound):
                yield _Formula(kind, NOWHERE, column, bound)


def _members_in(expression: Any) -> set[int]:
    return set(map(id, nodes.identify_mutable_parameters(expression)))


def _slopes_in(formula: _Formula, members: _Members, model: LinearModel) -> _Slopes:
    kind, row, column, expression = formula
    try:
        if kind is not None:
            return _slopes(expression, members)
        if inside := _members_in(expression) & members.keys():
            raise _Bent(min(inside))
        return {}
    except _Bent as bent:
        first, *other = (members[member].member.name for member in dict.fromkeys(bent.args))
    rest = "the objective" if row == NOWHERE else f"row {model.row_names[row]!r}"
    where = rest if kind is None else in_words(model, kind, row, column)
    if other:
        cause, remedy = (
            f"{first} and {other[0]} meet in {where} as a product",
            "Make the product one Param, or leave one of them certain",
        )
    elif kind in (Kind.LOWER, Kind.UPPER) and isinstance(
        expression, nodes.MaxExpression | nodes.MinExpression
    ):
        cause, remedy = (
            f"{first} may take {where} past the end of its domain",
            "Write that bound as a constraint",
        )
    else:
        cause = f"{first} does not enter {where} affinely, that is, as a constant times it plus a constant"
        remedy = "Give such a number a Param of its own, and make that one uncertain"
    raise UnsupportedError(f"{cause}. {remedy}{'; or name the row in certain=' * (row != NOWHERE)}.")


def _slopes(node: Any, members: _Members) -> _Slopes:
    if id(node) in members:
        return {id(node): 1.0}
    if is_number(node) or not node.is_expression_type():
        return {}
    parts = [_slopes(argument, members) for argument in node.args]
    if not (moving := [part for part in parts if part]):
        return {}
    if isinstance(node, nodes.SumExpression) or node.is_named_expression_type():
        total: _Slopes = {}
        for part in moving:
            for member, slope in part.items():
                total[member] = total.get(member, 0.0) + slope
        return total
    if isinstance(node, nodes.MaxExpression | nodes.MinExpression) and len(moving) == 1:
        return _of_extreme(node, parts, members)
    if isinstance(node, nodes.NegationExpression):
        factor = -1.0
    elif isinstance(node, nodes.ProductExpression) and len(moving) == 1:
        factor = pyo.value(node.args[bool(parts[0])])
    elif isinstance(node, nodes.DivisionExpression) and not parts[1]:
        factor = 1 / pyo.value(node.args[1])
    else:
        raise _Bent(*(next(iter(part)) for part in moving[: 1 + isinstance(node, nodes.ProductExpression)]))
    return {member: factor * slope for member, slope in moving[0].items()}


def _of_extreme(node: Any, parts: list[_Slopes], members: _Members) -> _Slopes:
    """Pyomo writes a bound as max(Param, end of the domain). That is affine while the same one wins."""
    sign = 1.0 if isinstance(node, nodes.MaxExpression) else -1.0
    values = [sign * pyo.value(argument) for argument in node.args]
    slopes = parts[own := next(k for k, part in enumerate(parts) if part)]
    lead = values.pop(own) - max(values, default=-np.inf)
    moves = [sorted(sign * slope * end for end in members[member][2:]) for member, slope in slopes.items()]
    if lead + sum(least for least, _ in moves) >= 0:
        return slopes
    if lead + sum(most for _, most in moves) <= 0:
        return {}
    raise _Bent(next(iter(slopes)))
