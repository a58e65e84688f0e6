"""The variables and expressions of a Pyomo model, and their linear terms.

A fixed variable stays a column, as in gurobipy, so that its coefficients can be uncertain. Only where that would
make a term nonlinear, as in `price * sold` with a fixed price, does its value take its place.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import identify_variables, replace_expressions
from pyomo.repn import generate_standard_repn

from ...core.errors import InputError, UnsupportedError
from ..adapter import foreign, not_linear

_NUMBERS = (int, float)


class Expressions:
    def __init__(self, model: Any) -> None:
        self._model = model
        self.variables: list[Any] = list(model.component_data_objects(pyo.Var, active=True))
        self._column = {id(variable): j for j, variable in enumerate(self.variables)}
        self.multiplied_in: set[int] = set()
        self.constraints: list[Any] = list(model.component_data_objects(pyo.Constraint, active=True))
        self.rows = [_bounded(constraint) for constraint in self.constraints]
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if objectives[1:]:
            raise UnsupportedError(
                f"Both {objectives[0].name!r} and {objectives[1].name!r} are active objectives. Deactivate all but one."
            )
        self.objective = objectives[0] if objectives else None
        self._fixed = {id(v): v for v in model.model().component_data_objects(pyo.Var) if v.fixed}

    @contextmanager
    def unfixed(self) -> Iterator[None]:
        """Pyomo would take every fixed variable for a number."""
        try:
            for variable in self._fixed.values():
                variable.fixed = False
            yield
        finally:
            for variable in self._fixed.values():
                variable.fixed = True

    def column(self, variable: Any) -> int:
        """One of an inactive block, or from outside the attached one, gets its place when it is first met."""
        if id(variable) not in self._column:
            if variable.model() is not self._model.model():
                raise foreign(variable.name)
            self._column[id(variable)] = len(self.variables)
            self.variables.append(variable)
        return self._column[id(variable)]

    def terms(self, expression: Any, owner: Any, as_numbers: bool) -> Any:
        """Pyomo's standard form. Unless `as_numbers`, its coefficients are expressions in the mutable Params."""
        try:
            form = generate_standard_repn(expression, compute_values=as_numbers, quadratic=False)
            if form.nonlinear_expr is not None and self._fixed:
                plain = self._with_values(expression, form.nonlinear_expr)
                form = generate_standard_repn(plain, compute_values=as_numbers, quadratic=False)
        except (ValueError, TypeError, ZeroDivisionError) as error:
            raise _no_value(owner, error) from None
        return form

    def _with_values(self, expression: Any, part: Any) -> Any:
        """With numbers for the fixed variables of that part."""
        fixed = [variable for variable in identify_variables(part) if id(variable) in self._fixed]
        self.multiplied_in.update(map(self.column, fixed))
        return replace_expressions(expression, {id(variable): pyo.value(variable) for variable in fixed})

    def linear(self, expression: Any, owner: Any) -> tuple[list[int], Any, float]:
        """Columns, their coefficients, and the constant."""
        form = self.terms(expression, owner, as_numbers=True)
        if form.nonlinear_expr is not None:
            raise not_linear(f"{owner.name!r} is not linear, because of {str(form.nonlinear_expr)[:80]}")
        try:
            columns = [self._column[id(variable)] for variable in form.linear_vars]
        except KeyError:
            columns = list(map(self.column, form.linear_vars))
        return columns, form.linear_coefs, form.constant

    def side(self, expression: Any, owner: Any) -> float:
        """A limit of a row, which may hold fixed variables too."""
        if type(expression) in _NUMBERS:
            return expression
        if self._fixed and pyo.is_potentially_variable(expression):
            self.multiplied_in.update(map(self.column, identify_variables(expression)))
        return number(expression, owner)


def number(expression: Any, owner: Any) -> float:
    try:
        value = pyo.value(expression, exception=False)  # which would log as well as raise
        return float(pyo.value(expression) if value is None else value)
    except (ValueError, TypeError, ZeroDivisionError) as error:
        raise _no_value(owner, error) from None


def _bounded(constraint: Any) -> tuple[Any, Any, Any]:
    try:
        return constraint.to_bounded_expression()
    except ValueError:
        raise UnsupportedError(
            f"{constraint.name!r} is a range with a variable at one end. Write it as two constraints."
        ) from None


def _no_value(owner: Any, error: Exception) -> InputError:
    cause = " ".join(str(error).split())
    return InputError(f"{owner.name!r} holds a number that cannot be worked out ({cause}). Give it a value.")
