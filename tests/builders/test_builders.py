import itertools

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

import mb_lazy as mb
from mb_lazy import builders


@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
def test_from_matrices_matches_scipy(form, solver, env):
    a, c = np.array([[1, 2, 0], [3, -1, 1], [0, 1, 1]]), np.array([-1, -2, 0.5])
    built = builders.from_matrices(
        c,
        form(a),
        [7.5, 2, 4],
        sense=["<=", ">=", "=="],
        upper=[3, 9, np.inf],
        integer=[1, 0, 0],
        solver=solver,
        env=env,
    )
    rows = scipy.optimize.LinearConstraint(a, [-np.inf, 2, 4], [7.5, np.inf, 4])
    expected = scipy.optimize.milp(c, constraints=rows, bounds=(0, [3, 9, np.inf]), integrality=[1, 0, 0])
    assert mb.attach(built.model).optimize().objective == pytest.approx(expected.fun)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: builders.from_matrices([1, 2, 3], [[1, 2]], [1]), "c has shape"),
        (lambda: builders.from_matrices([1], [[np.nan]], [1]), "A"),
        (lambda: builders.from_matrices([1], [[1]], [1], sense="=<"), "sense"),
        (lambda: builders.from_matrices([1], [[1]], [1], upper=np.nan), "upper"),
        (lambda: builders.power_assignment(3, 9, 5), "reach"),
        (lambda: builders.power_assignment(9, 9, 5, levels=[2]), "levels"),
        (lambda: builders.network_design({("a", "b"): 1}, {("b", "a"): 1}, 1), "No path"),
        (lambda: builders.portfolio([0.1, 0.2], 1, max_weight=0.5), "add up to 1"),
    ],
)
def test_bad_arguments(build, message):
    with pytest.raises(mb.InputError, match=message):
        build()


def test_power_assignment_is_seeded_and_has_its_reach(env):
    first, same, other = (
        builders.power_assignment(20, 50, 7, seed=seed, env=env).fading for seed in (1, 1, 2)
    )
    assert ((first != same).nnz, set(np.diff(first.indptr))) == (0, {7})
    assert (first != other).nnz


def test_power_levels_match_enumeration(solver, env):
    built = builders.power_assignment(5, 12, 3, levels=[0.2, 1], activation_cost=0.3, solver=solver, env=env)
    fading = built.fading.toarray()
    powers = map(np.array, itertools.product([0, 0.2, 1], repeat=5))
    costs = [
        p.sum() + 0.3 * (p > 0).sum()
        for p in powers
        if (fading @ p - 0.15 * (abs(fading) * p).max(axis=1) >= 1).all()
    ]
    result = mb.attach(built.model).protect(built.rows, mb.Bands.budget(0.15, 1)).optimize()
    assert result.objective == pytest.approx(min(costs))


def test_a_demand_on_two_paths_deviates_as_one(solver, method, env):
    links = dict.fromkeys([("s", "m"), ("m", "t"), ("m", "u"), ("u", "t")], 1)
    net = builders.network_design(links, {("s", "t"): 10, ("s", "m"): 4}, 1, solver=solver, env=env)
    assert net.paths["s,t"] == [["s", "m", "t"], ["s", "m", "u", "t"]]
    robust = mb.attach(net.model).protect(
        net.rows, mb.Bands.budget(0.5, 1), variables=net.flows, groups=net.flows
    )
    assert robust.optimize(method).objective == pytest.approx((15 + 4) + 15)
    split = dict.fromkeys(robust.optimize().solution, 0) | {
        "flow[s,t,0]": 0.5,
        "flow[s,t,1]": 0.5,
        "flow[s,m,0]": 1,
    }
    assert robust.check(split).rows["load[s,m]"].slack == pytest.approx(-19)


def test_portfolio_matches_enumeration(solver, env):
    means, risks = np.array([0.1, 0.09, 0.08, 0.03]), np.array([0.2, 0.05, 0.02, 0.0])
    built = builders.portfolio(means, 2, max_weight=0.5, solver=solver, env=env)
    robust = mb.attach(built.model).protect(built.rows, mb.Bands.budget(1, 1), variables=built.x, scale=risks)
    expected = max(
        means[[*pair]].mean() - risks[[*pair]].max() / 2 for pair in itertools.combinations(range(4), 2)
    )
    assert robust.optimize().objective == pytest.approx(expected)


def test_reading_knapsacks(tmp_path, env):
    (path := tmp_path / "k.txt").write_text("1\n 3 2 0\n 5 4\n 3 2 3 1 1 1 4\n 4 5\n")
    (problem,) = builders.read_knapsacks(path)
    assert mb.attach(builders.knapsack(*problem, env=env).model).optimize().objective == 8
    path.write_text("1\n 3 2 0\n 5 4 3 2")
    with pytest.raises(mb.InputError, match="announces 1"):
        builders.read_knapsacks(path)


def test_petersens_published_optima(public, env):
    problems = builders.read_knapsacks(public / "data" / "mknap" / "mknap1.txt")
    optima = [
        mb.attach(builders.knapsack(*problem, env=env).model).optimize().objective for problem in problems[:2]
    ]
    assert optima == pytest.approx([3800, 8706.1])
