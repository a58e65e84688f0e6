"""What a notebook's user sees."""

import html.parser

import pulp
import pyomo.environ as pyo
import pytest
import scipy.stats

import mb_lazy as mb

from ..statements.named_data.cases import traced

NAME, BANDS = "<img src=x onerror=alert(1)> $a$ & b", mb.Bands.budget(0.2, 1)


@pytest.fixture
def robust(solver, env):
    names = [NAME, *(f"row{k}" for k in range(59))]
    built = mb.builders.from_matrices(
        [3, 2], [[2, 1]] * 60, range(12, 72), maximize=True, row_names=names, solver=solver, env=env
    )
    return mb.attach(built.model).protect("*", BANDS)


def parsed(text):
    parser, tags, data = html.parser.HTMLParser(), set(), []
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), data.append
    parser.feed(text)
    return tags, "".join(data)


def test_reprs_are_short_and_tables_keep_names_as_text(robust):
    result, noise = robust.optimize(), scipy.stats.norm(0, 0.3)
    tables = [robust.check(), robust.shadow_prices(), robust.describe(), robust.simulate(noise)]
    tables.append(mb.Conflict(tuple(robust.check().rows), (), True))
    others = [
        robust,
        result,
        result.stats,
        robust.check().rows,
        robust.sweep(noise),
        BANDS,
        traced("depots").optimize(),
    ]
    others += [mb.builders.power_assignment(9, 30, 3), mb.UncertainMatrix([[1] * 99], 1, BANDS)]
    others.append(mb.Bands.from_distribution(noise, 20))
    assert [text for text in map(repr, tables + others) if len(text) > 200 or " at 0x" in text] == []
    for table in tables:
        tags, text = parsed(table._repr_html_())
        assert NAME in text
        assert {"table", "td"} <= tags <= {"p", "table", "thead", "tbody", "tr", "th", "td", "span"}


def test_a_cell_can_run_twice(robust):
    robust.optimize()
    with pytest.raises(mb.InputError, match="replace=True"):
        mb.attach(robust.model)
    assert mb.attach(robust.model, replace=True).optimize().objective == pytest.approx(24)
    with pytest.raises(mb.InputError, match="detached"):
        robust.optimize()


def test_the_price_of_robustness(robust):
    result, nominal = robust.optimize(), robust.nominal()
    # With x = y / 2 the two terms are equal, and only one of them can rise.
    best = max(2 * 12 / 1.2, 3.5 * 12 / 2.2)
    assert (result.objective, nominal.objective) == pytest.approx((best, 24))
    assert result.price(nominal) == pytest.approx(1 - best / 24)
    assert robust.check().objective == pytest.approx(best)


def test_rounding_noise_prints_as_zero(env):
    built = mb.builders.from_matrices([1, 1], [[0.1, 0.2]], 0.33, env=env)
    check = mb.attach(built.model).protect("*", mb.Bands([0.1])).check([1, 1])
    assert 0 < abs(check.rows["row[0]"].slack) < 1e-15
    assert "e-" not in str(check) + repr(check) + check._repr_html_() + repr(check.rows["row[0]"])


def test_objects_of_pyomo_and_pulp_are_refused_by_a_solvers_model(robust):
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2])
    m.cap = pyo.Constraint([1, 2], rule=lambda m, k: m.x[k] <= 1)
    problem = pulp.LpProblem()
    for tool, call in (
        ("Pyomo", lambda: robust.protect(m.cap, BANDS)),
        ("Pyomo", lambda: robust.protect([m.cap[1]], BANDS)),
        ("Pyomo", lambda: robust.adapt(m.x)),
        ("Pyomo", lambda: robust.protect_against("d", BANDS, rhs=m.cap)),
        ("PuLP", lambda: robust.protect(problem.add_variable("x") <= 1, BANDS)),
    ):
        with pytest.raises(mb.InputError, match=f"attach to the {tool} model itself"):
            call()
