"""MIPLIB 3 and OR-Library knapsacks on Gurobi: auto beside the paper's cuts and its RLP."""

from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path

import gurobipy as gp

import mb_lazy as mb
from mb_lazy.builders import knapsack, read_knapsacks

from .harness import (
    SHIFT,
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
from .instances import protect_public

METHODS = ["auto", "cuts", "compact"]
Maker = Callable[[], gp.Model]


def instances(data: Path, env: gp.Env) -> dict[str, Maker]:
    """Those with an uncertain coefficient whose RLP has at most 2,000 rows and columns."""
    makers: dict[str, Maker] = {
        path.name.split(".")[0]: partial(gp.read, str(path), env)
        for path in sorted(data.glob("miplib3/*.mps*"))
    }
    for path in sorted(data.glob("mknap/*.txt")):
        for number, problem in enumerate(read_knapsacks(path), 1):
            makers[f"{path.stem}-{number}"] = partial(lambda p: knapsack(*p, env=env).model, problem)
    return {name: make for name, make in makers.items() if rlp_fits(make)}


def rlp_fits(make: Maker) -> bool:
    with make() as model, mb.attach(model) as robust:
        try:
            protect_public(robust)
            stats = robust.optimize("compact", time_limit=0).stats
        except (mb.InputError, mb.LicenceError):
            return False
        return stats.compact_rows > 0 and max(model.NumConstrs, model.NumVars) <= 2000


def runner(make: Maker, method: str, first_seed: int, limit: float) -> Callable[[], tuple[float, mb.Result]]:
    """Each repeat has another solver seed, because branch and cut is chaotic."""
    seeds = count(first_seed)

    def run() -> tuple[float, mb.Result]:
        with make() as model:
            model.Params.Seed = next(seeds)
            return timed_solve(model, protect_public, method=method, time_limit=limit)

    return run


def summarise(half: str, rows: list[Row]) -> None:
    behind = [f"{row['model']} {row['auto_over_best']:.2f}" for row in rows if row["auto_over_best"] > 1.2]
    print(
        f"{half}: {len(rows)} models; auto is {mean_ratio(rows, 'compact', 'auto'):.2f}x faster than the RLP and "
        f"{mean_ratio(rows, 'cuts', 'auto'):.2f}x than cuts; over 1.2x the better one: {', '.join(behind) or 'none'}"
    )


def main() -> None:
    chosen, rows = options(__doc__, needs_data=True, time_limit=30.0), []
    with gp.Env(params={"OutputFlag": 0}) as env:
        for position, (name, make) in enumerate(progress(list(instances(chosen.data, env).items()))):
            if chosen.quick and name not in ("egout", "flugpl", "gt2", "p0033", "mknap1-5"):
                continue
            found = side_by_side(
                {m: runner(make, m, chosen.seed, chosen.time_limit) for m in METHODS}, 7, 8.0
            )
            require_agreement(name, (result for _, result in found.values()), 2e-4)
            times = {method: seconds for method, (seconds, _) in found.items()}
            best = min(times["cuts"], times["compact"])
            stopped = [
                method for method, (_, result) in found.items() if result.status == mb.Status.time_limit
            ]
            rows.append(
                {"model": name, "half": "held out" if position % 2 else "tuning"}
                | times
                | {"auto_over_best": (times["auto"] + SHIFT) / (best + SHIFT), "timed_out": " ".join(stopped)}
            )
    report(rows, chosen.out, "mips")
    for half in sorted({row["half"] for row in rows}):
        summarise(half, [row for row in rows if row["half"] == half])
    summarise("all", rows)
    plot(rows, "model", METHODS, "seconds", chosen.out / "mips.png")


if __name__ == "__main__":
    main()
