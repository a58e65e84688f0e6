"""Large inputs: ten times D15's users, a check of a million coefficients, simulation, and memory."""

import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import mb_lazy as mb

from .harness import Row, options, plot, progress, report, require_agreement, side_by_side, timed
from .instances import FADING, SIZES, Size, fading_bands, power_model
from .power import timed_power


def peak_megabytes(work: Callable[[], object]) -> float:
    """Of Python, numpy and the kernel; the solver's own memory is not counted."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def row(measure: str, value: float, unit: str, reference: str, reference_value: float) -> Row:
    return {
        "measure": measure,
        "value": value,
        "unit": unit,
        "reference": reference,
        "ratio": value / reference_value,
    }


def more_users(size: Size, seed: int) -> list[Row]:
    larger = size._replace(users=10 * size.users)
    found = side_by_side(
        {
            "base": partial(timed_power, size, seed, "auto"),
            "larger": partial(timed_power, larger, seed, "auto"),
        },
        9,
        5.0,
    )
    require_agreement("ten times the users", [found["larger"][1], timed_power(larger, seed, "cuts")[1]], 1e-6)
    return [row("solve, 10x users", found["larger"][0], "s", "the original size", found["base"][0])]


def full_check(coefficients: int, solver: Any, seed: int) -> list[Row]:
    built = mb.builders.power_assignment(1000, coefficients // 20, 20, seed=seed, solver=solver)
    x, bands = np.random.default_rng(seed).uniform(0, 0.3, 1000), fading_bands(20)

    def from_scratch() -> None:
        with mb.attach(built.model) as fresh:
            fresh.protect("*", bands).check(x)

    memory = peak_megabytes(from_scratch)
    first = side_by_side({"all": partial(timed, from_scratch)})["all"][0]
    robust = mb.attach(built.model).protect("*", bands)
    runs: dict[str, Any] = {"check": lambda: robust.check(x), "product": lambda: built.fading @ x}
    found: dict[str, Any] = side_by_side({name: partial(timed, run) for name, run in runs.items()}, 9)
    matrix = (built.fading.data.nbytes + built.fading.indices.nbytes) / 1e6
    return [
        row(f"check, {solver}", found["check"][0], "s", "one sparse product", found["product"][0]),
        row(f"attach+protect+check, {solver}", first, "s", "one sparse product", found["product"][0]),
        row(f"memory, {solver}", memory, "MB", "the sparse matrix", matrix),
    ]


def simulation(size: Size, draws: int, seed: int) -> list[Row]:
    robust = mb.attach(power_model(size, seed)).protect("*", fading_bands(size.reach))
    result, rng = robust.optimize(), np.random.default_rng(seed)
    plain, _ = timed(lambda: [rng.standard_normal(size.users * size.reach)[0] for _ in range(draws)])
    return [
        row(
            name,
            timed(partial(robust.simulate, FADING, result, draws=draws, truncate=truncate))[0],
            "s",
            "as many normal draws",
            plain,
        )
        for name, truncate in (("simulate", False), ("simulate, truncated", True))
    ]


def table_memory(n: int, seed: int) -> list[Row]:
    """Linear in coefficients times bands means that four times either takes four times the memory."""

    def needed(size: int, bands: int) -> float:
        table, limits = np.random.default_rng(seed).normal(size=(size, bands)), [size // (2 * bands)] * bands
        return peak_megabytes(
            lambda: mb.UncertainMatrix(
                np.ones((1, size)), 0, mb.Bands([0] * bands, upper=limits), table=table
            ).slack(np.ones(size))
        )

    base = needed(n, 8)
    return [
        row("flow memory, 4x coefficients", needed(4 * n, 8), "MB", f"{n} x 8 bands", base),
        row("flow memory, 4x bands", needed(n, 32), "MB", f"{n} x 8 bands", base),
    ]


def main() -> None:
    chosen = options(__doc__)
    size, shrink, seed = SIZES["D3" if chosen.quick else "D15"], 20 if chosen.quick else 1, chosen.seed
    studies = [
        partial(more_users, size, seed),
        *(partial(full_check, 1_000_000 // shrink, solver, seed) for solver in ("highs", "gurobi")),
        partial(simulation, size, 10_000 // shrink, seed),
        partial(table_memory, 10_000 // shrink, seed),
    ]
    rows = [found for study in progress(studies) for found in study()]
    report(rows, chosen.out, "scale")
    plot(rows, "measure", ["ratio"], "ratio to the reference", chosen.out / "scale.png")


if __name__ == "__main__":
    main()
