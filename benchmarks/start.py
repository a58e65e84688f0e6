"""Seconds for a whole `mb-lazy solve` in a new process, with and without a cache, beside the imports alone."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import highspy
import numpy as np

from .harness import Row, options, report, side_by_side, timed

DEMO = Path(__file__).parent.parent / "examples" / "demo"
IMPORTS = "import numpy, scipy.sparse, gurobipy, highspy"


def run(*arguments: str, **settings: str) -> tuple[float, list[str]]:
    """Also returns the lines that state an objective."""
    environment = os.environ | {"MB_LAZY_COMPILE": "auto"} | settings
    seconds, printed = timed(
        lambda: subprocess.check_output([sys.executable, *arguments], env=environment, text=True)
    )
    return seconds, [line for line in printed.splitlines() if "objective" in line]


def run_without_cache(*arguments: str) -> tuple[float, list[str]]:
    with tempfile.TemporaryDirectory() as empty:
        return run(*arguments, NUMBA_CACHE_DIR=empty)


def write_medium(folder: Path, rng: np.random.Generator, height: int = 100, width: int = 40) -> list[Path]:
    """A dense packing LP with the demo's uncertainty."""
    model = highspy.Highs()
    model.silent()
    x = model.addVariables(width, ub=1, obj=(-rng.uniform(1, 2, width)).tolist())
    for row in range(height):
        model.addConstr((rng.uniform(1, 10, width) * x).sum() <= 2 * width, name=f"hours_{row}")
    model.writeModel(str(folder / "medium.lp"))
    return [folder / "medium.lp", DEMO / "plant.toml"]


def measure(name: str, model: Path, uncertainty: Path, repeats: int) -> Row:
    solve = ("-m", "mb_lazy", "solve", str(model), "-u", str(uncertainty))
    solves = {
        "empty_cache": partial(run_without_cache, *solve),
        "warm_cache": partial(run, *solve),
        "always_compiled": partial(run, *solve, MB_LAZY_COMPILE="always"),
    }
    found = side_by_side({"imports": partial(run, "-c", IMPORTS)} | solves, repeats, enough=20.0)
    if any(found[key][1] != found["always_compiled"][1] for key in solves):
        sys.exit(f"{name}: the answer depends on whether the kernel is compiled")
    seconds = {key: value[0] for key, value in found.items()}
    return {"model": name} | seconds | {f"{key}_ratio": seconds[key] / seconds["imports"] for key in solves}


def main() -> None:
    chosen = options(__doc__)  # this fills the cache
    with tempfile.TemporaryDirectory() as folder:
        models = {
            "demo": [DEMO / "plant.lp", DEMO / "plant.toml"],
            "medium": write_medium(Path(folder), np.random.default_rng(chosen.seed)),
        }
        rows = [measure(name, *files, 1 if chosen.quick else 5) for name, files in models.items()]
    report(rows, chosen.out, "start")


if __name__ == "__main__":
    main()
