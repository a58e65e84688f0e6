"""The `scale` and `table` arguments: a size for each coefficient, by name or by position."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from ...core.arguments import finite_array
from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.keys import is_data_array, is_param, keyed_parts
from ...core.names import key_name
from ...core.selection import Handles
from ...uncertainty.bands import Bands, ends, parse_deviations

MAX_TABLE_ENTRIES = 50_000_000
RHS = "rhs"


@dataclass(frozen=True, eq=False)
class Sizes:
    """A number, or a `(bands, 2)` table, for each of `keys`; without keys, for each position."""

    argument: str
    values: Floats
    keys: list[Any] | None = None
    by_row: "scipy.sparse.csr_array | None" = None  # in place of `values`, when rows differ
    centres: Floats | None = None  # what fitted bands expect the coefficients to be

    @property
    def is_table(self) -> bool:
        return self.values.ndim == 3

    @property
    def is_uniform(self) -> bool:
        return self.values.ndim == 0


def fitted_sizes(bands: Bands) -> Sizes | None:
    if bands.scale is None:
        return None
    keys = None if bands.names is None else list(bands.names)
    return Sizes("the fitted data", np.array(bands.scale), keys, centres=np.array(bands.nominal))


def read_scale(scale: Any, handles: Handles) -> Sizes:
    if is_data_array(scale) or is_param(scale):  # NaN is how xarray leaves one out
        scale = {key: size for key, size in keyed_parts(scale) or () if size == size}
    if not scipy.sparse.issparse(scale) and _is_keyed(scale):
        keys = _keys("scale", scale, handles)
        values = [finite_array(f"scale[{key!r}]", value) for key, value in scale.items()]
        if any(value.ndim for value in values):
            raise InputError("scale holds a list where one number belongs. For a size per band, use table.")
        return Sizes("scale", np.array(values), keys)
    if not scipy.sparse.issparse(scale):
        scale = finite_array("scale", scale)
        if scale.ndim < 2:
            return Sizes("scale", scale)
    if scale.ndim != 2:
        raise InputError("scale must be a number, a dict, a list, or a matrix of rows by variables.")
    matrix = scipy.sparse.csr_array(scale, dtype=float, copy=True)
    matrix.sum_duplicates()
    finite_array("scale", matrix.data)
    return Sizes("scale", np.ones(matrix.shape[1]), by_row=matrix)


def read_table(table: Any, bands: int, handles: Handles) -> Sizes:
    if isinstance(table, str) or not hasattr(table, "__len__") or getattr(table, "ndim", 1) == 0:
        raise InputError("table must give each variable a list of deviations, one per band.")
    require_table_fits(len(table) * bands)
    if isinstance(table, np.ndarray) and table.shape[1:] == (bands,):
        return Sizes("table", np.repeat(finite_array("table", table)[:, :, None], 2, axis=2))
    if hasattr(table, "columns"):
        table = dict(zip(table.index, table.to_numpy(), strict=True))
    keys = _keys("table", table, handles) if _is_keyed(table) else None
    values = np.empty((len(table), bands, 2))
    for position, (key, entry) in enumerate(enumerate(table) if keys is None else table.items()):
        values[position] = band_table(f"table[{key!r}]", entry, bands)
    return Sizes("table", values, keys)


def band_table(argument: str, entry: Any, bands: int) -> Floats:
    deviations = parse_deviations(argument, entry)
    if len(deviations) != bands:
        raise InputError(
            f"{argument} has {len(deviations)} deviations but there are {bands} bands. Give one per band."
        )
    return ends(deviations)


def require_table_fits(entries: int) -> None:
    if entries > MAX_TABLE_ENTRIES:
        raise InputError(
            f"The scale or table would hold {entries:,} deviations, above the limit of {MAX_TABLE_ENTRIES:,}. "
            "Pass exact='zero' to apply it to nonzero coefficients only, or use fewer bands."
        )


def _is_keyed(values: Any) -> bool:
    if hasattr(values, "to_numpy"):  # a pandas Series with a plain numeric index is a list
        return bool(values.ndim == 1 and values.index.dtype.kind not in "iu")
    return hasattr(values, "items")


def _keys(argument: str, mapping: Any, handles: Handles) -> list[Any]:
    keys: list[Any] = []
    for key, _ in mapping.items():
        found = None if isinstance(key, str) else handles.keys("variable", key)
        if found is not None and len(found) != 1:
            raise InputError(f"A key of {argument} stands for {len(found)} variables. Give one key each.")
        keys.append(key_name(key) if found is None else found[0])
    if not keys:
        raise InputError(f"{argument} is empty. Give it an entry for each uncertain coefficient.")
    return keys
