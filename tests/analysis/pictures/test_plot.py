from itertools import combinations

import scipy.stats
from matplotlib.figure import Figure
from matplotlib.text import Text

import mb_lazy as mb

from ...models import BANDS, attached, knapsack

NOISE = scipy.stats.norm(0, 0.1)


def test_plots_draw_the_data(env):
    robust, _, _ = attached(knapsack("CCCCC"), "gurobi", env)
    result, sweep = robust.optimize("cuts"), robust.sweep(NOISE, [0.5, 1], budgets=[1])
    bounds = mb.plot.convergence(result, ax=Figure().subplots()).lines[0].get_ydata()
    assert bounds[0] > bounds[-1] == result.objective
    curve = mb.plot.sweep(sweep, ax=Figure().subplots()).containers[-1].lines[0]
    assert list(curve.get_ydata()) == [100 * point.protection for point in sweep.points[1:3]]
    texts = mb.plot.bands(mb.Bands(**BANDS), NOISE, ax=Figure().subplots()).texts
    assert [text.get_text() for text in texts] == ["1\u20132", "0\u20132", "0\u20131"]


def test_a_crowded_sweep_has_labels_that_do_not_overlap_and_a_ring_on_the_choice(env):
    robust, _, _ = attached(knapsack("CCCCC"), "gurobi", env)
    sweep = robust.sweep(NOISE, [1 + k / 50 for k in range(10)], budgets=[1, 1.1, 1.2])
    ax = mb.plot.sweep(sweep, target=0.9, ax=Figure(layout="constrained").subplots())
    ax.figure.draw_without_rendering()
    boxes = [Text.get_window_extent(text) for text in ax.texts]
    assert len(boxes) == len(sweep.points)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    chosen = sweep.cheapest(0.9)
    assert ax.collections[-1].get_offsets().tolist() == [[100 * chosen.price, 100 * chosen.protection]]


def test_a_sweep_explains_the_signs_that_it_uses_and_its_stretched_axis(env):
    robust, _, _ = attached(knapsack("CCCCC"), "gurobi", env)

    def legend(settings, budgets):
        ax = mb.plot.sweep(robust.sweep(NOISE, settings, budgets=budgets), ax=Figure().subplots())
        assert "stretched" in ax.get_ylabel()
        return " ".join(text.get_text() for text in ax.get_legend().texts)

    with_signs, without = legend([1], [1]), legend([mb.Bands(**BANDS)], [])
    for explanation in ("\u00d72: deviations doubled", "\u0393 2: any two"):
        assert explanation in with_signs
        assert explanation not in without
