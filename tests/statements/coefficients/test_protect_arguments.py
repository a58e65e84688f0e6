"""What `protect` accepts and refuses."""

import numpy as np
import pytest
import scipy.sparse

import mb_lazy as mb

from ...enumeration import Row
from ...models import build, knapsack

NAN = float("nan")
ONE = mb.Bands([0.5], upper=[1])


@pytest.mark.parametrize(
    ("arguments", "deviation"),
    [
        ({}, 6),
        ({"variables": ["x3", "x4"]}, 3),
        ({"scale": 2}, 1),
        ({"scale": {"X1": 8}}, 4),
        ({"scale": [0, 0, 0, 10, 0]}, 5),
        ({"scale": [4, 6], "variables": ["x4", "x0"]}, 3),
        ({"scale": scipy.sparse.csr_array([[0, 0, 7, 0, 0]])}, 3.5),
        ({"scale": {"x1": 8, "rhs": -20}, "rhs": True}, 10),
        ({"table": {"x0": [1], "x1": [(-1, 2.5)]}}, 2.5),
        ({"table": np.arange(5.0)[:, None]}, 4),
        ({"groups": {"pair": ["x1", "x2"]}}, 8),
        ({"groups": {"pair": ["x1", "x2"]}, "scale": {"pair": 3}}, 3),
        ({"groups": [["x1", "x2"], ["x3"]], "table": [[4], [7]]}, 8),
        ({"exact": "integer", "rhs": True}, 0),
    ],
)
def test_ways_to_size_a_deviation(arguments, deviation, solver, env):
    robust = mb.attach(build(knapsack(), solver, env)[0]).protect("r0", ONE, **arguments)
    row = robust.check([1] * 5).rows["r0"]
    assert row.nominal_slack - row.slack == pytest.approx(deviation)


@pytest.mark.parametrize(
    ("rows", "bands", "arguments", "message"),
    [
        ("rr0", ONE, {}, "No row matches 'rr0'. Did you mean 'r0'"),
        ("cap*", ONE, {}, "No row matches"),
        ([], ONE, {}, "rows is empty"),
        (None, ONE, {}, "protect_objective"),
        ([1.5], ONE, {}, "holds a float"),
        ("r2", ONE, {}, "'r2' is an equality.*protect_against.*adapt"),
        ("?2", ONE, {}, "only equalities"),
        ("r0", [0.1], {}, "bands is a list"),
        ("r0", mb.Bands([0.1], lower=[6]), {}, "5 uncertain coefficients in row 'r0'.*lower_share"),
        ("r0", mb.Bands([0.1], lower=[3], upper_share=[0.2]), {}, "exceeds its upper"),
        ("r0", mb.Bands([0.1], out_of=3), {}, "fitted for 3"),
        ("r0", ONE, {"variables": "y*"}, "No variable matches"),
        ("r0", ONE, {"exact": "units"}, "Did you mean 'unit'"),
        ("r0", ONE, {"scale": [1, 2]}, "2 entries but the model has 5"),
        ("r0", ONE, {"scale": np.ones((2, 5))}, "2 rows but 1"),
        ("r0", ONE, {"scale": {"x0": NAN}}, r"scale\['x0'\] is nan"),
        ("r0", ONE, {"scale": {"x9": 1}}, "'x9', which is no variable"),
        ("r0", ONE, {"scale": {"x0": 1}, "rhs": True}, "key 'rhs'"),
        ("r0", ONE, {"scale": 1, "table": [[1]] * 5}, "drop one"),
        ("r0", ONE, {"table": {"x0": [1, 2]}}, "2 deviations but there are 1"),
        ("r0", ONE, {"table": np.broadcast_to(0.0, (10**8, 1))}, "above the limit"),
        ("r0", ONE, {"groups": [["x0"], ["x0", "x1"]]}, "one group at most"),
        ("r0", mb.Bands([1e300]), {}, "units of the deviations"),
        ("r0", ONE, {"rhs": 0.1}, "True or False"),
    ],
)
def test_bad_protection_is_refused_and_leaves_no_trace(rows, bands, arguments, message, solver, env):
    case = knapsack()
    case.rows.append(Row([2, 2, 0, 0, 0], 2, 2))
    robust = mb.attach(build(case, solver, env)[0])
    with pytest.raises(mb.InputError, match=message):
        robust.protect(rows, bands, **arguments)
    assert not robust.check([0] * 5).rows


def test_objects_of_another_model(solver, env):
    (model, _, _), (_other, x, rows) = build(knapsack(), solver, env), build(knapsack(), solver, env)
    robust = mb.attach(model)
    for _ in range(2):
        with pytest.raises(mb.InputError, match=r"row .* another model"):
            robust.protect(rows, ONE)
        with pytest.raises(mb.InputError, match=r"variable .* another model"):
            robust.protect("r0", ONE, scale={x[0]: 1})
        _other.optimize()


def test_bad_choices(env):
    with pytest.raises(mb.InputError, match="solve_file"):
        mb.attach("model.mps")
    robust = mb.attach(build(knapsack(), "gurobi", env)[0])
    for arguments in (
        {"method": "cut"},
        {"separation": "nx"},
        {"node_cuts": True},
        {"time_limit": -1},
        {"callback": 3},
    ):
        with pytest.raises(mb.InputError, match=next(iter(arguments))):
            robust.optimize(**arguments)
