"""Edit and solve again: the answer is always that of the model as it now stands."""

import random

import gurobipy as gp
import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

import mb_lazy as mb

from ..enumeration import INF, Case, Row, Uncertainty, solve_by_enumeration
from ..models import BANDS, add_gurobi_row, attached, build, knapsack, random_bands

index, small = st.integers(0, 99), st.integers(-4, 9)


def shares(seed):
    """Bands that suit a row of any length, as edits change it."""
    rng = random.Random(seed)
    deviations = random_bands(rng, 2)["deviations"]
    return Uncertainty(
        {"deviations": deviations, "lower_share": [rng.choice([0, 0.5]), 0], "upper_share": [0.5, 0.3]}
    )


class Edits(RuleBasedStateMachine):
    """Each edit goes to the solver's model and to a plain description, which enumeration solves."""

    @initialize(solver=st.sampled_from(["gurobi", "highs"]), kinds=st.sampled_from(["CCC", "IIC"]))
    def start(self, solver, kinds):
        self.env, self.on_gurobi, self.added = (
            gp.Env(params={"OutputFlag": 0, "MIPGap": 0}),
            solver == "gurobi",
            0,
        )
        rows = [
            Row([3, 4, 2], upper=20, uncertainty=shares(1)),
            Row([5, 2, 3], upper=24, uncertainty=shares(2)),
        ]
        self.case = Case([4, 5, 3], [0] * 3, [6] * 3, kinds, rows, maximize=True)
        self.robust, self.x, rows = attached(self.case, solver, self.env)
        self.model, self.rows, self.names = self.robust.model, list(rows), ["r0", "r1"]

    def teardown(self):
        if hasattr(self, "env"):
            self.env.dispose()

    @rule(i=index, rhs=st.integers(-3, 40))
    def change_rhs(self, i, rhs):
        self.case.rows[i := i % len(self.rows)].upper = rhs
        if self.on_gurobi:
            self.rows[i].RHS = rhs
        else:
            self.model.changeRowBounds(i, -INF, rhs)

    @rule(i=index, j=index, value=small)
    def change_coefficient(self, i, j, value):
        self.case.rows[i := i % len(self.rows)].a[j := j % len(self.x)] = value
        self.model.chgCoeff(self.rows[i], self.x[j], value) if self.on_gurobi else self.model.changeCoeff(
            i, j, value
        )

    @rule(j=index, lower=st.integers(-3, 1), cost=small)
    def change_bound_and_cost(self, j, lower, cost):
        j %= len(self.x)
        self.case.lower[j], self.case.cost[j] = lower, cost
        if self.on_gurobi:
            self.x[j].LB = lower
            self.model.setObjective(gp.LinExpr(self.case.cost, self.x))
        else:
            self.model.changeColBounds(j, lower, 6)
            self.model.changeColCost(j, cost)

    @rule(i=index, seed=index)
    def change_bands(self, i, seed):
        self.case.rows[i := i % len(self.rows)].uncertainty = shares(seed)
        self.robust.protect(self.rows[i] if self.on_gurobi else self.names[i], mb.Bands(**shares(seed).bands))

    @rule(seed=index)
    def protect_objective(self, seed):
        self.case.objective = shares(seed)
        self.robust.protect_objective(mb.Bands(**shares(seed).bands))

    @rule(a=st.lists(small, min_size=4, max_size=4), seed=index)
    def add_row(self, a, seed):
        self.added += 1
        self.case.rows.append(row := Row(a[: len(self.x)], upper=18))
        self.names.append(f"new{self.added}")
        if self.on_gurobi:
            self.rows.append(add_gurobi_row(self.model, self.x, row, self.names[-1]))
        else:
            self.model.addRow(-INF, 18, len(row.a), np.arange(len(row.a)), np.array(row.a, float))
            self.model.passRowName(len(self.rows), self.names[-1])
            self.rows.append(None)
        self.change_bands(len(self.rows) - 1, seed)

    @precondition(lambda self: len(self.rows) > 1)
    @rule(i=index)
    def remove_row(self, i):
        i %= len(self.rows)
        self.model.remove(self.rows[i]) if self.on_gurobi else self.model.deleteRows(1, np.array([i]))
        del self.case.rows[i], self.rows[i], self.names[i]

    @precondition(lambda self: len(self.x) < 4)
    @rule(cost=small, entry=small)
    def add_variable(self, cost, entry):
        case, entries = self.case, [entry] * len(self.rows)
        case.cost, case.lower, case.upper, case.kinds = (
            [*case.cost, cost],
            [*case.lower, 0],
            [*case.upper, 6],
            case.kinds + "C",
        )
        for row in case.rows:
            row.a.append(entry)
        if self.on_gurobi:
            self.model.update()
            self.x.append(self.model.addVar(ub=6, obj=cost, column=gp.Column(entries, self.rows)))
        else:
            self.model.addCol(cost, 0, 6, len(entries), np.arange(len(entries)), np.array(entries, float))
            self.x.append(None)

    @precondition(lambda self: len(self.x) > 2)
    @rule(j=index)
    def remove_variable(self, j):
        case, j = self.case, j % len(self.x)
        self.model.remove(self.x[j]) if self.on_gurobi else self.model.deleteCols(1, np.array([j]))
        case.kinds = case.kinds[:j] + case.kinds[j + 1 :]
        for values in (self.x, case.cost, case.lower, case.upper, *(row.a for row in case.rows)):
            del values[j]

    @rule(method=st.sampled_from(["auto", "cuts", "cuts", "compact"]))
    def solve(self, method):
        result, (status, objective) = self.robust.optimize(method), solve_by_enumeration(self.case, self.env)
        assert result.status == status
        assert objective is None or result.objective == pytest.approx(objective, abs=1e-4)


TestEdits = pytest.mark.slow(Edits.TestCase)
TestEdits.settings = settings(max_examples=150, stateful_step_count=30, derandomize=True, deadline=None)


def test_valid_cuts_are_reused_after_an_edit(solver, env):
    robust, _, rows = attached(case := knapsack("CCCCC"), solver, env)
    first, again = robust.optimize("cuts"), robust.optimize("cuts")
    assert (first.stats.reused_cuts, again.objective) == (0, pytest.approx(first.objective))
    assert again.stats.cuts < first.stats.cuts
    case.rows[0].upper = 26
    rows[0].setAttr("RHS", 26) if solver == "gurobi" else robust.model.changeRowBounds(0, -INF, 26)
    edited = robust.optimize("cuts")
    assert edited.stats.reused_cuts > 0
    assert edited.objective == pytest.approx(solve_by_enumeration(case, env)[1])


def test_a_pattern_covers_rows_added_later(env):
    model, x, _ = build(knapsack(rows=knapsack().rows[1:]), "gurobi", env)
    robust = mb.attach(model).protect("r*", mb.Bands(**BANDS))
    robust.optimize()
    add_gurobi_row(model, x, knapsack().rows[0], "r_late")
    assert not robust.check().is_robust
    assert robust.optimize().objective == solve_by_enumeration(knapsack(), env)[1]


def test_deleting_an_unnamed_highs_row_is_reported():
    import highspy

    model = highspy.Highs()
    model.silent()
    x = model.addVariable()
    rows = [model.addConstr(2 * x <= 4), model.addConstr(3 * x <= 4)]
    robust = mb.attach(model).protect(rows[1], mb.Bands([0.1]))
    model.removeConstr(rows[0])
    with pytest.raises(mb.InputError, match="unnamed"):
        robust.optimize()
