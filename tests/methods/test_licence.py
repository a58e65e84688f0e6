import gurobipy as gp
import pytest

import mb_lazy as mb
from mb_lazy import builders

from ..statements.named_data.cases import traced


@pytest.fixture
def size_limited(env):
    with gp.Model(env=env) as probe:
        probe.addVars(2001)
        try:
            probe.optimize()
        except gp.GurobiError:
            return
    pytest.skip("needs Gurobi's size-limited licence")


def test_the_licence_message_names_sizes_and_ways_out(size_limited, env):
    built = builders.power_assignment(95, 153, 11, env=env)
    robust = mb.attach(built.model).protect(built.rows, mb.Bands([-0.1, 0.1], upper=[2, 2]))
    with pytest.raises(
        mb.LicenceError, match=r"2,000 rows.*153 rows and 95 columns.*3,519 rows.*'cuts'.*HiGHS"
    ):
        robust.optimize("compact")
    assert robust.optimize().status == "optimal"


@pytest.mark.parametrize("method", ["auto", "cuts"])
def test_cuts_make_room_for_each_other_within_the_licence(size_limited, method, env):
    def solved(solver):
        built = builders.power_assignment(60, 1900, 8, solver=solver, env=env)
        return mb.attach(built.model).protect(built.rows, mb.Bands.budget(0.15, 3)).optimize(method)

    assert solved("gurobi").objective == pytest.approx(solved("highs").objective, rel=1e-5)


def test_auto_turns_to_highs_beyond_the_licence(size_limited, env, tmp_path):
    builders.power_assignment(30, 2100, 5, env=env).model.write(str(tmp_path / "big.lp"))
    (tmp_path / "u.toml").write_text('[[protect]]\nrows = "serve[*]"\ndeviation = 0.1\ngamma = 2\n')
    result = mb.solve_file(tmp_path / "big.lp", tmp_path / "u.toml")
    assert (result.status, result.solver, next(iter(result.solution))) == ("optimal", "highs", "power[0]")
    with pytest.raises(mb.LicenceError, match="2,100 rows"):
        mb.solve_file(tmp_path / "big.lp", tmp_path / "u.toml", solver="gurobi")


@pytest.mark.slow
def test_rules_that_outgrow_the_licence_point_to_highs_without_using_up_the_time(size_limited):
    with pytest.raises(mb.LicenceError, match="solver='highs'"):
        traced("production").optimize(time_limit=60)


def test_the_error_tells_the_users_size_from_what_rules_add(size_limited, model):
    x = model.addVars(50, obj=1)
    model.addConstrs((x[j] >= 10 for j in range(50)), "need")
    robust = mb.attach(model).protect_against("demand", mb.Bands.budget(0.1, 2), rhs="need*").adapt(x)
    with pytest.raises(
        mb.LicenceError, match=r"has 50 rows and 50 columns, to which .* add 50 and 2,500.*on="
    ):
        robust.optimize()
