"""A set that is just a list of scenarios."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import InputError
from .fitting.observations import as_observations


class Scenarios:
    """Each line of `table` is one scenario, in the data's own values, and nothing else can happen.

    `table` is anything that a history may be: an array, a DataFrame, a dict of columns, a list of dicts, a
    file's path, or what `read_history` returns. Pass it wherever `Bands` go.
    """

    def __init__(self, table: Any) -> None:
        is_flat = isinstance(table, list | tuple | np.ndarray) and all(map(np.isscalar, table))
        observed = as_observations("table", np.reshape(table, (-1, 1)) if is_flat else table)
        self.names: tuple[str, ...] | None = observed.names
        self.values: Floats = observed.values.copy()
        self.values.flags.writeable = False
        self._are_ratios = bool(observed.relative)

    def _around(self, nominal: Floats, columns: Ints) -> "Lines":
        """`columns` says which column is about each of the `nominal` numbers."""
        values = self.values[:, columns]
        return Lines(values * nominal - nominal if self._are_ratios else values - nominal)

    def worst_case(self, nominal: Floats, x: Floats) -> Floats:
        """As an `Oracle`, with the columns taken by position."""
        if len(nominal) != self.values.shape[1]:
            raise InputError(
                f"The scenarios have {self.values.shape[1]} columns, for {len(nominal)} numbers. Give one for each."
            )
        return self._around(nominal, np.arange(len(nominal))).worst_case(nominal, x)

    def to_dict(self) -> dict[str, Any]:
        """As the keys of a table in an uncertainty file."""
        lines = (
            self.values.tolist()
            if self.names is None
            else dict(zip(self.names, self.values.T.tolist(), strict=True))
        )
        return {"scenarios": lines} | ({"values": "ratios"} if self._are_ratios else {})

    def __repr__(self) -> str:
        return f"<Scenarios: {len(self.values):,} lines of {self.values.shape[1]:,} numbers>"


@dataclass(frozen=True, eq=False)
class Lines:
    """Scenarios that were matched to the items of a row."""

    deviations: Floats  # by line and item

    def worst_case(self, nominal: Floats, x: Floats) -> Floats:
        return nominal + self.deviations[np.argmax(self.deviations @ x)]
