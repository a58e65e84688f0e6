"""Calls row by row mean, and refuse, just what they would on their own."""

import numpy as np
import pytest

import mb_lazy as mb

FORCED, WIDE = mb.Bands([-0.1, 0.2], lower=[2, 0], upper=[3, 1]), mb.Bands.budget(0.5, 1)


@pytest.mark.parametrize("by_name", [False, True])
def test_row_by_row(by_name, solver, env):
    matrix = np.random.default_rng(0).uniform(1, 9, (12, 3))
    matrix[9, 1:] = 0
    built = mb.builders.from_matrices(
        [1, 1, 1], matrix, 40, sense=["<="] * 11 + ["=="], solver=solver, env=env
    )
    robust, rows = mb.attach(built.model), [f"row[{i}]" for i in range(12)] if by_name else built.rows
    for row in rows[:9]:
        robust.protect(row, FORCED)
    for row, message in ((rows[9], "fewer than the lower counts"), (rows[11], "equality")):
        with pytest.raises(mb.InputError, match=message):
            robust.protect(row, FORCED)
    for row, bands in zip(rows[2:6] + rows[3:4], [WIDE] * 4 + [FORCED], strict=True):
        robust.protect(row, bands)
    largest, total = matrix.max(axis=1), matrix.sum(axis=1)
    expected = (
        40 - total - np.where(np.isin(range(12), [2, 4, 5]), 0.5 * largest, 0.3 * largest - 0.1 * total)
    )
    slack = {name: row.slack for name, row in robust.check([1, 1, 1]).rows.items()}
    assert slack == pytest.approx({f"row[{i}]": expected[i] for i in range(9)})
