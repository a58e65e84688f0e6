import scipy.stats
from matplotlib.figure import Figure

import mb_lazy as mb

from .models import BANDS, attached, knapsack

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
