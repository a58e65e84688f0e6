"""Exact variables beside affine rules, ours and RSOME's, on models that build first and operate later.

Each run has a process of its own, on HiGHS with one thread, so that its memory can be told and its time capped.
"""

import multiprocessing
import resource
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import mb_lazy as mb

from .harness import Row, options, progress, report
from .two_stage_models import Family, depots, rerouting, unit_commitment

# The model, and the gap to stop at.
RUNS: dict[str, tuple["partial[Family]", float | None]] = {
    "depots 5 by 15": (partial(depots, 5, 15), None),
    "depots 5 by 20": (partial(depots, 5, 20), None),
    "depots 10 by 30": (partial(depots, 10, 30), 0.02),
    "depots 20 by 100": (partial(depots, 20, 100), 0.1),
    "5 units, 12 hours": (partial(unit_commitment, 5, 12), None),
    "5 units, 20 hours": (partial(unit_commitment, 5, 20), None),
    "10 units, 30 hours": (partial(unit_commitment, 10, 30), 0.02),
    "20 units, 100 hours": (partial(unit_commitment, 20, 100), 0.1),
    "8 nodes, 14 links": (partial(rerouting, 8, 14), None),
    "10 nodes, 20 links": (partial(rerouting, 10, 20), None),
    "10 nodes, 30 links": (partial(rerouting, 10, 30), 0.02),
    "20 nodes, 100 links": (partial(rerouting, 20, 100), 0.1),
}


def by_mb_lazy(rule: str, family: Family, gap: float | None, seconds: float) -> Row:
    result = family.stated(rule).optimize(solver="highs", time_limit=seconds, gap=gap)
    if rule == "exact" and result.objective is not None:
        _require_replies(family, result)
    return {"status": result.status.value, "objective": result.objective, "bound": result.bound}


def _require_replies(family: Family, result: mb.Result) -> None:
    """The model itself, built for the dearest scenario, must accept what `decide` gives at no higher cost."""
    model = family.build(np.array(list(result.scenarios[0].values())))
    model.update()
    decided = result.decide(**result.scenarios[0])
    x, sense = (
        np.array([decided[name] for name in model.getAttr("VarName")]),
        np.array(model.getAttr("Sense")),
    )
    excess = model.getA() @ x - model.getAttr("RHS")
    assert np.where(sense == "=", abs(excess), np.where(sense == "<", excess, -excess)).max() < 1e-3
    assert x @ model.getAttr("Obj") <= (result.objective or 0.0) * (1 + 1e-6)


def by_rsome(family: Family, gap: float | None, seconds: float) -> Row:
    """The full affine rule. The model's numbers, and their slopes in the data, are read from its builds."""
    from rsome import norm, ro

    def numbers(values: Any) -> tuple[Any, np.ndarray, Any]:
        (model := family.build(values)).update()
        return model.getA(), np.array(model.getAttr("RHS")), model

    (matrix, rhs, built), count = numbers(family.values), len(family.values)
    moved = [numbers(family.values * (1 + np.eye(count)[k]))[:2] for k in range(count)]
    waits = np.array(
        [name.startswith(tuple(p[:-1] for p in family.waiting)) for name in built.getAttr("VarName")]
    )
    kinds, cost, sense = (np.array(built.getAttr(name)) for name in ("VType", "Obj", "Sense"))

    model = ro.Model()
    z, y = model.rvar(count), model.ldr(int(waits.sum()))
    x = model.dvar(int((~waits).sum()), "".join(kinds[~waits]))
    y.adapt(z)
    (deviation,), (most,) = family.bands.deviations, family.bands.upper or (count,)
    low, high = deviation if isinstance(deviation, tuple) else (deviation, 0)
    budget = (z >= low, z <= high, norm(z, 1) <= most * -low)
    left = (
        matrix[:, ~waits].toarray() @ x
        + matrix[:, waits].toarray() @ y
        - np.transpose([b - rhs for _, b in moved]) @ z
    )
    for k, (other, _) in enumerate(moved):
        if (change := (other - matrix)[:, ~waits]).nnz:
            left = left + (change.toarray() @ x) * z[k]
    model.minmax(cost[~waits] @ x + cost[waits] @ y, budget)
    model.st(x >= 0, y >= 0)
    for sign, skipped in ((1, ">"), (-1, "<")):
        rows = np.flatnonzero(sense != skipped)
        model.st(sign * left[rows] <= sign * rhs[rows])
    model.solve(display=False)
    is_solved = model.solution is not None and model.solution.x is not None
    return {
        "status": "optimal" if is_solved else "infeasible",
        "objective": model.get() if is_solved else None,
    }


def _measured(
    solve: Callable[..., Row], make: Callable[[], Family], gap: float | None, seconds: float, out: Any
) -> None:
    warnings.simplefilter("ignore")
    resource.setrlimit(resource.RLIMIT_AS, (8 << 30, 8 << 30))
    family, started = make(), time.perf_counter()
    try:
        row = solve(family, gap, seconds)
    except (MemoryError, mb.InputError):
        row = {"status": "too large"}
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    out.put(row | {"seconds": time.perf_counter() - started, "MB": megabytes})


def in_a_process(
    solve: Callable[..., Row], make: Callable[[], Family], gap: float | None, seconds: float
) -> Row:
    context = multiprocessing.get_context("spawn")
    out = context.SimpleQueue()
    process = context.Process(target=_measured, args=(solve, make, gap, seconds, out))
    process.start()
    process.join(1.1 * seconds + 10)
    process.kill()
    blank = dict.fromkeys(("status", "objective", "bound", "seconds", "MB"), "")
    return blank | ({"status": "stopped"} if out.empty() else out.get())


def main() -> None:
    chosen = options(__doc__, time_limit=60.0, only="", ways="exact,affine,RSOME")
    ways = {"exact": partial(by_mb_lazy, "exact"), "affine": partial(by_mb_lazy, "affine"), "RSOME": by_rsome}
    names = [name for name in list(RUNS)[:: 4 if chosen.quick else 1] if chosen.only in name]
    rows, has_failed = [], set()
    for name, way in progress([(name, way) for name in names for way in chosen.ways.split(",")]):
        make, gap = RUNS[name]
        if (make.func, way) in has_failed:  # on a smaller model of the family
            continue
        found = in_a_process(ways[way], partial(make, seed=chosen.seed), gap, chosen.time_limit)
        if way != "exact" and found["status"] not in ("optimal", "infeasible") and not found["objective"]:
            has_failed.add((make.func, way))
        objective, bound = found["objective"], found["bound"]
        rows.append(
            {"model": name, "way": way}
            | found
            | {"gap": 1 - bound / objective if objective and bound else ""}
        )
    report(rows, chosen.out, "two_stage")


if __name__ == "__main__":
    main()
