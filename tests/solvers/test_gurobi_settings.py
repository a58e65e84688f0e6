"""Whatever the user set holds in every solve, in every copy, and after detaching."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import chain
from types import SimpleNamespace

import gurobipy as gp
import numpy as np
import pytest
import scipy.stats
from gurobipy import GRB

import mb_lazy as mb
from mb_lazy.solvers import host_for
from mb_lazy.solvers.gurobi.parameters import NO_OUTPUT

from .knapsacks import BUDGET, knapsacks, optimum, protected

NOISE = scipy.stats.norm(0, 0.05)
LISTERS = ("getVars", "getConstrs", "getQConstrs", "getGenConstrs", "getSOSs")
WARM_START = {"VBasis": -1, "CBasis": 0, "PStart": 0.5, "DStart": 0.5}


def public(constants):
    return [name for name in dir(constants) if not name.startswith("_")]


def set_every_attribute(model):
    """On the last bearer of each kind. Returns what Gurobi accepted."""
    accepted = []
    for lister in LISTERS:
        for name in (name for name in public(GRB.Attr) if name not in WARM_START):
            with suppress(gp.GurobiError, AttributeError):
                bearer = getattr(model, lister)()[-1]
                before = bearer.getAttr(name)
                kept = name.endswith(("Sense", "Type", "RHS"))
                bearer.setAttr(name, before if kept else name if isinstance(before, str) else 1)
                model.update()
                accepted.append((lister, name))
    return accepted


def attributes(model, which, counts):
    return {key: getattr(model, key[0])()[counts[key[0]] - 1].getAttr(key[1]) for key in which}


def copies(model):
    """The models of a scratch workspace and of a worker's."""
    host = host_for(model)
    for opening in (
        host.scratch(host.read()),
        pickle.loads(pickle.dumps(host.blueprint(host.read()))).workspace(),
    ):
        with opening as workspace:
            yield workspace._model


def test_every_attribute_holds(method, env):
    model, x = knapsacks(env, n=6, m=2)
    model.addQConstr(x[0] * x[0] <= 4)
    model.addGenConstrMax(x[1], [x[2], x[3]])
    model.addSOS(GRB.SOS_TYPE1, x[3:5])
    model.addConstr(gp.quicksum(x) <= 20)
    model.update()
    which, counts = set_every_attribute(model), {lister: len(getattr(model, lister)()) for lister in LISTERS}
    assert {"Lazy", "VarHintVal", "Start", "IISSOSForce", "Partition", "CTag"} <= {name for _, name in which}
    before = attributes(model, which, counts)
    with protected(model).protect_objective(BUDGET) as robust:
        for _ in range(2):
            assert robust.optimize(method).status == "optimal"
            assert attributes(model, which, counts) == before
    assert attributes(model, which, counts) == before
    steering = [key for key in which if key[0] in LISTERS[:2] and not key[1].endswith(("Name", "Tag"))]
    for copy in copies(model):
        assert attributes(copy, steering, counts) == {key: before[key] for key in steering}


def test_attributes_survive_the_dropping_of_idle_cuts(env):
    def worst_case(nominal, x):  # an oracle gets cuts alone, and no links
        return nominal * (1 + 0.3 * (np.argsort(np.argsort(-nominal * x)) < 12))

    model, _ = knapsacks(env, n=60, m=40, kind="C")
    model.getConstrs()[0].Lazy = 2
    result = mb.attach(model).protect("cap*", SimpleNamespace(worst_case=worst_case)).optimize()
    assert model.NumConstrs < 40 + result.stats.cuts
    assert model.getConstrs()[0].Lazy == 2


def test_all_mip_starts_are_kept_and_copied(env):
    def starts(model):
        found = []
        for number in range(model.NumStart):
            model.Params.StartNumber = number
            found.append(model.getVars()[0].Start)
        return found

    model, x = knapsacks(env)
    model.NumStart = 2
    model.update()
    for number in range(2):
        model.Params.StartNumber = number
        x[0].Start = number
        model.update()
    with protected(model) as robust:
        robust.optimize("compact")
    assert [starts(model), *map(starts, copies(model))] == [[0, 1]] * 3


@pytest.mark.parametrize("names", [("VBasis", "CBasis"), ("PStart", "DStart")])
def test_the_start_of_an_lp_is_used_and_kept(names, method, env):
    model, x = knapsacks(env, kind="C")
    bearers = dict(zip(names, (x, model.getConstrs()), strict=True))
    for name, items in bearers.items():
        model.setAttr(name, items, [WARM_START[name]] * len(items))
    seen = []

    class Watched(gp.Model):
        def optimize(self, *arguments, **keywords):
            seen.append([getattr(items[0], name, None) for name, items in bearers.items()])
            super().optimize(*arguments, **keywords)

    object.__setattr__(model, "__class__", Watched)
    with protected(model) as robust:
        assert robust.optimize(method).objective == pytest.approx(
            optimum(knapsacks(env, kind="C", written_out=True)[0])
        )
    expected = [WARM_START[name] for name in names]
    assert seen[0] == expected == [items[0].getAttr(name) for name, items in bearers.items()]


def parameters(model):
    return {name: info[2] for name in public(GRB.Param) if (info := model.getParamInfo(name))}


def test_every_parameter_is_restored_and_reaches_the_copies(env, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model, _ = knapsacks(env, n=5, m=1)
    # They would leave this machine, or need a licence that allows it.
    remote = ("CS", "Cloud", "Server", "TS", "WLS", "Worker", "Licen", "Record")
    changed = {}
    for name, value in parameters(model).items():
        _, kind, _, low, high, _ = model.getParamInfo(name)
        if kind is not str and not name.startswith(remote) and not name.endswith(("Jobs", "OutputFlag")):
            step = 1 if kind is int else abs(value) / 2 or 0.5
            other = kind(max(min(value + step if value < high else value - step, 1e9), -1e9))
            with suppress(gp.GurobiError):
                model.setParam(name, min(max(other, low), high))
                changed[name] = model.getParamInfo(name)[2]
    assert len(changed) > 150
    for copy in copies(model):
        assert {name: parameters(copy)[name] for name in changed} == changed
    model.optimize()  # Gurobi itself clears those that need a GPU
    before = parameters(model)
    with protected(model) as robust:
        for method in ("auto", "cuts", "compact"):
            robust.optimize(method, time_limit=50)
            assert parameters(model) == before
    assert parameters(model) == before


def two_objectives(env):
    model, x = knapsacks(env, 3)
    model.setObjectiveN(gp.LinExpr(model.getAttr("Obj", x), x), 0, priority=2)
    model.setObjectiveN(gp.quicksum(x), 1, priority=1)
    model.update()
    return model


def test_the_settings_of_each_objective_hold(env):
    model = two_objectives(env)
    model.Params.MIPGap = 0.3
    model.getMultiobjEnv(0).setParam("MIPGap", 0)
    with protected(model) as robust:
        found = [robust.optimize(method).objective for method in ("auto", "compact")]
    assert found == pytest.approx([302] * 2)  # with every scenario written out
    for each in chain([model], copies(model)):
        assert each.getMultiobjEnv(0).getParam("MIPGap") == 0


def test_several_objectives_have_no_bound(env):
    model = two_objectives(env)
    model.Params.MIPGap = 0.3
    assert protected(model).optimize().bound is None


@pytest.mark.parametrize("by_parameter", [False, True])
def test_concurrent_solves_which_take_no_lazy_constraints(by_parameter, method, env):
    model, _ = knapsacks(env, n=8, m=2)
    model.Params.Threads, model.Params.ConcurrentMIP = 2, 1 + by_parameter
    seeds = [] if by_parameter else [7, 8]
    for number, seed in enumerate(seeds):
        model.getConcurrentEnv(number).setParam("Seed", seed)
    model.optimize()
    with protected(model) as robust:
        result = robust.optimize(method)
    assert result.objective == pytest.approx(optimum(knapsacks(env, n=8, m=2, written_out=True)[0]))
    assert [model.getConcurrentEnv(number).getParam("Seed") for number in range(len(seeds))] == seeds


@pytest.mark.parametrize(("name", "value"), [("Lazy", 1), ("Lazy", -1), ("RHS", GRB.INFINITY)])
def test_a_worker_gets_the_rows_in_their_order(name, value, model):
    x = model.addVars(5, vtype="B", obj=[-25, -18, -15, -11, -6])
    model.addConstr(x.sum() <= 5).setAttr(name, value)
    model.addConstr(x.prod(dict(enumerate([12, 9, 7, 6, 4]))) <= 27, "cap")
    robust = mb.attach(model).protect("cap", mb.Bands([-0.2, 0.05], lower=[4, 0], upper=[5, 1]))
    with ThreadPoolExecutor(1) as executor:
        point = robust.sweep(NOISE, [1.0], budgets=[], executor=executor, draws=10).points[1]
    assert point.objective == -58  # the first three weigh at most 28 - 0.2 * (9 + 7) + 0.05 * 12


@pytest.mark.parametrize("kind", "IC")
def test_only_the_verified_answer_is_written(kind, env, tmp_path):
    model, _ = knapsacks(env, kind=kind)
    model.Params.ResultFile, model.Params.SolFiles = str(tmp_path / "plan.sol"), str(tmp_path / "found")
    robust = protected(model)
    robust.optimize()
    written = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert tmp_path / "plan.sol" in written
    assert all(robust.check(path).is_robust for path in written)
    with ThreadPoolExecutor(1) as executor:
        for where in (None, executor):
            robust.sweep(NOISE, [0.5], budgets=[0], draws=10, executor=where)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == written
    robust.detach()
    for copy in copies(model):
        assert {name: parameters(copy)[name] for name in NO_OUTPUT} == NO_OUTPUT


def test_a_stopped_lp_leaves_no_result_file(env, tmp_path):
    def stop_in_second_round(model, where):
        if model.NumConstrs > 5:
            model.terminate()

    model, _ = knapsacks(env, kind="C")
    model.Params.ResultFile = str(tmp_path / "plan.sol")
    assert protected(model).optimize("cuts", callback=stop_in_second_round).status == "interrupted"
    assert not list(tmp_path.iterdir())


def test_the_version_that_corrupts_copied_models_is_refused(env, monkeypatch):
    model, _ = knapsacks(env)
    monkeypatch.setattr(gp, "gurobi", SimpleNamespace(version=lambda: (13, 0, 0)))
    with pytest.raises(mb.UnsupportedError, match=r"13\.0\.0.*pip install"):
        mb.attach(model)
