"""What a model file holds."""

from typing import NamedTuple

import numpy as np
import scipy.sparse

from ...core.arrays import Bools, Floats, Ints
from ...core.errors import InputError
from ...core.linear import LinearModel


class GurobiOnly(NamedTuple):
    """A file with a part that only Gurobi reads and solves."""

    part: str
    suffix: str
    text: str  # the file in Gurobi's spelling
    has_plain_objective: bool


class BeyondGrammar(InputError):
    """An LP file that our grammar does not cover, and that Gurobi's reader may still understand."""

    where = text = ""


class ModelFile(NamedTuple):
    """The objective also has the term `x @ hessian @ x / 2`. A row without a name has the name ""."""

    linear: LinearModel
    hessian: "scipy.sparse.csc_array | None"
    gurobi_only: GurobiOnly | None


def kind_letters(integer: Bools, semi: Bools, binary: Bools) -> str:
    letters = np.frombuffer(b"CISN", np.uint8)[integer + 2 * semi]
    letters[binary] = ord("B")
    return letters.tobytes().decode()


def symmetric(rows: Ints, columns: Ints, values: Floats, width: int) -> "scipy.sparse.csc_array | None":
    """The Hessian of the sum of `value * x[row] * x[column]`."""
    half = scipy.sparse.csc_array((values, (rows, columns)), (width, width))
    return scipy.sparse.csc_array(half + half.T) if values.any() else None
