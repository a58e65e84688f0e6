"""What the studies share: options, timing, agreement, tables and plots."""

import argparse
import csv
import math
import os
import statistics
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import matplotlib.pyplot as plt
from tqdm import tqdm

import mb_lazy as mb

SHIFT = 0.010  # seconds
Row = dict[str, Any]
_T = TypeVar("_T")


def options(description: str | None, needs_data: bool = False, **extra: Any) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="a few small instances")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--out", type=Path, default=Path(__file__).parent / "results", help="folder for CSV and PNG"
    )
    if needs_data:
        parser.add_argument(
            "--data", type=Path, required=True, help="folder of public data; see docs/examples.md"
        )
    for name, default in extra.items():
        parser.add_argument("--" + name.replace("_", "-"), type=type(default), default=default)
    parsed = parser.parse_args()
    if needs_data and not parsed.data.is_dir():
        parser.error(f"{parsed.data} is not a folder")
    os.environ["MB_LAZY_COMPILE"] = "always"  # or small instances would run the kernel as plain Python
    warnings.simplefilter("ignore", mb.ModelWarning)  # protecting "*" skips equalities, as it is meant to
    seconds, _ = timed(_use_all_kernels)
    print(
        f"Loading or compiling the kernel took {seconds:.2f} s, which no figure includes. {os.cpu_count()} cores."
    )
    return parsed


def _use_all_kernels() -> None:
    built = mb.builders.knapsack([5, 4, 3, 2], [[4, 3, 2, 1]], [6])
    mb.attach(built.model).protect("*", mb.Bands.budget(0.1, 2)).optimize()


def progress(items: Iterable[_T]) -> Iterable[_T]:
    return tqdm(items, file=sys.stderr, leave=False, disable=None)


def timed(work: Callable[[], _T]) -> tuple[float, _T]:
    started = time.perf_counter()
    value = work()
    return time.perf_counter() - started, value


def side_by_side(
    runs: dict[str, Callable[[], tuple[float, _T]]], repeats: int = 5, enough: float = 2.0
) -> dict[str, tuple[float, _T]]:
    """The median time of each run, and its last value. Runs take turns until each has had `enough` seconds."""
    times: dict[str, list[float]] = {name: [] for name in runs}
    values: dict[str, _T] = {}
    for _ in range(repeats):
        for name, run in runs.items():
            if sum(times[name]) < enough:
                seconds, values[name] = run()
                times[name].append(seconds)
    return {name: (statistics.median(times[name]), values[name]) for name in runs}


def timed_solve(
    model: Any, protect: Callable[[mb.RobustModel], object], **choices: Any
) -> tuple[float, mb.Result]:
    """All that the user waits for once the nominal model exists."""

    def work() -> mb.Result:
        with mb.attach(model) as robust:
            protect(robust)
            return robust.optimize(**choices)

    return timed(work)


def require_agreement(name: str, results: Iterable[mb.Result], tolerance: float) -> None:
    """Stop unless all runs that finished found the same answer."""
    finished = [result for result in results if result.status != mb.Status.time_limit]
    values = [result.objective for result in finished if result.objective is not None]
    spread = max(values, default=0) - min(values, default=0)
    if len({result.status for result in finished}) > 1 or spread > tolerance * max([1, *map(abs, values)]):
        sys.exit(
            f"{name}: the methods disagree: {[(r.method, r.status.value, r.objective) for r in finished]}"
        )


def shifted_mean(times: Iterable[float], shift: float) -> float:
    return math.exp(statistics.fmean(math.log(seconds + shift) for seconds in times)) - shift


def mean_ratio(rows: list[Row], numerator: str, denominator: str, shift: float = SHIFT) -> float:
    above, below = (shifted_mean((row[key] for row in rows), shift) for key in (numerator, denominator))
    return above / below


def report(rows: list[Row], out: Path, study: str, show: bool = True) -> None:
    out.mkdir(parents=True, exist_ok=True)
    with (out / f"{study}.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        # Model names come from file names, and must not run as spreadsheet formulas.
        writer.writerows(
            {k: "'" + v if isinstance(v, str) and v[:1] in tuple("=+-@") else v for k, v in row.items()}
            for row in rows
        )
    if not show:
        return
    cells = [list(rows[0])] + [
        [f"{v:.4g}" if isinstance(v, float) else str(v) for v in row.values()] for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    print("\n".join("  ".join(map(str.rjust, line, widths)) for line in cells))


def plot(rows: list[Row], label: str, series: list[str], unit: str, path: Path, log: bool = True) -> None:
    figure, axes = plt.subplots(figsize=(max(6.5, 0.17 * len(rows)), 4.2), layout="constrained")
    for name, marker in zip(series, "osD^vP", strict=False):
        axes.plot(
            [str(row[label]) for row in rows], [row[name] for row in rows], marker, label=name, alpha=0.8
        )
    axes.set(xlabel=label, ylabel=unit, yscale="log" if log else "linear")
    axes.tick_params(axis="x", rotation=90 * (sum(len(str(row[label])) for row in rows) > 60))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=min(len(series), 4), frameon=False)
    figure.savefig(path, dpi=110)
    plt.close(figure)
