"""However the data gets from the argument to a row, that row is protected, and the user's objects stay as they were."""

import dataclasses
import functools

import gurobipy as gp
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import mb_lazy as mb

pytestmark = pytest.mark.filterwarnings("error::mb_lazy.ModelWarning")
ALL, DEMAND = mb.Bands.budget(0.1, 2), [10.0, 20.0]
SHARED = {}


def two_rows(env, direct, indirect):
    """Costs 33 if both rows are protected, and 31 if only the first is."""
    model = gp.Model(env=env)
    model.addConstr(model.addVar(obj=1) >= direct, "direct")
    model.addConstr(model.addVar(obj=1) >= indirect, "indirect")
    return model


class Part:
    __slots__ = ("model", "owner")


class Planner:
    def __init__(self, env, way):
        self.env, self.way, self.demand, self.memo = env, way, DEMAND, {}
        self.part, self.graph = Part(), nx.path_graph(2)
        self.array, self.frame = np.zeros(2), pd.DataFrame({"name": ["a", "b"]})
        self.part.owner, self.getter = self, lambda k: self.demand[k]

    @functools.cached_property
    def last(self):
        return self.demand[1]

    @functools.cache  # noqa: B019
    def at(self, k):
        return self.demand[k]

    @property
    @functools.cache  # noqa: B019
    def second(self):
        return self.demand[1]

    def __call__(self, demand):
        self.demand = self.array[:] = self.frame["demand"] = SHARED["demand"] = demand
        self.part.model = self.graph.nodes[0]["model"] = two_rows(self.env, demand[0], self.way(self))
        return self.part


@functools.cache
def shared_demand(k):
    return SHARED["demand"][k]


WAYS = [
    lambda p: p.getter(1),
    lambda p: p.part.owner.demand[1],
    lambda p: p.memo.setdefault("last", p.demand[1]),
    lambda p: p.last,
    lambda p: p.second,
    lambda p: p.at(1),
    lambda p: shared_demand(1),
    lambda p: p.array[1],
    lambda p: p.frame["demand"][1],
]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    "wrap", [lambda p: p, lambda p: p.__call__, functools.partial, lambda p: lambda demand: p(demand)]
)
def test_every_way_from_the_argument_to_a_row(wrap, way, env):
    planner = Planner(env, way)
    robust = mb.trace(wrap(planner), demand=DEMAND).protect_against("demand", ALL)
    assert robust.optimize().objective == pytest.approx(33)
    assert planner.part.model is planner.graph.nodes[0]["model"] is robust.model
    assert planner.demand is SHARED["demand"] is DEMAND
    assert (list(planner.array), list(planner.frame["demand"]), way(planner)) == (DEMAND, DEMAND, 20)


def test_a_refusal_leaves_the_object_as_it_was(env):
    planner = Planner(env, lambda p: p.demand[1] ** 2)
    robust = mb.trace(planner, demand=DEMAND)
    with pytest.raises(mb.UnsupportedError):
        robust.protect_against("demand", ALL)
    assert planner.part.model is robust.model
    assert list(planner.array) == DEMAND


def test_a_row_that_reads_the_original_data_is_warned_of(env):
    def build(demand):
        return two_rows(env, demand[0], DEMAND[1])

    with pytest.warns(mb.ModelWarning, match="row 'indirect' from the original 'demand'"):
        mb.trace(build, DEMAND).protect_against("demand", ALL)
    assert mb.trace(build, list(DEMAND)).protect_against("demand", ALL).optimize().objective == pytest.approx(
        31
    )


def test_a_cache_that_an_earlier_build_filled(env):
    planner = Planner(env, lambda p: p.last)
    planner(DEMAND)
    assert mb.trace(planner, DEMAND).protect_against("demand", ALL).optimize().objective == pytest.approx(33)
    planner = Planner(env, lambda p: p.memo.setdefault("all", p.demand)[1])
    planner(DEMAND)
    with pytest.warns(mb.ModelWarning, match="row 'indirect'"):
        mb.trace(planner, DEMAND).protect_against("demand", ALL)


def test_a_cache_that_has_nothing_to_do_with_the_data_stays_in_use(env):
    @functools.cache
    def load():
        print("loading")
        return 5.0

    robust = mb.trace(lambda d: two_rows(env, d, load()), 10).protect_against("d", ALL)
    assert robust.optimize().objective == pytest.approx(16)
    assert load.cache_info().misses == 1 < load.cache_info().hits


def test_a_dataclass_that_derives_numbers_and_points_back_to_itself(env):
    @dataclasses.dataclass
    class Data:
        first: float
        parts: list
        total: float = dataclasses.field(init=False)
        itself: object = None

        def __post_init__(self):
            self.total = sum(self.parts)

    data = Data(10, [15, 5])
    data.itself = data
    robust = mb.trace(lambda d: two_rows(env, d.first, d.total), data).protect_against("d", ALL)
    assert robust.optimize().objective == pytest.approx(33)
    with pytest.warns(mb.ModelWarning, match="row 'indirect'"):
        mb.trace(lambda d: two_rows(env, d.total, d.itself.first), data).protect_against("d", ALL)
    assert (data.first, data.parts, data.total) == (10, [15, 5], 20)


def test_a_class_whose_module_is_no_name_is_passed_over(env):
    odd = type("Odd", (), {"__module__": property(), "factor": 2})()

    def build(demand):
        m = gp.Model(env=env)
        m.addConstr(m.addVar(obj=1) >= odd.factor * demand)
        return m

    robust = mb.trace(build, demand=5.0).protect_against("demand", mb.Bands.budget(0.1, 1))
    assert robust.optimize().objective == pytest.approx(11)
