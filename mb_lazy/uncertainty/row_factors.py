"""A size of its own for each row's bands, as `calibrate` chooses it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.arrays import Floats, owners
from ..core.errors import InputError
from ..core.linear import LinearModel
from .bands import Bands
from .rows import OBJECTIVE, PROPORTIONAL, UncertainRows

OBJECTIVE_LABEL = "(objective)"


def row_label(model: LinearModel, origin: int) -> str:
    return OBJECTIVE_LABEL if origin == OBJECTIVE else model.row_labels[origin]


def with_row_factors(rows: UncertainRows, model: LinearModel, bands: Sequence[object]) -> UncertainRows:
    """`bands` has each protection's. A row that their `row_factors` do not list keeps its size."""
    listed = {
        k: dict(own.row_factors) for k, own in enumerate(bands) if isinstance(own, Bands) and own.row_factors
    }
    if not listed:
        return rows
    if (rows.table_start != PROPORTIONAL)[np.isin(rows.protection, list(listed))].any():
        raise InputError(
            "These bands have row_factors, and a table sets its own deviations. Drop one of them."
        )
    pairs = zip(rows.protection.tolist(), rows.origin.tolist(), strict=True)
    return stretched(rows, np.array([listed.get(k, {}).get(row_label(model, row), 1.0) for k, row in pairs]))


def stretched(rows: UncertainRows, factors: Floats) -> UncertainRows:
    """Each row's bands times its factor. Tables stay as they are."""
    limits, by_band = rows.row_bands, factors[owners(rows.band_ptr)]
    limits = limits._replace(low=limits.low * by_band, high=limits.high * by_band)
    return replace(rows, band_start=rows.band_ptr[:-1], bands=limits)
