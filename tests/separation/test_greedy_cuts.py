"""Greedy cuts, and the form of a row that they rest on, against lists of all points and scenarios."""

import numpy as np
import pytest

import mb_lazy as mb
from mb_lazy import builders
from mb_lazy.methods.formulations.binary_rows import binary_form
from mb_lazy.separation import greedy_cuts
from mb_lazy.separation.greedy_cuts import Box, GreedyCuts
from mb_lazy.separation.separator import Separator
from mb_lazy.uncertainty.rows import OBJECTIVE

from ..binary_models import binary_case, certain_points, worst_excesses
from ..conftest import batches
from ..enumeration import Row
from ..models import attached

pytestmark = pytest.mark.filterwarnings("ignore::mb_lazy.ModelWarning")
BATCH, NOISE = 40, 1e-9


def in_binary_form(robust):
    problem = robust._statements.problem()
    return binary_form(problem.model, problem.rows, ~problem.protected)


def binary_rows(first):
    """Each row that has the form: its cuts, itself, all feasible points, and the true excess at those."""
    for case in map(binary_case, range(first, first + BATCH)):
        applies, rows = in_binary_form(attached(case, "highs", None)[0])
        own = certain_points(case)
        points = np.column_stack([own, np.zeros((len(own), rows.width - own.shape[1])), np.ones(len(own))])
        for k in np.flatnonzero(applies):
            row = (
                Row(case.cost, 0, 0, case.objective)
                if rows.source[k] == OBJECTIVE
                else case.rows[rows.source[k]]
            )
            nominal = rows.sign[k] * own @ case.cost * (rows.source[k] == OBJECTIVE)
            yield GreedyCuts(rows), np.array([k]), points, worst_excesses(row, rows.sign[k], own) - nominal


def excesses(cut, points):
    return np.array([cut.matrix.times(point)[0] - cut.rhs[0] for point in points])


@pytest.mark.parametrize("first", batches(600, BATCH))
def test_cuts_hold_at_all_integer_points_and_are_tight_at_their_own(first):
    rng, found = np.random.default_rng(first), list(binary_rows(first))
    assert len(found) > BATCH / 3
    for greedy, row, points, truth in found:
        merged = [Separator(greedy.rows).excess(point, row, screen=False).amount[row[0]] for point in points]
        assert merged == pytest.approx(truth, abs=NOISE)
        for k in rng.integers(len(points), size=3):
            assert excesses(greedy.cuts(points[k], row), points)[k] == pytest.approx(truth[k], abs=NOISE)
        for mixture in rng.dirichlet(np.full(len(points), 0.2), 3) @ points:
            cut = greedy.cuts(mixture, row)
            assert (excesses(cut, points) <= truth + NOISE).all()
            by_cut_7 = Separator(greedy.rows).excess(mixture, row, screen=False).amount[row[0]]
            assert excesses(cut, [mixture])[0] >= by_cut_7 - NOISE


@pytest.mark.parametrize("first", batches(600, BATCH, quick=1))
def test_a_box_keeps_its_own_points_and_fixed_thresholds_are_safe(first):
    rng = np.random.default_rng(first)
    for greedy, row, points, truth in binary_rows(first):
        thresholds = np.array([greedy.thresholds(point) for point in points])
        for j, k in rng.integers(len(points), size=(3, 2)):
            box = Box(thresholds[[j, k]].min(axis=0), thresholds[[j, k]].max(axis=0))
            inside = ((box.low <= thresholds) & (thresholds <= box.high)).all(axis=1)
            assert (excesses(greedy.cuts(points.mean(axis=0), row, box), points) <= truth + NOISE)[
                inside
            ].all()
            fixed = excesses(greedy.cuts(points[j], row, Box(thresholds[k], thresholds[k])), points)
            assert (fixed >= truth - NOISE).all()
            assert fixed[k] == pytest.approx(truth[k], abs=NOISE)


@pytest.mark.parametrize(
    ("model", "protection", "applies"),
    [
        ({}, {}, True),
        ({"upper": 2}, {}, False),
        ({"integer": False}, {}, False),
        ({}, {"table": {0: [1], 1: [2], 2: [1]}}, False),
        ({}, {"groups": [[0, 1]]}, True),
        ({}, {"groups": [[1, 2]]}, False),
        ({}, {"scale": [1, -1, 2]}, True),
        ({}, {"scale": [1, -1, 2], "bands": mb.Bands.budget(0.1, 1)}, True),
        ({}, {"scale": [1, -1, 2], "bands": mb.Bands([(-0.2, 0.1)], upper=[1])}, False),
    ],
)
def test_the_form_is_used_only_where_it_is_proved(model, protection, applies):
    choices = {"upper": 1, "integer": True, "solver": "highs"} | model
    built = builders.from_matrices(1, [[3, 4, 5], [1, 1, 0]], [8, 1], **choices)
    robust = mb.attach(built.model).protect(
        built.rows[0], **{"bands": mb.Bands([0.1], upper=[1])} | protection
    )
    assert in_binary_form(robust)[0].tolist() == [applies]


@pytest.mark.usefixtures("compiled_kernel")
def test_a_long_row_matches_the_integral_in_both_modes(monkeypatch):
    rng = np.random.default_rng(0)
    sizes, x, clique = rng.integers(1, 30, 120), rng.random(120) / 3, np.arange(120) // 3
    matrix = np.vstack([sizes, clique == np.arange(40)[:, None]])
    built = builders.from_matrices(1, matrix, [0] + [1] * 40, upper=1, integer=True, solver="highs")
    greedy = GreedyCuts(
        in_binary_form(mb.attach(built.model).protect(0, mb.Bands([1, 0.5], upper=[4, 9])))[1]
    )
    held = [np.sort(np.bincount(clique, x * (sizes > level)))[::-1] for level in range(30)]
    expected = sizes @ x + sum(y[:4].sum() + y[4:13].sum() / 2 for y in held)
    point, row = np.append(x, 1), np.array([0])
    assert excesses(greedy.cuts(point, row), [point])[0] == pytest.approx(expected)
    monkeypatch.setattr(greedy_cuts, "greedy_charges", greedy_cuts.greedy_charges.run_uncompiled)
    assert excesses(greedy.cuts(point, row), [point])[0] == pytest.approx(expected)
