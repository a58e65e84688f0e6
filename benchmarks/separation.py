"""Microseconds per row for the worst case: sorting and flow beside OR-Tools and networkx."""

import sys
from functools import partial

import numpy as np
import scipy.sparse
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

import mb_lazy as mb

from .harness import Row, options, plot, progress, report, side_by_side, timed

BANDS = mb.Bands(
    [-0.15, -0.10, -0.05, 0.05, 0.10, 0.15],
    lower_share=[0, 0.05, 0.1, 0.1, 0.05, 0],
    upper_share=[0.1, 0.2, 0.3, 0.3, 0.2, 0.1],
)
_COST_UNIT = 1e-7


def by_ortools(gains: np.ndarray) -> np.ndarray:
    """Through its array interface, the fastest it has. The arcs are laid out once for all rows."""
    _, n, bands = gains.shape
    lower, upper = map(np.array, BANDS.counts(n))
    lower, upper = np.append(lower, 0), np.append(upper, n)
    tails = np.append(np.repeat(np.arange(n), bands), n + np.arange(bands)).astype(np.int32)
    heads = np.append(np.tile(n + np.arange(bands), n), np.full(bands, n + bands)).astype(np.int32)
    capacities = np.append(np.ones(n * bands, np.int64), upper - lower)
    nodes, supplies = (
        np.arange(n + bands + 1, dtype=np.int32),
        np.r_[np.ones(n, np.int64), -lower, lower.sum() - n],
    )
    costs, arcs, worst = np.zeros(len(tails), np.int64), np.arange(n * bands, dtype=np.int32), []
    for gain in gains:
        costs[: n * bands] = np.rint(gain.ravel() / -_COST_UNIT)
        network = SimpleMinCostFlow()
        network.add_arcs_with_capacity_and_unit_cost(tails, heads, capacities, costs)
        network.set_nodes_supplies(nodes, supplies)
        network.solve()
        worst.append(gain.ravel() @ network.flows(arcs))
    return np.array(worst)


def per_call(rows: mb.UncertainMatrix, x: np.ndarray, calls: int) -> tuple[float, np.ndarray]:
    """One call is too short to time."""
    seconds, slacks = timed(lambda: [rows.slack(x) for _ in range(calls)])
    return seconds / calls, slacks[-1]


def measure(n: int, entries: int, rng: np.random.Generator) -> Row:
    """Every row is different, so that the processor cannot learn the branches."""
    height = max(entries // n, 2)
    values, x = rng.uniform(1, 10, (height, n)), rng.uniform(-0.5, 1, height * n)
    layout = (np.arange(height * n), np.arange(height + 1) * n)
    matrix = scipy.sparse.csr_array((values.ravel(), *layout))
    proportional = values[:, :, None] * np.array(BANDS.deviations)
    general = proportional * rng.uniform(0.5, 1.5, proportional.shape)

    def gains(table: np.ndarray) -> np.ndarray:
        return np.pad(table * x.reshape(height, n, 1), ((0, 0), (0, 0), (0, 1)))

    nominal, table, few = matrix @ x, general.reshape(-1, 6), max(400 // n, 1)
    ours = {
        "sorting": mb.UncertainMatrix(matrix, nominal, BANDS),
        "flow": mb.UncertainMatrix(matrix, nominal, BANDS, table=table, exact="zero"),
        "networkx": mb.UncertainMatrix(
            matrix[:few], nominal[:few], BANDS, table=table, exact="zero", separation="networkx"
        ),
    }
    runs = {name: partial(per_call, rows, x, 1 if name == "networkx" else 20) for name, rows in ours.items()}
    runs["ortools"] = partial(timed, partial(by_ortools, gains(proportional)))
    runs["ortools_general"] = partial(timed, partial(by_ortools, gains(general)))
    found = side_by_side(runs, repeats=15, enough=3.0)
    for name, reference in (
        ("sorting", "ortools"),
        ("flow", "ortools_general"),
        ("networkx", "ortools_general"),
    ):
        if not np.allclose(-found[name][1], found[reference][1][: len(found[name][1])], atol=n * _COST_UNIT):
            sys.exit(f"{name} disagrees with OR-Tools at n = {n}")
    micro = {name: 1e6 * seconds / len(worst) for name, (seconds, worst) in found.items()}
    ratios = {
        "sorting_speedup": micro["ortools"] / micro["sorting"],
        "flow_speedup": micro["ortools_general"] / micro["flow"],
    }
    return {"n": n} | micro | ratios


def main() -> None:
    chosen = options(__doc__)
    rng = np.random.default_rng(chosen.seed)
    # Few enough entries that the kernel stays on one thread, as OR-Tools does.
    sizes, entries = ([17, 100], 5_000) if chosen.quick else ([17, 100, 1_000, 10_000], 40_000)
    rows = [measure(n, entries, rng) for n in progress(sizes)]
    report(rows, chosen.out, "separation")
    plot(
        rows,
        "n",
        ["sorting", "flow", "ortools", "networkx"],
        "microseconds per row",
        chosen.out / "separation.png",
    )


if __name__ == "__main__":
    main()
