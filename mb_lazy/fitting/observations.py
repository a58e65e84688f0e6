"""Past values of coefficients, however they are handed over."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.arguments import finite_array
from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.names import key_name
from ..formats.history import read_csv

_LOOKALIKES = (
    (1.0, "ratios to the nominal values", "ratios"),
    (0.0, "relative deviations", "deviations"),
)


@dataclass(frozen=True, eq=False)
class Observations:
    """`relative` is True for ratios to the nominal values, and None if the user has not said."""

    names: tuple[str, ...] | None
    values: Floats = field(repr=False)  # a row for each observation
    relative: bool | None = None

    def __iter__(self) -> Iterator[Any]:
        return iter((self.names, self.values))

    def absolute(self, nominal: Floats) -> Floats:
        """The values in the model's units. `nominal` has one for each column, or NaN if that is not used."""
        if self.relative is None:
            self._require_the_units_of(nominal)
        return self.values * nominal if self.relative else self.values

    def _require_the_units_of(self, nominal: Floats) -> None:
        used = np.isfinite(nominal) & (nominal != 0)
        low, high, mean = self.values.min(axis=0), self.values.max(axis=0), self.values.mean(axis=0)
        size, width = np.abs(nominal), high - low
        far = used & (np.abs(mean - nominal) > np.maximum(width, size / 4))
        if not far.any():
            return

        def instance(k: int) -> str:
            name = f"Column {k + 1}" if self.names is None else f"The column {self.names[k]!r}"
            return f"{name} lies around {mean[k]:.4g}, but its nominal value is {nominal[k]:g}"

        otherwise = 'If they are right as they stand, say values="absolute".'
        for centre, what, word in _LOOKALIKES:
            if (np.abs(mean - centre)[used] < 0.25).all():
                raise InputError(
                    f"{instance(int(far.argmax()))}. All columns lie around {centre:g}, like {what}. If so, pass "
                    f'--values {word}, or use read_history(..., values="{word}"). {otherwise}'
                )
        with np.errstate(divide="ignore", invalid="ignore"):
            thousands = far & (np.abs(np.abs(np.log10(mean / nominal)) - 3) < 0.3)
        if thousands.any():
            raise InputError(
                f"{instance(int(thousands.argmax()))}: a factor of about 1,000. Check the unit, and whether a "
                f"thousands separator was taken for a decimal mark: --decimal, or decimal=, says which. {otherwise}"
            )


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
