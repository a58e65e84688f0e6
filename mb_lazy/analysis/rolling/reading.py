"""Histories, forecasts and single periods, as a value for each quantity of a run."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.keys import keyed_parts
from ...core.options import EVERYTHING_ELSE
from ...statements.named_data.data_protection import history_columns
from ...uncertainty.fitting.observations import Observations, as_observations
from ..simulation.feeds import columns_headed
from ..simulation.forecast_errors import line_text
from ..simulation.matching import read_sources
from .quantities import Quantities, Stream


def is_table(thing: Any) -> bool:
    """As opposed to one period's data, which may be a DataFrame too."""
    parts = list(thing.values()) if isinstance(thing, Mapping) else [thing]
    return bool(parts) and all(isinstance(part, Observations | str | os.PathLike) for part in parts)


def read_lines(quantities: Quantities, argument: str, source: Any) -> Observations:
    """With a column for each quantity."""
    given = {str(key): table for key, table in read_sources(argument, source).items()}
    tables = []
    for stream in quantities.streams:
        table = given.get(stream.key) or given.get(stream.name) or given.get(EVERYTHING_ELSE)
        if not isinstance(table, Observations):
            raise InputError(
                f"{argument} has no table for {stream.name or stream.key!r}. Shape it like the history."
            )
        tables.append(table)
    return _side_by_side(quantities, argument, tables)


def read_period(quantities: Quantities, argument: str, data: Any) -> Observations:
    """One line, from something shaped like the data, or from a dict of such."""
    given = {str(key): part for key, part in data.items()} if isinstance(data, Mapping) else {}
    tables = []
    for stream in quantities.streams:
        part = next((given[key] for key in (stream.name, stream.key) if key in given), data)
        is_number = keyed_parts(part) is None and not isinstance(part, list | tuple) and not np.ndim(part)
        tables.append(as_observations(argument, [[part] if is_number else part]))
    return _side_by_side(quantities, argument, tables)


def _side_by_side(quantities: Quantities, argument: str, tables: list[Observations]) -> Observations:
    lead = next((table for table in tables if table.dates is not None), tables[0])
    for table in tables:
        if len(table.values) != len(lead.values):
            raise InputError(f"The tables of {argument} differ in length. Give each a line for every period.")
        if table.dates is not None and lead.dates is not None:
            differs = table.dates.view(np.int64) != lead.dates.view(np.int64)
            if differs.any():
                raise InputError(
                    f"{line_text(table, int(differs.argmax()))} of one table of {argument} stands beside another date "
                    "in the next. Give all tables the same periods."
                )
    written = np.split(quantities.written, quantities.first[1:-1])
    parts = [
        _values(quantities, argument, *own) for own in zip(quantities.streams, tables, written, strict=True)
    ]
    return replace(lead, names=None, values=np.hstack(parts), relative=False)


def _values(
    quantities: Quantities, argument: str, stream: Stream, table: Observations, written: Floats
) -> Floats:
    count, named = table.values.shape[1], quantities.problem.named
    if stream.name:
        assert named is not None
        keys = named.keys[stream.name]
        columns = history_columns(keys, table.names, count, named.scale[named.span[stream.name]] != 0)
        position = dict(zip(keys.labels, columns.tolist(), strict=True))
        values = table.values[:, [position[label] for label in stream.labels]]
    elif table.names is None and count != len(stream.headings):
        raise InputError(
            f"{argument} has {count} unnamed values for a period, and the history had {len(stream.headings)}. "
            "Give as many, or name them."
        )
    else:
        values = table.values[:, columns_headed(stream.labels, table.names or stream.headings)]
    if stream.is_relative and table.relative is False:
        raise InputError(f"The history held ratios, so {argument} must too. Read it with the same values=.")
    return values * written if table.relative else values
