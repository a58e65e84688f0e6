"""Netlib on HiGHS: auto beside the nominal LP and the paper's RLP."""

from functools import partial
from pathlib import Path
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
from .instances import protect_public, read_highs, timed_nominal


def has_inequalities(path: Path) -> bool:
    lp = read_highs(path).getLp()
    return bool(lp.row_lower_ != lp.row_upper_)


def measure(path: Path, seed: int, limit: float) -> Row:
    def robust(method: str) -> tuple[float, mb.Result]:
        return timed_solve(
            read_highs(path, random_seed=seed), protect_public, method=method, time_limit=limit
        )

    runs: dict[str, Any] = {"nominal": lambda: timed_nominal(read_highs(path, random_seed=seed))}
    found: dict[str, Any] = side_by_side(
        runs | {"auto": partial(robust, "auto"), "rlp": partial(robust, "compact")}, 7, 1.0
    )
    name, auto, rlp = path.name.removesuffix(".gz").removesuffix(".mps"), found["auto"][1], found["rlp"][1]
    require_agreement(name, [auto] + [rlp] * (rlp.status != mb.Status.numeric), 1e-5)
    times = {method: seconds for method, (seconds, _) in found.items()}
    return (
        {"model": name}
        | times
        | {"status": auto.status, "rlp_status": rlp.status, "rounds": auto.stats.rounds}
    )


def main() -> None:
    chosen = options(__doc__, needs_data=True, time_limit=20.0)
    paths = [
        path
        for path in sorted(chosen.data.glob("netlib/*.mps*"))
        if not chosen.quick or path.stat().st_size < 3000
    ]
    rows = [
        measure(path, chosen.seed, chosen.time_limit) for path in progress(paths) if has_inequalities(path)
    ]
    report(rows, chosen.out, "netlib")
    behind = [
        f"{row['model']} {row['auto'] / row['rlp']:.1f}x"
        for row in rows
        if row["auto"] > 1.5 * row["rlp"] + 0.010
    ]
    print(
        f"{len(rows)} models: auto takes {mean_ratio(rows, 'auto', 'nominal'):.2f}x the nominal solve and is "
        f"{mean_ratio(rows, 'rlp', 'auto'):.1f}x faster than the RLP; "
        f"over 1.5x its RLP plus 10 ms: {', '.join(behind) or 'none'}"
    )
    plot(
        sorted(rows, key=lambda row: row["nominal"]),
        "model",
        ["nominal", "auto", "rlp"],
        "seconds",
        chosen.out / "netlib.png",
    )


if __name__ == "__main__":
    main()
