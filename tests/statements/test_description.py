import pytest

import mb_lazy as mb

from .named_data.cases import WEEKS, inventory, traced


@pytest.mark.filterwarnings("ignore::mb_lazy.ModelWarning")
def test_protections(solver, env):
    built = mb.builders.from_matrices(
        [4, 0, -9],
        [[2, 1, -6], [1, 1, 0], [5, 3, 0], [1, 2, 3]],
        9,
        sense=["<=", "<=", ">=", "=="],
        row_names=["a", "b", "c", "d"],
        solver=solver,
        env=env,
    )
    robust = mb.attach(built.model).protect("*", mb.Bands([0.1, -0.2], upper=[1, 0]), exact="unit")
    robust.protect("c", mb.Bands([2]), scale=0.5, rhs=True).protect_objective(mb.Bands.budget(0.5, 1))
    first, second, objective = robust.describe().lines
    assert (first.rows, first.coefficients, first.smallest, first.largest) == (("a",), 2, -6, 2)
    assert first.largest_deviation == pytest.approx(0.6)
    assert first.notes == (
        "Skipped as equalities: 'd'.",
        "Taken over by a later call: 'c'.",
        "Left certain: 'b'.",
        "Left certain: 1 of their 3 coefficients.",
    )
    assert (second.coefficients, second.largest, second.largest_deviation, second.notes) == (3, 9, 1, ())
    assert (objective.rows, objective.coefficients, objective.largest_deviation) == (("objective",), 2, 4.5)
    assert list(robust.describe().to_pandas().rows) == ["a", "c", "objective"]


def test_named_data_before_it_can_be_solved():
    robust = mb.trace(inventory, **WEEKS).protect_against(
        "demand", mb.Bands.budget(2, 2), scale=[1, 0, 3, 1, 1]
    )
    description = robust.describe()
    (line,) = description.lines
    assert line.rows == ("balance[0]", "balance[2]", "balance[3]", "balance[4]")
    assert (line.coefficients, line.smallest, line.largest, line.largest_deviation) == (4, 40, 80, 6)
    assert line.notes == ("Left certain: 'demand[1]'.",)
    assert "Cannot be solved yet" in str(description) and "'stock[0]'" in str(description)
    assert "Cannot" not in str(robust.adapt("stock*").describe())


def test_a_budget_that_changes_nothing_is_pointed_out():
    assert "changes nothing" in str(traced("pool_static").describe())
    assert "changes nothing" not in str(traced("pool_1").describe())


def test_a_mistake_in_adapt_still_gives_the_table():
    robust = traced("in_bounds").adapt("make*", on={"sails": [0]})
    assert robust.describe().lines[0].coefficients == 4 and "Did you mean 'sales'" in str(robust.describe())
    robust = traced("in_bounds").protect_objective(mb.Bands.budget(0.1, 1))
    assert len(robust.describe().lines) == 2 and "product of two" in str(robust.describe())
