"""Reading files: models against each solver's own reader, and a long history against pandas."""

import gzip
import resource
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import gurobipy as gp
import numpy as np
import pandas as pd

import mb_lazy as mb
from mb_lazy.solvers.opening import open_model

from . import harness
from .harness import Row
from .instances import read_highs


def processor_time(work: Callable[[], object]) -> tuple[float, None]:
    started = time.process_time()
    work()
    return time.process_time() - started, None


def solvers_own(path: Path, solver: str) -> None:
    if solver == "highs":
        read_highs(path)
    else:
        with gp.Env(params={"OutputFlag": 0}) as env:
            gp.read(str(path), env).dispose()


def ours(path: Path, solver: str) -> None:
    with open_model(path, solver):
        pass


def model_files(sources: list[Path], folder: Path, seed: int, quick: bool) -> Iterator[Path]:
    """Each model as MPS, and as an LP file with plain names, which both solvers can read."""
    with gp.Env(params={"OutputFlag": 0}) as env:
        rng, (height, width) = np.random.default_rng(seed), (20, 500) if quick else (200, 5000)
        with gp.Model(env=env) as dense:
            x = dense.addMVar(width, ub=1, obj=-rng.random(width))
            dense.addMConstr(rng.random((height, width)), x, "<", np.full(height, width / 4))
            dense.write(str(folder / "dense.mps"))
        for source in sources:
            (folder / source.stem).write_bytes(gzip.decompress(source.read_bytes()))
        for path in sorted(folder.glob("*.mps")):
            yield path
            read_highs(path).writeModel(str(folder / "copy.mps"))  # in free format
            with gp.read(str(folder / "copy.mps"), env) as model:
                for attribute, things in (("VarName", model.getVars()), ("ConstrName", model.getConstrs())):
                    model.setAttr(attribute, things, [f"{attribute[0]}{k}" for k in range(len(things))])
                model.write(str(path.with_suffix(".lp")))
            yield path.with_suffix(".lp")


def measure_model(path: Path, solver: str) -> Row:
    runs = {way.__name__: partial(processor_time, partial(way, path, solver)) for way in (solvers_own, ours)}
    times = {name: seconds for name, (seconds, _) in harness.side_by_side(runs).items()}
    ratio = times["ours"] / times["solvers_own"]
    return {
        "model": path.stem,
        "format": path.suffix,
        "solver": solver,
        "bytes": path.stat().st_size,
        **times,
        "ratio": ratio,
    }


def summary(rows: list[Row], suffix: str, solver: str) -> Row:
    chosen = [row for row in rows if (row["format"], row["solver"]) == (suffix, solver)]
    public = [row for row in chosen if row["model"] != "dense"]
    worst = max(public, key=lambda row: row["ratio"])
    return {
        "format": suffix,
        "solver": solver,
        "all public": sum(row["ours"] for row in public) / sum(row["solvers_own"] for row in public),
        "median": float(np.median([row["ratio"] for row in public])),
        "over 4": sum(row["ratio"] > 4 for row in public),
        "worst": f"{worst['ratio']:.1f} ({worst['model']}, {1000 * worst['ours']:.1f} ms)",
        "dense": next(row["ratio"] for row in chosen if row["model"] == "dense"),
    }


def time_and_memory(work: Callable[[], object]) -> tuple[float, float]:
    """In seconds and MB. A process's peak memory never falls, so each call needs a new one."""
    before, (seconds, _) = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, processor_time(work)
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return seconds, grown / (2**20 if sys.platform == "darwin" else 2**10)


def measure_history(path: Path, thousands: int, seed: int, decimals: int, sep: str, decimal: str) -> Row:
    values = np.random.default_rng(seed).normal(100, 10, (1000, 200)).round(decimals)
    frame = pd.DataFrame(values).add_prefix("x")
    header, *lines = frame.to_csv(sep=sep, decimal=decimal, index=False).splitlines()
    dates = pd.date_range("2015-01-01", periods=1000 * thousands, freq="h")
    with path.open("w", newline="\r\n" if sep == ";" else "\n") as file:
        file.write(f"date{sep}{header}\n")
        file.writelines(f"{date}{sep}{line}\n" for date, line in zip(dates, lines * thousands, strict=True))
    calls = partial(pd.read_csv, path, sep=sep, decimal=decimal), partial(mb.read_history, path)
    with ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1) as pool:
        runs = [list(pool.map(time_and_memory, calls)) for _ in range(3)]
    (their_seconds, their_memory), (seconds, memory) = np.median(runs, axis=0).tolist()
    return {
        "history": f"{decimals} decimals after {decimal!r}",
        "file MB": path.stat().st_size / 2**20,
        "pandas s": their_seconds,
        "ours s": seconds,
        "time ratio": seconds / their_seconds,
        "pandas MB": their_memory,
        "ours MB": memory,
        "memory ratio": memory / max(their_memory, 1),
    }


def main() -> None:
    chosen = harness.options(__doc__, needs_data=True, only="")
    warnings.simplefilter("ignore", mb.ModelWarning)
    with tempfile.TemporaryDirectory() as name:
        if chosen.only != "histories":
            sources = sorted(chosen.data.glob("*/*.mps.gz"))[:: 40 if chosen.quick else 1]
            paths = model_files(sources, Path(name), chosen.seed, chosen.quick)
            rows = [
                measure_model(path, solver)
                for path in harness.progress(paths)
                for solver in ("gurobi", "highs")
            ]
            harness.report(rows, chosen.out, "model_files", show=False)
            totals = [
                summary(rows, suffix, solver) for suffix in (".mps", ".lp") for solver in ("gurobi", "highs")
            ]
            harness.report(totals, chosen.out, "model_files_summary")
        if chosen.only != "models":
            styles = [(4, ",", "."), (15, ",", "."), (4, ";", ",")][: 1 if chosen.quick else None]
            path, thousands = Path(name, "history.csv"), 2 if chosen.quick else 100
            harness.report(
                [measure_history(path, thousands, chosen.seed, *style) for style in styles],
                chosen.out,
                "histories",
            )


if __name__ == "__main__":
    main()
