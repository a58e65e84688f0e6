"""Past values of coefficients, however they are handed over."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..core.arguments import finite_array
from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.names import key_name
from ..formats.history import read_csv


class Observations(NamedTuple):
    names: tuple[str, ...] | None
    values: Floats  # a row for each observation


def as_observations(argument: str, thing: Any) -> Observations:
    if isinstance(thing, Observations):
        return thing
    if isinstance(thing, str | os.PathLike):
        return Observations(*read_csv(thing))
    if isinstance(thing, Mapping) or hasattr(thing, "columns"):
        columns = [(key, column) for key, column in thing.items() if np.asarray(column).dtype.kind != "M"]
        arrays = [finite_array(f"{argument}[{key!r}]", column) for key, column in columns]
        if len({array.shape for array in arrays}) != 1 or arrays[0].ndim != 1:
            raise InputError(f"{argument} must have columns of numbers, all of the same length.")
        names = tuple(key_name(key) for key, _ in columns)
        if len(set(names)) < len(names):
            raise InputError(f"{argument} has two columns of the same name. Rename one.")
        numbered = [key for key, _ in columns] == list(range(len(names)))
        observed = Observations(None if numbered else names, np.column_stack(arrays))
    else:
        observed = Observations(None, finite_array(argument, thing))
    if observed.values.ndim != 2 or not observed.values.size:
        raise InputError(
            f"{argument} has shape {observed.values.shape}. Give a row for each observation and a column for "
            "each coefficient."
        )
    return observed
