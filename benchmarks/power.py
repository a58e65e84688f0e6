"""Power assignment D6 to D15 on HiGHS: auto beside the nominal LP, the paper's cuts and its RLP."""

from functools import partial
from typing import Any

import mb_lazy as mb

from .harness import (
    Row,
    mean_ratio,
    options,
    plot,
    progress,
    report,
    require_agreement,
    side_by_side,
    timed_solve,
)
from .instances import SIZES, Size, fading_bands, power_model, timed_nominal

LP_ALGORITHMS = ("ipm", "simplex")


def timed_power(
    size: Size, seed: int, method: str, limit: float | None = None, **highs_options: Any
) -> tuple[float, mb.Result]:
    bands = fading_bands(size.reach)
    model = power_model(size, seed, **highs_options)
    return timed_solve(model, lambda robust: robust.protect("*", bands), method=method, time_limit=limit)


def best_rlp(size: Size, seed: int, limit: float) -> tuple[str, tuple[float, mb.Result]]:
    """Each algorithm gets only as long as the best so far, since slower is all we need to know."""
    runs: dict[str, tuple[float, mb.Result]] = {}
    for algorithm in LP_ALGORITHMS:
        runs[algorithm] = timed_power(size, seed, "compact", limit, solver=algorithm)
        limit = min(limit, runs[algorithm][0])
    return min(runs.items(), key=lambda run: (run[1][1].status != mb.Status.optimal, run[1][0]))


def measure(name: str, seed: int, limit: float) -> Row:
    size = SIZES[name]
    runs: dict[str, Any] = {method: partial(timed_power, size, seed, method) for method in ("auto", "cuts")}
    found: dict[str, Any] = side_by_side(
        runs | {"nominal": lambda: timed_nominal(power_model(size, seed))}, repeats=11
    )
    algorithm, found["rlp"] = best_rlp(size, seed, limit)
    require_agreement(name, (found[method][1] for method in ("auto", "cuts", "rlp")), 1e-6)
    times = {method: seconds for method, (seconds, _) in found.items()}
    return {"model": name} | times | {"rlp_by": algorithm, "rlp_status": found["rlp"][1].status}


def main() -> None:
    chosen = options(__doc__, time_limit=300.0)
    names = ["D1", "D2"] if chosen.quick else list(SIZES)[5:]
    rows = [measure(name, chosen.seed, chosen.time_limit) for name in progress(names)]
    report(rows, chosen.out, "power")
    print(
        f"auto is {mean_ratio(rows, 'rlp', 'auto'):.0f}x faster than the RLP, {mean_ratio(rows, 'cuts', 'auto'):.1f}x "
        f"faster than cuts, and takes {mean_ratio(rows, 'auto', 'nominal'):.2f}x the nominal solve"
    )
    plot(rows, "model", ["nominal", "auto", "cuts", "rlp"], "seconds", chosen.out / "power.png")


if __name__ == "__main__":
    main()
