"""How often the function is called, and that what is spared hides no bend."""

import functools
import itertools

import numpy as np
import pytest
import scipy.sparse

import mb_lazy as mb
from mb_lazy.statements.tracing.experiment import points_to_test

pytestmark = pytest.mark.filterwarnings("error::mb_lazy.ModelWarning")
HOURS = 150
LOAD, WIND = np.linspace(90, 110, HOURS), np.linspace(30, 20, HOURS)


def within(share):
    return mb.Bands.budget(share, HOURS)


def covering(needs):
    rows = scipy.sparse.eye_array(len(needs))
    return mb.builders.from_matrices(1, rows, np.array(needs, float), sense=">=", solver="highs")


@pytest.fixture
def spent(tmp_path):
    """Called with True, it counts a build. Otherwise it returns the count, and starts anew.

    The count is in a file, since a list that grows would be taken for a cache, and cost a build.
    """

    def spent(is_build=False):
        with open(tmp_path / "builds", "a+") as log:
            count = log.tell()
            log.write(".") if is_build else log.truncate(0)
        return count

    return spent


def grid(spent, more=lambda load, wind: 0):
    def build(load, wind):
        spent(True)
        return covering([*(load - wind), more(load, wind)])

    return mb.trace(build, LOAD.copy(), WIND.copy())


def both(robust):
    return robust.protect_against("load", within(0.1)).protect_against("wind", within(0.1))


def history(spread):
    rng = np.random.default_rng(0)
    return {
        name: usual * (1 + rng.uniform(-spread, spread, (200, 1)))
        for name, usual in (("load", LOAD), ("wind", WIND))
    }


def test_builds_for_each_new_protection(spent):
    robust = grid(spent)
    spent()
    shares = {"load": 0, "wind": 0}
    for name, share, certain, most in [
        ("load", 0.1, None, 15),
        ("wind", 0.1, None, 17),
        ("load", 0.05, None, 0),
        ("load", 0.2, None, 13),
        ("wind", 0.3, None, 13),
        ("load", 0.2, 3, 3),
        ("load", 0.15, 4, 0),
    ]:
        robust.protect_against(name, within(share), certain=certain and f"row[{certain}]")
        shares[name] = share
        worst = LOAD * (1 + shares["load"] * (np.arange(HOURS) != certain)) - WIND * (1 - shares["wind"])
        assert robust.optimize().objective == pytest.approx(worst.sum())
        assert spent() <= most


def test_a_row_that_is_no_longer_certain(spent):
    robust = grid(spent, lambda load, _: 2 * load[0]).protect_against("load", within(0.1), certain="row[150]")
    spent()
    found = robust.protect_against("load", within(0.1)).optimize()
    assert found.objective == pytest.approx((1.1 * LOAD - WIND).sum() + 2.2 * LOAD[0])
    assert spent() == 0
    robust = grid(spent, lambda load, _: max(load[0], 82))
    robust.protect_against("load", within(0.1), certain="row[150]")
    with pytest.raises(mb.UnsupportedError, match=r"load\[0\] does not enter.*row\[150\]"):
        robust.protect_against("load", within(0.1))


@pytest.mark.parametrize(
    ("call", "ranges"),
    [
        (lambda robust, past: robust.simulate(past, robust.optimize()), 1),
        (lambda robust, past: robust.sweep(past, [0.5, 1.5, 2, 3], budgets=[1]), 1),
        (lambda robust, past: robust.calibrate(past, 0.7), 1),
        # Its forecasts leave the range of the history.
        (lambda robust, past: robust.rolling({name: lines[:70] for name, lines in past.items()}, 0.6), 2),
    ],
)
def test_an_analysis_tests_its_range_once(call, ranges, spent):
    robust = both(grid(spent))
    spent()
    call(robust, history(0.2))
    assert 0 < spent() <= 15 * ranges
    call(robust, history(0.2))
    robust.protect_against("load", within(0.15))
    assert spent() == 0


@pytest.mark.parametrize(
    "bent",
    [
        lambda load, wind: min(load[7], 1.19 * LOAD[7]),
        lambda load, wind: max(load[7], 0.81 * LOAD[7]),
        lambda load, wind: min(load.sum(), 1.19 * LOAD.sum()),
        lambda load, wind: max(0, load[7] - 1.15 * LOAD[7]) * (wind[90] - WIND[90]),
        lambda load, wind: max(0, (load - wind).sum() - (1.19 * LOAD - 0.9 * WIND).sum()),
        lambda load, wind: np.inf if load[7] > 1.19 * LOAD[7] else 0,
    ],
)
def test_a_bend_in_the_wider_range_alone(bent, spent):
    robust = both(grid(spent, bent))
    before = robust.optimize().objective
    with pytest.raises(mb.UnsupportedError, match=r"row\[150\]|With load\[7\] at"):
        robust.protect_against("load", within(0.2))
    assert robust.optimize().objective == pytest.approx(before)
    points = robust.sweep(history(0.05), [1.2, 2, 1.4], budgets=[]).points
    assert [point.error is None for point in points] == [True, True, False, True]


@pytest.mark.parametrize("hours", [(0, 0), (3, 77), (149, 20)])
@pytest.mark.parametrize("signs", list(itertools.product((1, -1), repeat=2)))
def test_a_bend_that_takes_one_entry_of_each_name(hours, signs, spent):
    def bent(load, wind):
        shares = load[hours[0]] / LOAD[hours[0]] - 1, wind[hours[1]] / WIND[hours[1]] - 1
        return max(0, np.dot(signs, shares) - 0.19)

    robust = grid(spent, bent).protect_against("load", within(0.1))
    with pytest.raises(mb.UnsupportedError, match=r"load\[\d+\] and wind\[\d+\] meet"):
        robust.protect_against("wind", within(0.1))


def test_slopes_from_one_side_of_a_kink_are_not_used_on_the_other():
    robust = mb.trace(lambda d: covering([50 + max(2 * (d - 10), 3 * (10 - d))]), 10.0)
    for deviation, cost in [(0.1, 52), (-0.1, 53), (0.2, 54), (-0.05, 51.5)]:
        assert robust.protect_against("d", mb.Bands([deviation])).optimize().objective == pytest.approx(cost)
    with pytest.raises(mb.UnsupportedError, match="affinely"):
        robust.simulate(np.linspace(10, 11, 50)[:, None])


def test_an_entry_that_begins_to_move_or_moves_much_further():
    robust = mb.trace(lambda d: covering([1e3 + d[0] / 7, d[1] / 1e7 + d[0]]), [10.0, 20.0])
    for scale in ([1e-6, 0], [1e3, 0], [1e3, 1e3]):
        found = robust.protect_against("d", mb.Bands.budget(1, 2), scale=scale).optimize().objective
        assert found == pytest.approx(1e3 + (10 + scale[0]) * 8 / 7 + (20 + scale[1]) / 1e7, rel=1e-11)


def test_a_global_or_a_cache_that_matters_in_the_wider_range_alone():
    demand, shared = [10.0], {}
    robust = mb.trace(lambda d: covering([d[0], max(demand[0], 11.5)]), demand)
    robust.protect_against("d", within(0.1))
    with pytest.warns(mb.ModelWarning, match="from the original 'd'"):
        robust.protect_against("d", within(0.3))

    @functools.cache
    def peak():
        return max(shared["d"], 11.5)

    def build(d):
        shared["d"] = d
        return covering([d, peak()])

    robust = mb.trace(build, 10.0).protect_against("d", within(0.1))
    with pytest.raises(mb.UnsupportedError, match="affinely"):
        robust.protect_against("d", within(0.2))


def test_a_file_that_changes_between_two_calls_is_not_blamed_on_the_data(tmp_path):
    (file := tmp_path / "reserve").write_text("5")
    robust = mb.trace(lambda d: covering([d + float(file.read_text())]), 10.0).protect_against(
        "d", within(0.1)
    )
    file.write_text("6")
    with pytest.raises(mb.UnsupportedError, match="another model for the same data"):
        robust.protect_against("d", within(0.2))
    file.write_text("5")
    assert robust.protect_against("d", within(0.2)).optimize().objective == pytest.approx(17)


@pytest.mark.parametrize("sizes", [[2], [3], [7], [20], [21], [35], [35, 35], [1, 4, 30], [1] * 6])
def test_two_entries_take_all_four_pairs_of_ends(sizes):
    points = np.array(points_to_test(-np.ones(sum(sizes)), np.ones(sum(sizes)), sizes))
    for first, second in itertools.combinations(points.T, 2):
        assert set(zip(first, second, strict=True)) >= set(itertools.product((-1, 1), repeat=2))
