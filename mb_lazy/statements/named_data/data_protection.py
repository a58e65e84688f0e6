"""One call to `protect_against`, and what it says about each entry of the data."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, Protocol

import numpy as np

from ...core.arguments import finite_array, whole_number
from ...core.arrays import Bools, Floats, Ints
from ...core.errors import InputError
from ...core.keys import Keys
from ...core.linear import LinearModel
from ...core.selection import Handles, Selection
from ...uncertainty.bands import Bands
from ...uncertainty.listed import Lines, Scenarios
from ...uncertainty.oracle import OnSomeEntries, Oracle, ask
from ...uncertainty.rows import BandLimits
from ..coefficients.band_limits import band_limits, require_solvable_deviation
from ..coefficients.scale_and_table import Sizes, band_table, require_table_fits
from .cells import Cells

THE_OBJECTIVE = "objective"  # in `certain`


class Data(Protocol):
    @property
    def keys(self) -> Keys: ...

    def nominal(self, model: LinearModel) -> Floats: ...

    def cells(self, model: LinearModel, low: Floats, high: Floats, certain: Bools) -> Cells:
        """Where it stands outside the `certain` rows, for deviations from `low` to `high`."""
        ...

    def rows(self, model: LinearModel, low: Floats, high: Floats) -> Bools:
        """The rows in which it stands, affinely or not."""
        ...


class Source(Protocol):
    """Finds data by its name alone: a traced function, or a model that has named parameters."""

    def data(self, name: str) -> Data: ...

    def confirm_together(self, names: list[str]) -> None:
        """Refuse products of the data of these names, as far as its `cells` were last asked for."""
        ...


@dataclass(frozen=True, eq=False)
class DataProtection:
    data: Data
    bands: Bands | Oracle
    sizes: Sizes | None  # by the entries' positions
    certain: Selection | None  # rows
    is_certain_in_objective: bool = False
    per: int | None = None  # the part of the key that entries share if they count together

    @property
    def name(self) -> str:
        return self.data.keys.name


def request_data(
    data: Data,
    model: LinearModel,
    handles: Handles,
    bands: Any,
    scale: Any,
    table: Any,
    certain: Any,
    per: Any,
) -> DataProtection:
    if not isinstance(bands, Bands | Oracle):
        raise InputError(
            f"bands is a {type(bands).__name__}. Give mb_lazy.Bands, mb_lazy.Scenarios or an oracle; for a history, "
            "pass Bands.from_samples(history)."
        )
    if not isinstance(bands, Bands) and (scale is not None or table is not None):
        raise InputError("Scenarios and oracles set their own deviations. Drop scale and table.")
    if scale is not None and table is not None:
        raise InputError("Both scale and table are given. A table already holds each deviation: drop one.")
    if per is not None and not isinstance(bands, Bands):
        raise InputError("Scenarios and oracles have no counts that could apply to each group. Drop per.")
    per = None if per is None else whole_number("per", per, -99, 99)
    keys, sizes = data.keys, None
    if isinstance(scale, Real):
        sizes = Sizes("scale", np.full(len(keys), finite_array("scale", scale)))
    elif scale is not None:
        given = keys.numbers("scale", scale, data.nominal(model))
        sizes = Sizes("scale", np.array([given.get(k, 0.0) for k in range(len(keys))]))
    elif table is not None and isinstance(bands, Bands):
        require_table_fits(len(keys) * len(bands.deviations))
        sizes = Sizes("table", np.zeros((len(keys), len(bands.deviations), 2)))
        for k, entry in keys.align("table", table).items():
            sizes.values[k] = band_table(f"table[{keys.keys[k]!r}]", entry, len(bands.deviations))
    rows = None if certain is None else Selection.of("row", "certain", certain, handles)
    # A row of that name goes first.
    in_objective = (
        rows is not None and THE_OBJECTIVE in rows.entries and not model.bearers(THE_OBJECTIVE, True)
    )
    if rows is not None and in_objective:
        others = [entry for entry in rows.entries if entry != THE_OBJECTIVE]
        rows = Selection("row", others) if others else None
    if rows is not None:
        rows.resolve(model, handles, strict=True)
    return DataProtection(data, bands, sizes, rows, in_objective, per)


@dataclass(frozen=True, eq=False)
class DataSet:
    """An entry that deviates by `d` becomes `nominal + d * scale`. Its `d` comes from `limits`, `table` or `oracle`."""

    keys: Keys
    nominal: Floats
    scale: Floats  # 0 for an entry that never moves
    counted: Ints  # the entries that the counts are about
    group: Ints  # by entry: which counts it falls under. Groups deviate independently
    limits: BandLimits  # by group and band, band zero first
    table: Floats | None  # by entry and band: low and high
    oracle: Oracle | None = None  # about the counted entries, whose scale is then 1

    @property
    def group_sizes(self) -> Ints:
        return self.limits.upper[:, 0]

    @cached_property
    def reach(self) -> tuple[Floats, Floats]:
        """The least and the greatest absolute deviation of each entry."""
        if self.oracle is not None:
            return self._reach_of(self.oracle)
        usable = (self.limits.upper > 0)[self.group, :, None]
        spans = np.stack(self.limits[:2], axis=-1)[self.group] if self.table is None else self.table
        extremes = (pick(spans * usable, axis=(1, 2), initial=0.0) * self.scale for pick in (np.min, np.max))
        low, high = np.sort(list(extremes), axis=0)
        return low, high

    def _reach_of(self, oracle: Oracle) -> tuple[Floats, Floats]:
        (low, high), nominal = np.zeros((2, len(self.nominal))), self.nominal[self.counted]
        if isinstance(oracle, Lines):
            low[self.counted], high[self.counted] = (
                oracle.deviations.min(axis=0),
                oracle.deviations.max(axis=0),
            )
        else:
            for k, entry in enumerate(self.counted.tolist()):
                up = 1.0 * (self.counted == entry)
                low[entry], high[entry] = ask(oracle, nominal, -up)[k], ask(oracle, nominal, up)[k]
        return np.minimum(low, 0), np.maximum(high, 0)

    def oracle_for(self, entries: Ints) -> Oracle:
        """For a row that holds these entries."""
        assert self.oracle is not None
        positions = np.searchsorted(self.counted, entries)
        if isinstance(self.oracle, Lines):
            return Lines(self.oracle.deviations[:, positions])
        return OnSomeEntries(self.oracle, self.nominal[self.counted], positions)

    @property
    def is_flat(self) -> bool:
        """Whether its listed scenarios are too few, or too alike, to move each entry by itself."""
        if not isinstance(self.oracle, Lines):
            return False
        low, high = (ends[self.counted] for ends in self.reach)
        moves = self.oracle.deviations[:, low < high] / (high - low)[low < high]
        return bool(moves.size) and np.linalg.matrix_rank(moves - moves[0], 1e-9) < moves.shape[1]


def data_set(protection: DataProtection, model: LinearModel) -> DataSet:
    keys, bands, sizes = protection.data.keys, protection.bands, protection.sizes
    oracle: Oracle | None = None
    nominal, table = protection.data.nominal(model), None
    counted = np.isfinite(nominal)
    if isinstance(bands, Scenarios):
        columns = history_columns(keys, bands.names, bands.values.shape[1], counted)
        scale, oracle = np.ones(len(keys)), bands._around(nominal[counted], columns[counted])
    elif not isinstance(bands, Bands):
        scale, oracle = np.ones(len(keys)), bands
    elif sizes is not None and sizes.is_table:
        scale = np.abs(sizes.values).max(axis=(1, 2))
        table = np.pad(sizes.values / np.where(scale, scale, 1)[:, None, None], ((0, 0), (1, 0), (0, 0)))
    elif sizes is None and bands.scale is not None:
        scale = _fitted_scale(keys, nominal, bands)
        counted &= scale != 0  # the fit did not count a column that never deviates
    else:
        scale = nominal if sizes is None else sizes.values
    group, limits = _groups(protection, np.flatnonzero(counted))
    found = DataSet(
        keys, nominal, np.where(counted, scale, 0.0), np.flatnonzero(counted), group, limits, table, oracle
    )
    low, high = found.reach
    require_solvable_deviation(float(np.maximum(high, -low).max()))
    found.scale[low == high] = 0.0
    return found


def _groups(protection: DataProtection, counted: Ints) -> tuple[Ints, BandLimits]:
    keys, per = protection.data.keys, protection.per
    group, numbers = np.zeros(len(keys), np.int64), dict[str, int]()
    if per is not None:
        parts = keys.split("per", per, counted)[0]
        group[counted] = [numbers.setdefault(part, len(numbers)) for part in parts]
    counts = np.bincount(group[counted], minlength=1)

    def about(k: int) -> str:
        return f"{keys.name!r} has {counts[k]} uncertain entries" + (
            f" for {[*numbers][k]!r}" if numbers else ""
        )

    start, bands, limits = band_limits(protection.bands, counts, about)
    return group, limits.at(start[:, None] + np.arange(bands))


def fitted_to(keys: Keys, nominal: Floats, bands: Bands) -> tuple[Floats, Floats]:
    """The centre and the spread that each entry had in the history."""
    column = history_columns(keys, bands.names, len(bands.scale or ()), np.isfinite(nominal))
    return np.array(bands.nominal)[column], np.array(bands.scale)[column]


def _fitted_scale(keys: Keys, nominal: Floats, bands: Bands) -> Floats:
    centre, spread = fitted_to(keys, nominal, bands)
    if len(
        far := np.flatnonzero(
            np.isfinite(nominal) & (np.abs(nominal - centre) > 2 * spread + 1e-6 * np.abs(centre))
        )
    ):
        raise InputError(
            f"{keys.labels[far[0]]} is {nominal[far[0]]:g}, but its history lies around {centre[far[0]]:g}. Check "
            "the column and its unit. To measure deviations from the model's own values, fit with nominal=."
        )
    return spread


def history_columns(keys: Keys, names: tuple[str, ...] | None, count: int, needed: Bools) -> Ints:
    """For each entry, which of `count` columns of observations is about it."""
    if names is None:
        if count != len(keys):
            raise InputError(
                f"The history has {count} unnamed columns, but {keys.name!r} has {len(keys)} entries. Give one "
                "column for each, or head the columns with the entries' keys."
            )
        numbers = list(map(str, range(count)))
        if keys.keys != numbers and set(keys.keys) == set(numbers):
            raise InputError(
                f"The keys of {keys.name!r} are numbers out of order, so unnamed columns could go by key or by "
                f"position. Head them like {keys.labels[0]!r}."
            )
        return np.arange(count)
    column = np.full(len(keys), -1)
    for k, name in enumerate(names):
        if (entry := keys.find(name)) is not None:
            if column[entry] >= 0:
                raise InputError(
                    f"The columns {names[column[entry]]!r} and {name!r} both stand for {keys.labels[entry]}. Keep one."
                )
            column[entry] = k
    if len(missing := np.flatnonzero((column < 0) & needed)):
        raise InputError(
            f"The history has no column for {keys.labels[missing[0]]}; its first is {names[0]!r}. Head each "
            f"column with an entry's key, such as {keys.keys[missing[0]] or keys.name!r}."
        )
    return column
