"""Data as people hold it, and rows that are named after it."""

import array
import collections
import dataclasses
import types
from collections.abc import Mapping, MutableMapping
from decimal import Decimal

import gurobipy as gp
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import mb_lazy as mb

pytestmark = pytest.mark.filterwarnings("error::mb_lazy.ModelWarning")
ALL = mb.Bands.budget(0.1, 9)
Order = collections.namedtuple("Order", "name size")
RECORD = [("name", "U3"), ("size", int)]


@dataclasses.dataclass(frozen=True, slots=True)
class Item:
    name: str
    size: float
    urgent: bool = False


class Table(Mapping):
    def __init__(self, **sizes):
        self.sizes = sizes

    __getitem__ = lambda self, key: self.sizes[key]  # noqa: E731
    __iter__ = lambda self: iter(self.sizes)  # noqa: E731
    __len__ = lambda self: len(self.sizes)  # noqa: E731


class Ledger(Table, MutableMapping):
    __setitem__ = lambda self, key, value: self.sizes.update({key: value})  # noqa: E731
    __delitem__ = lambda self, key: self.sizes.pop(key)  # noqa: E731


def values(d):
    return d.values()


def sizes(d):
    return [record["size"] for record in d]


def attributes(d):
    return [record.size for record in d]


FORMS = [
    (lambda a, b: collections.Counter(a=a, b=b), values, "b"),
    (lambda a, b: collections.ChainMap({"a": a}, {"b": b}), lambda d: [d["a"], d["b"]], "b"),
    (lambda a, b: Table(a=a, b=b), values, "b"),
    (lambda a, b: Ledger(a=a, b=b), values, "b"),
    (lambda a, b: collections.deque([a, b], 2), list, "1"),
    (lambda a, b: collections.UserList([a, b]), list, "1"),
    (lambda a, b: array.array("i", [a, b]), list, "1"),
    (lambda a, b: range(a, b + 1, b - a), list, "1"),
    (lambda a, b: {"a": a, "b": b}.values(), list, "1"),
    (lambda a, b: [Decimal(a), Decimal(b)], lambda d: [float(v + Decimal(0)) for v in d], "1"),
    (lambda a, b: pd.Index([a, b]), lambda d: d.to_list(), "1"),
    (lambda a, b: pd.Series([a, b], dtype="Int64"), list, "1"),
    (lambda a, b: pd.Series({"name": "x", "a": a, "b": b}), lambda d: [d["a"], d["b"]], "b"),
    (lambda a, b: [{"name": "x", "size": a}, {"name": None, "size": b}], sizes, "1,size"),
    (lambda a, b: [("x", a), ("y", b)], lambda d: dict(d).values(), "1,1"),
    (lambda a, b: [Order("x", a), Order("y", b)], attributes, "1,size"),
    (lambda a, b: [Item("x", a), Item("y", b)], attributes, "1,size"),
    (lambda a, b: types.SimpleNamespace(name="x", items=[a, b]), lambda d: d.items, "items,1"),
    (lambda a, b: np.array([("x", a), ("y", b)], RECORD), lambda d: d["size"], "1,size"),
    (lambda a, b: np.rec.array([("x", a), ("y", b)], RECORD), sizes, "1,size"),
    (lambda a, b: np.array([["x", a], ["y", b]], object), lambda d: d[:, 1], "1,1"),
    (
        lambda a, b: pd.DataFrame({"name": ["x", None], "size": [a, b], "day": pd.Timestamp(0), "on": True}),
        lambda d: d[d.on & (d.day.dt.year > 0)]["size"],
        "1,size",
    ),
]


def needing(amounts, env):
    model = gp.Model(env=env)
    for k, amount in enumerate(amounts):
        model.addConstr(model.addVar(obj=k + 1, name=f"x{k}") == amount)
    return model


@pytest.mark.parametrize(("form", "read", "second"), FORMS)
def test_data_and_all_that_is_shaped_like_it(form, read, second, env):
    data = form(10, 20)
    robust = mb.trace(lambda d: needing(read(d), env), data).protect_against("d", ALL).adapt("x*")
    result = robust.optimize()
    assert result.objective == pytest.approx(55)
    assert result.decide(d=form(11, 23)) == pytest.approx({"x0": 11, "x1": 23})
    assert result.decide(d={second: 23}) == pytest.approx({"x0": 10, "x1": 23})
    assert robust.protect_against("d", ALL, scale=form(30, 70)).optimize().objective == pytest.approx(67)
    assert robust.protect_against("d", ALL, table={second: [4]}).optimize().objective == pytest.approx(58)
    assert list(read(data)) == [10, 20]


def test_a_table_shaped_like_records_and_a_misspelt_field(env):
    robust = mb.trace(lambda d: needing(attributes(d), env), [Order("x", 10), Order("y", 20)]).adapt("x*")
    robust.protect_against("d", ALL, table=[Order("x", [1]), Order("y", [3])])
    assert robust.optimize().objective == pytest.approx(57)
    with pytest.raises(mb.InputError, match="lacks"):
        robust.protect_against("d", ALL, scale={0: {"sise": 1}})


def test_a_frame_with_a_repeated_index_and_a_column_of_positions(env):
    frame = pd.DataFrame({"name": ["x", "y"], "at": [1, 0], "size": [10, 20]}, index=[7, 7])
    robust = mb.trace(lambda d: needing([d["size"].iloc[k] for k in d["at"]], env), frame).adapt("x*")
    assert robust.protect_against("d", ALL, scale=frame[["size"]]).optimize().objective == pytest.approx(44)


def test_numbers_that_cannot_be_reached_are_not_passed_over(env):
    data = {"size": 10, "matrix": scipy.sparse.eye_array(2)}
    with pytest.warns(mb.ModelWarning, match=r"d\[matrix\] stays certain.*toarray"):
        mb.trace(lambda d: needing([d["size"]], env), data).protect_against("d", ALL)
    with pytest.raises(mb.InputError, match="holds no numbers"):
        mb.trace(lambda d: needing([float(d["size"])], env), {"size": "10"}).protect_against("d", ALL)


@pytest.mark.parametrize("demand", [{"a": 10, "b": 20}, {0: 10.0, 1: 20.0}, pd.Series([10, 20])])
def test_rows_and_variables_named_after_the_values(demand, env):
    def build(demand):
        model = gp.Model(env=env)
        x = model.addVars(list(demand.items()), obj=1, name="x")
        model.addConstrs((x[k, amount] >= amount for k, amount in demand.items()), "need")
        model.addGenConstrMax(model.addVar(), x.values())
        return model

    assert mb.trace(build, demand).protect_against("demand", ALL).optimize().objective == pytest.approx(33)


@pytest.mark.parametrize("keys", ["ab", (0, 1), (0.5, 1.5)])
def test_rows_that_change_their_order_are_refused(keys, env):
    def build(demand):
        model = gp.Model(env=env)
        x, ranked = model.addVars(keys, obj=1), sorted(demand, key=demand.get)
        model.addConstrs((x[k] >= demand[k] for k in ranked), "need")
        return model

    with pytest.raises(mb.UnsupportedError, match="comes, goes or moves"):
        mb.trace(build, dict(zip(keys, [10, 10.5], strict=True))).protect_against("demand", ALL)


@pytest.mark.parametrize("row", [1e-8, 1, 1e6])
@pytest.mark.parametrize("unit", [1e-8, 1, 1e12])
def test_units_do_not_matter(unit, row, env):
    def build(d):
        return needing([row * (d[0] + 2 * d[1]) / unit, d[0] + d[1] - d[0] - d[1]], env)

    robust = mb.trace(build, [0.37 * unit, 0.21 * unit]).protect_against("d", ALL).adapt("x0")
    rules = robust._statements.problem().named.cells
    assert sorted(set(rules.slope * unit / row)) == pytest.approx([1, 2])


def test_what_is_certain_keeps_its_type(env):
    def build(d, weeks, pairs):
        return needing([d["size"][d["order"][weeks.start]], pairs.get_level_values("to")[0]], env)

    pairs = pd.MultiIndex.from_tuples([(0, 1)], names=["from", "to"])
    robust = mb.trace(build, {"size": [10, 20], "order": np.array([1, 0])}, range(2), pairs).adapt("x0")
    assert robust.protect_against("d", ALL, scale={"size": [10, 20]}).optimize().objective == pytest.approx(
        24
    )
