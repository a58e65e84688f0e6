"""Plans are judged here by the normal formula or by counting, never by the library's own simulation."""

from concurrent.futures import ThreadPoolExecutor

import gurobipy as gp
import numpy as np
import pytest
import scipy.optimize
import scipy.stats
from scipy.special import ndtr, ndtri

import mb_lazy as mb

from ...conftest import slow
from ...models import attached, random_case

ANY = mb.Bands.budget(0.1, 1)
WEIGHTS, PROFITS = np.array([12.0, 9, 7, 6, 11, 8]), np.array([13.0, 10, 7.5, 6.8, 11.6, 8.9])
SPREAD = WEIGHTS * [0.25, 0.1, 0.05, 0.2, 0.1, 0.15]


def history(count=2000, seed=0):
    return WEIGHTS + SPREAD * np.random.default_rng(seed).standard_normal((count, 6))


def knapsack(env, solver="gurobi", rows=(WEIGHTS,), room=30, **arguments):
    arguments = {"upper": 1, "maximize": True, "solver": solver, "env": env} | arguments
    return mb.attach(mb.builders.from_matrices(PROFITS, rows, room, **arguments).model).protect("*", ANY)


def plan(found):
    return np.array(list(found.result.solution.values()))


def true_protection(x, spread=SPREAD):
    return ndtr((30 - WEIGHTS @ x) / np.linalg.norm(spread * x))


def shown(robust):
    model = robust.model
    return np.array(model.X[:6] if isinstance(model, gp.Model) else model.getSolution().col_value)


def test_the_price_is_near_that_of_the_exact_chance_constraint(solver, env):
    robust = knapsack(env, solver)
    nominal, found = robust.nominal().objective, robust.calibrate(history(4000), 0.9)
    holds = {"type": "ineq", "fun": lambda x: 30 - WEIGHTS @ x - ndtri(0.9) * np.linalg.norm(SPREAD * x)}
    exact = scipy.optimize.minimize(
        lambda x: -PROFITS @ x, np.full(6, 0.4), bounds=[(0, 1)] * 6, constraints=holds
    )
    assert found.low == 0.9 < found.protection < found.high
    assert 0.9 <= true_protection(plan(found)) < 0.93
    assert found.price == pytest.approx(1 - PROFITS @ plan(found) / nominal)
    assert found.price < 1.2 * (1 + exact.fun / nominal)
    assert (found.solves <= 60, found.drift, len(repr(found)) < 100) == (True, None, True)

    assert shown(robust) == pytest.approx(plan(found))
    assert robust.shadow_prices()["row[0]"] > 0
    assert robust.optimize().objective == pytest.approx(found.result.objective)
    assert knapsack(env).protect("*", *found.bands).optimize().objective == pytest.approx(
        found.result.objective
    )


@pytest.mark.parametrize("solver", ["highs", *slow("gurobi")])
def test_an_integer_plan_is_the_best_that_enumeration_finds(solver, env):
    robust = knapsack(env, solver, integer=True)
    found = robust.calibrate(history(), 0.9)
    plans = [np.array(x) for x in np.ndindex(*[2] * 6) if any(x)]
    assert found.result.objective == pytest.approx(
        max(PROFITS @ x for x in plans if true_protection(x) >= 0.9)
    )
    assert shown(robust) == pytest.approx(plan(found))
    assert robust.check().is_robust


def test_the_model_shows_the_certified_plan_among_equally_good_ones(solver, env):
    built = mb.builders.from_matrices(
        np.ones(6), [WEIGHTS, np.ones(6)], [30, 3], upper=1, maximize=True, solver=solver, env=env
    )
    robust = mb.attach(built.model).protect(built.rows[0], ANY)
    found = robust.calibrate(history(), 0.9)
    assert found.price == pytest.approx(0, abs=1e-9)
    assert shown(robust) == pytest.approx(plan(found), abs=1e-6)
    assert true_protection(shown(robust)) >= 0.9


def test_rows_whose_margin_is_cheap_get_more_of_it(env):
    """Two capacities, of which one costs twenty times the other."""
    built = mb.builders.from_matrices([20, 1], np.eye(2), 10, sense=">=", env=env)
    robust = mb.attach(built.model).protect("*", ANY, variables=built.x, scale={"rhs": 1}, rhs=True)
    found = robust.calibrate(scipy.stats.norm(), 0.9)
    dear, cheap = plan(found) - 10
    level = ndtr(dear) * ndtr(cheap)
    best = min(20 * a + ndtri(level / ndtr(a)) for a in ndtri(level) + np.geomspace(1e-4, 1, 500))
    assert level >= 0.9
    assert 20 * dear + cheap < 1.02 * best < 0.92 * 21 * ndtri(level**0.5)
    assert robust.optimize().objective == pytest.approx(found.result.objective)


@pytest.mark.parametrize("sign", [*slow(1), -1])
def test_an_uncertain_objective_gets_nearly_the_best_quantile(sign, env):
    built = mb.builders.from_matrices(
        sign * WEIGHTS, [np.ones(6)], 3, sense="==", upper=1, maximize=sign < 0, env=env
    )
    found = mb.attach(built.model).protect_objective(ANY).calibrate(sign * history(4000))

    def quantile(x):
        return WEIGHTS @ x + ndtri(0.95) * np.linalg.norm(SPREAD * x)

    three = {"type": "eq", "fun": lambda x: x.sum() - 3}
    best = scipy.optimize.minimize(quantile, np.full(6, 0.5), bounds=[(0, 1)] * 6, constraints=three).fun
    assert quantile(plan(found)) < min(1.01 * best, sign * found.result.objective)
    assert sign * found.distribution.quantile() == pytest.approx(quantile(plan(found)), rel=0.01)


def test_each_row_and_the_objective_may_have_a_history_of_its_own(env):
    robust = knapsack(env, rows=[WEIGHTS, WEIGHTS[::-1]]).protect_objective(ANY)
    profits = PROFITS * np.random.default_rng(5).normal(1, 0.1, (2000, 6))
    found = robust.calibrate(
        {"row[0]": history(), "row[1]": history(seed=1)[:, ::-1], "objective": profits}, 0.9
    )
    x = plan(found)
    assert 0.9 <= true_protection(x) * true_protection(x[::-1]) < 0.95
    assert 0.88 < ndtr((PROFITS @ x - found.result.objective) / np.linalg.norm(0.1 * PROFITS * x)) < 0.95
    assert robust.optimize().objective == pytest.approx(found.result.objective)


def test_rows_without_a_source_keep_their_bands(env):
    robust = knapsack(env, rows=[WEIGHTS, WEIGHTS[::-1]])
    x = plan(robust.calibrate(history(), 0.9, rows="row[0]"))
    assert robust.check().rows["row[1]"].slack == pytest.approx(
        30 - WEIGHTS[::-1] @ x - 0.1 * max(WEIGHTS[::-1] * x)
    )


def test_ratios_describe_rows_with_different_and_negative_coefficients(env):
    rows = np.array([WEIGHTS, WEIGHTS[::-1] * [1, 1, 1, 1, 2, -1]])
    ratios = mb.read_history(history() / WEIGHTS, values="ratios")
    found = (robust := knapsack(env, rows=rows, room=[30, 22])).calibrate(ratios, 0.9)
    loads = history(50_000, seed=1) / WEIGHTS @ (rows * plan(found)).T
    assert 0.9 <= (loads <= [30, 22]).all(axis=1).mean() < 0.94
    assert robust.optimize().objective == pytest.approx(found.result.objective)


def test_an_executor_gives_the_same_plan(env):
    with ThreadPoolExecutor(2) as threads:
        found = knapsack(env).calibrate(history(500), 0.9, executor=threads)
    assert plan(found) == pytest.approx(plan(knapsack(env).calibrate(history(500), 0.9)))


def test_too_few_observations_say_how_many_would_do(env):
    robust = knapsack(env)
    with pytest.raises(
        mb.InputError, match=r"at least 79 observations, and there are 60.*protection=0\.927 or less"
    ):
        robust.calibrate(history(60))
    assert robust.calibrate(history(60), 0.927).protection == robust.calibrate(history(79)).protection == 1


def test_a_target_out_of_reach_names_one_that_is_not_and_changes_nothing(env):
    robust = knapsack(env, lower=0.5)
    before = robust.optimize().objective
    with pytest.raises(mb.InputError, match=r"out of reach.*protection=(0\.\d+) or less.*row\[0\]") as error:
        robust.calibrate(history(), 0.99)
    assert robust.model.ObjVal == pytest.approx(before) == robust.optimize().objective
    reachable = float(str(error.value).split("protection=")[2].split()[0])
    assert true_protection(np.full(6, 0.5)) - 0.06 < robust.calibrate(history(), reachable).low


def test_drift_is_reported_and_a_split_in_time_sizes_for_the_later_part(env):
    grown = WEIGHTS + (history() - WEIGHTS) * np.repeat([1, 2], 1000)[:, None]
    found = {}
    for split in ("random", "time"):
        with pytest.warns(mb.ModelWarning, match="drifts.*does not hold"):
            found[split] = knapsack(env).calibrate(grown, 0.9, split=split)
    assert "not certified" in str(found["time"])
    assert true_protection(plan(found["random"]), 2 * SPREAD) + 0.03 < true_protection(
        plan(found["time"]), 2 * SPREAD
    )


def test_misses_that_come_in_runs_are_reported(env):
    with pytest.warns(mb.ModelWarning, match="bad spells"):
        knapsack(env).calibrate(history(400).repeat(5, axis=0), 0.9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"protection": 95}, "strictly between"),
        ({"split": "times"}, "Did you mean 'time'"),
        ({"executor": 4}, "concurrent.futures"),
        ({"relative": True}, "not to observations"),
        ({"source": scipy.stats.norm(), "split": "time"}, "not to a distribution"),
        ({"source": scipy.stats.norm(), "draws": 50}, "Raise draws"),
    ],
)
def test_bad_arguments(arguments, message, env):
    with pytest.raises(mb.InputError, match=message):
        knapsack(env).calibrate(**{"source": history(200)} | arguments)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::mb_lazy.ModelWarning")
def test_the_certificate_holds_at_its_confidence(env):
    robust = knapsack(env)
    shares = [
        true_protection(plan(robust.calibrate(history(200, seed), 0.8, confidence=0.8)))
        for seed in range(120)
    ]
    short = sum(share < 0.8 for share in shares)
    assert scipy.stats.binom.ppf(0.001, 120, 0.12) < short < scipy.stats.binom.ppf(0.99, 120, 0.2)


def test_ratios_for_both_sides_of_a_range_are_refused_before_any_solve(model):
    row = model.addRange(2 * model.addVar(obj=1, name="x"), 1, 5, "r")
    ratios = mb.read_history({"x": history(100)[:, 0] / 12, "rhs": history(100)[:, 1] / 9}, values="ratios")
    with pytest.raises(mb.InputError, match="two rows"):
        mb.attach(model).protect(row, ANY, rhs=True).calibrate(ratios)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::mb_lazy.ModelWarning")
def test_random_models_are_left_under_the_bands_that_were_certified(solver, env):
    compared = 0
    for case in (case for case in map(random_case, range(60)) if not case.extras):
        try:
            robust = attached(case, solver, env)[0]
            found = robust.calibrate(scipy.stats.norm(0, 0.05), 0.8, draws=300)
        except mb.InputError:
            continue
        assert robust.check().is_robust
        assert robust.optimize().objective == pytest.approx(found.result.objective, rel=2e-4, abs=1e-4)
        compared += 1
    assert compared > 20
