"""The extension point for uncertainty sets other than bands."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from ..core.arguments import finite_array
from ..core.arrays import Floats, Ints
from ..core.errors import InputError


@runtime_checkable
class Oracle(Protocol):
    """A bounded uncertainty set, known by its worst case. Pass one in place of bands."""

    def worst_case(self, nominal: Floats, x: Floats) -> ArrayLike:
        """The coefficients in the set around `nominal` that maximise `coefficients @ x`.

        Both arrays hold one row's uncertain coefficients, in the model's column order, or all entries of named data.
        For a `>=` row
        or a maximised objective, `x` arrives negated. It may be any vector, all zeros included.
        """
        ...


def ask(oracle: Oracle, nominal: Floats, x: Floats) -> Floats:
    """The deviations in its worst case."""
    name = f"The answer of {type(oracle).__name__}.worst_case"
    worst = finite_array(name, oracle.worst_case(nominal.copy(), x.copy()))
    if worst.shape != nominal.shape:
        raise InputError(
            f"{name} has shape {worst.shape}. Return one number per coefficient: {len(nominal)}."
        )
    return worst - nominal


@dataclass(frozen=True, eq=False)
class OnSomeEntries:
    """An oracle for all entries of some data, in a row that holds only those at `positions`."""

    oracle: Oracle
    nominal: Floats
    positions: Ints

    def worst_case(self, nominal: Floats, x: Floats) -> Floats:
        everywhere = np.zeros(len(self.nominal))
        everywhere[self.positions] = x
        return nominal + ask(self.oracle, self.nominal, everywhere)[self.positions]
