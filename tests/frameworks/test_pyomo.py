"""What only Pyomo has: blocks, fixed variables, deactivation, and mutable Params as named data."""

import numpy as np
import pytest

import mb_lazy as mb

from ..conftest import batches

pyo = pytest.importorskip("pyomo.environ")
ALL_UP = mb.Bands.budget(0.25, 9)


def plants():
    """Each plant earns 1 for each unit, and has room for 10 times its number."""
    m = pyo.ConcreteModel()
    m.plant = pyo.Block([1, 2, 11])
    for k, plant in m.plant.items():
        plant.make = pyo.Var(["a", "b c"], domain=pyo.NonNegativeReals)
        plant.room = pyo.Constraint(expr=pyo.quicksum(plant.make.values()) <= 10 * k)
    m.profit = pyo.Objective(expr=sum(m.plant[:].make[:]) + 7, sense=pyo.maximize)
    return m


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (lambda m: m.plant, 112),
        (lambda m: "plant", 112),
        (lambda m: m, 112),
        (lambda m: m.plant[:].room, 112),
        (lambda m: "plant[*].room", 112),
        (lambda m: pyo.Reference(m.plant[:].room), 112),
        (lambda m: m.component_data_objects(pyo.Constraint), 112),
        (lambda m: m.plant[1], 138),
        (lambda m: "plant[1]", 138),
        (lambda m: m.plant[2].room, 136),
    ],
)
def test_blocks(rows, expected):
    m = plants()
    result = mb.attach(m).protect(rows(m), ALL_UP).optimize()
    assert pyo.value(m.profit) == pytest.approx(result.objective) == expected + 7
    assert list(result.solution) == [v.name for v in m.component_data_objects(pyo.Var)]


def test_deactivated_parts_count_once_they_are_active():
    m = plants()
    m.limit = pyo.ConstraintList()
    m.limit.add(sum(m.plant[2].make[:]) <= 10).deactivate()
    m.other = pyo.Objective(expr=0)
    m.other.deactivate()
    robust = mb.attach(m).protect([m.plant[1].room, m.limit[1]], ALL_UP)
    assert robust.optimize().objective == pytest.approx(8 + 20 + 110 + 7)
    m.limit[1].activate()
    assert robust.optimize().objective == pytest.approx(8 + 8 + 110 + 7)
    m.plant[11].deactivate()  # its variables stay in the objective
    assert robust.optimize().status == "unbounded"
    with pytest.raises(mb.InputError, match="deactivated"):
        robust.protect(m.plant[11].room, ALL_UP)


def test_members_added_later_are_protected_with_their_component():
    m = plants()
    m.limit = pyo.ConstraintList()
    m.limit.add(sum(m.plant[1].make[:]) <= 5)
    robust = mb.attach(m).protect(m.limit, ALL_UP)
    m.limit.add(sum(m.plant[2].make[:]) <= 5)
    assert robust.optimize().objective == pytest.approx(4 + 4 + 110 + 7)


def with_a_fixed_variable():
    m = pyo.ConcreteModel()
    m.x, m.y, m.idle = pyo.Var(), pyo.Var(bounds=(0, 1)), pyo.Var(initialize=3)
    m.y.fix(2)
    m.cap = pyo.Constraint(expr=m.x + 3 * m.y <= 10)
    m.goal = pyo.Objective(expr=m.x, sense=pyo.maximize)
    return m


def test_a_fixed_variable_keeps_an_uncertain_coefficient_and_an_idle_one_its_value():
    m = with_a_fixed_variable()
    robust = mb.attach(m).protect(m.cap, ALL_UP)
    assert robust.optimize().objective == pytest.approx(10 / 1.25 - 6)
    assert (m.y.fixed, m.y.value, m.idle.value, m.idle.stale, m.x.stale) == (True, 2, 3, True, False)
    assert robust.check().is_robust
    m.y.unfix()
    assert robust.optimize().objective == pytest.approx(8)


def test_a_fixed_factor_is_a_number():
    m = with_a_fixed_variable()
    m.product = pyo.Constraint(expr=m.y**2 * m.x <= 5)
    robust = mb.attach(m).protect(m.product, ALL_UP)
    assert robust.optimize().objective == pytest.approx(1)
    with pytest.raises(mb.UnsupportedError, match="'y' stands in a nonlinear part"):
        robust.protect_against("y", ALL_UP, fixed=m.y).optimize()


def disjunction(m):
    from pyomo.gdp import Disjunction

    return Disjunction(expr=[[m.x <= 1], [m.x >= 9]])


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (lambda m: pyo.Constraint(expr=m.x * m.idle <= 1), r"'part' is not linear, because of x\*idle"),
        (
            lambda m: pyo.Constraint(expr=pyo.exp(m.x) + m.y <= 1),
            r"'part' is not linear, because of exp\(x\)",
        ),
        (lambda m: pyo.Objective(expr=m.x), "Both 'goal' and 'part'"),
        (lambda m: pyo.SOSConstraint(var=m.many, sos=1), "'part' is a SOSConstraint"),
        (disjunction, "'part.*' is a Disjunct"),
        (lambda m: pyo.Var(domain=pyo.RangeSet(0, 8, 2)), "The domain of 'part'"),
        (lambda m: pyo.Constraint(expr=pyo.inequality(m.idle, m.x, 4)), "'part' is a range with a variable"),
        (lambda m: pyo.Constraint(expr=float("nan") * m.x <= 1), "coefficient of 'x' in row 'part' is nan"),
        (
            lambda m: pyo.Constraint(expr=m.unset * m.x <= 1),
            "'part' holds a number that cannot be worked out",
        ),
    ],
)
def test_refusals_name_the_part_and_leave_the_model(part, message):
    m = with_a_fixed_variable()
    m.many, m.unset = pyo.Var([1, 2], bounds=(0, 1)), pyo.Param(mutable=True)
    m.part = part(m)
    with pytest.raises(mb.InputError, match=message):
        mb.attach(m)
    assert m.y.fixed


def test_transformed_disjunctions_and_piecewise_functions_are_linear():
    m = with_a_fixed_variable()
    m.x.setlb(0), m.x.setub(20)
    m.part, m.gain = disjunction(m), pyo.Var()
    m.curve = pyo.Piecewise(
        m.gain, m.x, pw_pts=[0, 2, 20], f_rule=[0, 6, 7], pw_constr_type="EQ", pw_repn="INC"
    )
    m.goal.set_value(m.gain)
    pyo.TransformationFactory("gdp.bigm").apply_to(m)
    assert mb.attach(m).protect(m.cap, ALL_UP).optimize().objective == pytest.approx(3)


def test_only_concrete_models():
    with pytest.raises(mb.InputError, match="create_instance"):
        mb.attach(pyo.AbstractModel())

    class Own(pyo.ConcreteModel):
        pass

    m = Own()
    m.x = pyo.Var(bounds=(1, 2))
    m.goal = pyo.Objective(expr=m.x)
    assert mb.attach(m).optimize().objective == 1


def random_model(seed, a, b):
    """Both are dicts, which become mutable Params."""
    random, m = np.random.default_rng(seed), pyo.ConcreteModel()
    m.a, m.b = (pyo.Param(list(values), initialize=values, mutable=True) for values in (a, b))
    m.other = pyo.Param(initialize=2.0, mutable=True)
    entries = [*m.a.values(), *m.b.values()]

    def number(base):
        first, second = (entries[k] for k in random.integers(0, len(entries), 2))
        forms = [
            base,
            base + first,
            base + (first - second) / m.other,
            base + 0.5 * m.other * first,
            -(first - 2 * base),
        ]
        return forms[random.integers(len(forms))]

    m.x = pyo.Var(range(4), domain=pyo.NonNegativeReals, bounds=lambda *_: (0, number(6)))
    m.x[3].fix(1)
    m.shared = pyo.Expression(expr=number(3) * (m.x[0] + m.x[3]) + number(1))
    m.spare = pyo.Var(bounds=(0, number(2)))
    m.rows = pyo.ConstraintList()
    for _ in range(2):
        m.rows.add(sum(number(3) * x for x in m.x.values()) + m.shared <= number(40))
    m.rows.add((number(-8), m.x[0] - number(2) * m.x[1] + number(1), number(8)))
    m.rows.add(number(4) * m.x[1] + number(3) >= m.x[2] + m.spare)
    m.goal = pyo.Objective(
        expr=sum(number(3) * x for x in m.x.values()) + m.spare + number(2), sense=pyo.maximize
    )
    return m


@pytest.mark.parametrize("first", batches(100, 4, quick=1))
def test_params_give_what_tracing_gives(first):
    data = {"a": {1: 1.0, 2: 2.0}, "b": {("p", 1): 1.5, ("q", 1): 0.5}}
    for seed in range(first, first + 4):
        results = []
        for robust in (
            mb.attach(random_model(seed, **data)),
            mb.trace(lambda a, b, seed=seed: random_model(seed, a, b), **data),
        ):
            robust.protect_against("a", mb.Bands.budget(0.3, 1))
            robust.protect_against("b", mb.Bands([-0.2, 0.4], upper=[1, 1]))
            results.append((robust.adapt("spare") if seed % 2 else robust).optimize())
        assert results[0].status == results[1].status == "optimal", seed
        assert results[0].objective == pytest.approx(results[1].objective), seed
        assert results[0].data == results[1].data


def newsvendor():
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(["north", "south"], default=10, mutable=True, within=pyo.PositiveIntegers)
    m.share = pyo.Param(initialize=1.0, mutable=True)
    m.cost = pyo.Param(initialize=2)
    m.buy = pyo.Var(domain=pyo.NonNegativeReals)
    m.cover = pyo.Constraint(expr=m.buy >= m.share * sum(m.demand[:]))
    m.spend = pyo.Objective(expr=m.cost * m.buy)
    return m


def test_a_param_is_followed_through_edits():
    m = newsvendor()
    robust = mb.attach(m).protect_against(m.demand, mb.Bands.budget(0.25, 1))
    assert robust.optimize().objective == pytest.approx(2 * 22.5)
    m.demand["north"], m.demand["south"] = 16, 4  # the model's own numbers stay the same
    assert robust.optimize().objective == pytest.approx(2 * 24)
    m.share = 2
    assert robust.optimize().objective == pytest.approx(2 * 48)
    m.cover.set_value(m.buy >= 40)
    assert robust.optimize().objective == pytest.approx(2 * 40)
    assert [p.value for p in m.demand.values()] == [16, 4]


@pytest.mark.parametrize(
    ("name", "row", "message"),
    [
        ("demands", None, "Did you mean 'demand'"),
        ("cost", None, "mutable=True"),
        (
            "share",
            None,
            r"(share and demand\[north\]|demand\[north\] and share) meet in the right-hand side of row 'cover'",
        ),
        (
            "demand",
            lambda m: m.buy / m.demand["north"] <= 9,
            r"demand\[north\] does not enter the coefficient of 'buy'",
        ),
        (
            "demand",
            lambda m: m.buy <= m.demand["south"] ** 2,
            r"demand\[south\] does not enter .* row 'odd' affinely",
        ),
        ("demand", lambda m: m.buy ** (m.demand["south"] - 9) <= 99, "does not enter row 'odd' affinely"),
    ],
)
def test_params_that_cannot_be_uncertain(name, row, message):
    m = newsvendor()
    robust = mb.attach(m).protect_against("demand", mb.Bands.budget(0.25, 1))
    if row:
        m.odd = pyo.Constraint(expr=row(m))
    with pytest.raises(mb.InputError, match=message):
        robust.protect_against(name, mb.Bands.budget(0.25, 1))
    if row:
        robust.protect_against(name, mb.Bands.budget(0.25, 1), certain=m.odd)
        assert robust.optimize().objective == pytest.approx(45)


def test_a_param_as_the_scale():
    m = newsvendor()
    m.spread = pyo.Param(["south", "north"], initialize={"south": 3, "north": 1}, mutable=True)
    robust = mb.attach(m).protect_against("demand", mb.Bands.budget(1, 1), scale=m.spread)
    assert robust.optimize().objective == pytest.approx(2 * 23)


def test_a_bound_is_affine_while_it_stays_inside_the_domain():
    m = newsvendor()
    m.cover.deactivate()
    m.buy.setlb(m.demand["north"] - 6)
    robust = mb.attach(m).protect_against("demand", mb.Bands.budget(0.25, 1))
    assert robust.optimize().objective == pytest.approx(2 * 6.5)
    with pytest.raises(mb.UnsupportedError, match="past the end of its domain"):
        robust.protect_against("demand", mb.Bands.budget(0.5, 1))


def test_a_param_in_each_block_and_rules_that_see_the_past():
    m = pyo.ConcreteModel()
    m.week = pyo.Block([1, 2, 3])
    for t, week in m.week.items():
        week.demand, week.make = pyo.Param(initialize=10 * t, mutable=True), pyo.Var(bounds=(0, 99))
        week.enough = pyo.Constraint(
            expr=sum(m.week[s].make - m.week[s].demand for s in range(1, t + 1)) >= 0
        )
    m.cost = pyo.Objective(expr=sum((4 - t) * m.week[t].make for t in m.week))
    robust = mb.attach(m).protect_against("demand", mb.Bands.budget(0.1, 3))
    result = robust.adapt(m.week[:].make, on={"demand": mb.past()}).optimize()
    assert result.data == {"demand": {"1": 10, "2": 20, "3": 30}}
    assert result.objective == pytest.approx(1.1 * (30 + 40 + 30))
    # Each week makes its own worst case, less what the week before did not need.
    assert list(result.decide(demand=[9, 22, 30]).values()) == pytest.approx([11, 20, 33])
