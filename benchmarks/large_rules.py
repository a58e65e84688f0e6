"""Affine rules at real size, on HiGHS. Each model runs in a process of its own, and its plan is replayed."""

import math
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

import mb_lazy as mb

from . import planning_models
from .harness import Row, options, progress, report

# The maker, its sizes in full and for --quick, and the arguments of `optimize`.
RUNS: list[tuple[str, tuple[int, ...], tuple[int, ...], dict[str, Any]]] = [
    ("production", (100, 52), (10, 26), {"gap": 0.03}),
    ("production", (1000, 52), (30, 26), {"gap": 0.03}),
    ("dispatch", (168,), (24,), {"time_limit": 30}),
    ("depots", (50, 500), (5, 20), {"time_limit": 120}),
    ("stock_alone", (876,), (300,), {}),
    ("stock_alone", (8760,), (3000,), {}),
]
SCENARIOS = 4
_T = TypeVar("_T")


def with_cpu_seconds(work: Callable[[], _T]) -> tuple[float, _T]:
    started = time.process_time()
    value = work()
    return time.process_time() - started, value


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure(maker: str, sizes: tuple[int, ...], arguments: dict[str, Any]) -> Row:
    planning_models.stock_alone(30).robust.optimize(solver="highs")  # loads the kernel and the solver
    idle = peak_megabytes()
    stating, model = with_cpu_seconds(lambda: getattr(planning_models, maker)(*sizes))
    started = time.perf_counter()
    solving, result = with_cpu_seconds(lambda: model.robust.optimize(solver="highs", **arguments))
    wall, peak = time.perf_counter() - started, peak_megabytes()
    nominal = math.nan
    if "time_limit" not in arguments:
        nominal = with_cpu_seconds(lambda: model.robust.nominal(solver="highs"))[0]
    violation, cost = model.replay(result, SCENARIOS)
    if violation > 1e-5 or cost > result.objective * (1 + 1e-9):
        raise mb.Error(f"{maker}{sizes}: replayed, the plan is off by {violation} and costs {cost}")
    return {
        "model": f"{maker}({', '.join(map(str, sizes))})",
        "status": result.status.value,
        "plan": round(result.objective),
        "bound": round(result.bound),
        "gap": 1 - result.bound / result.objective,
        "trace cpu": stating,
        "optimize cpu": solving,
        "optimize wall": wall,
        "x nominal": solving / nominal,
        "peak MB": round(peak),
        "added MB": round(peak - idle),
    }


def main() -> None:
    chosen, rows = options(__doc__, only=""), []
    for maker, full, quick, arguments in progress([run for run in RUNS if run[0].startswith(chosen.only)]):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            rows.append(pool.submit(measure, maker, quick if chosen.quick else full, arguments).result())
    report(rows, chosen.out, "large_rules")


if __name__ == "__main__":
    main()
