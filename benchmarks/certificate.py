"""How often a certified plan truly has less protection than was asked for, over many histories.

The deviations are independent and normal, and no two rows share a variable, so the true protection is known exactly.
"""

import statistics
import warnings

import numpy as np
from scipy.special import ndtr
from scipy.stats import binomtest

import mb_lazy as mb

from .harness import Row, options, progress, report

ITEMS, OBSERVED, LEVEL = 12, 500, 0.9
KINDS = ("three rows", "integer", "objective")


def true_protection(kind: str, confidence: float, seed: int) -> tuple[float, bool]:
    """And whether drift was reported, of which there is none."""
    rng = np.random.default_rng(seed)
    values, profits = rng.uniform(5, 15, (2, ITEMS))
    spread = values * rng.uniform(0.05, 0.25, ITEMS)
    history, start = values + spread * rng.standard_normal((OBSERVED, ITEMS)), mb.Bands.budget(0.1, 1)
    if kind == "objective":
        rows = np.ones((1, ITEMS))
        robust = mb.attach(mb.builders.from_matrices(values, rows, 4, sense=">=", upper=1).model)
        robust.protect_objective(start)
    else:
        rows = np.ones((1, ITEMS)) if kind == "integer" else np.kron(np.eye(3), np.ones(ITEMS // 3))
        room = rows @ values / 2
        built = mb.builders.from_matrices(
            profits, rows * values, room, upper=1, maximize=True, integer=len(rows) == 1
        )
        robust = mb.attach(built.model).protect("*", start)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mb.ModelWarning)
        found = robust.calibrate(history, LEVEL, confidence=confidence, seed=seed, progress=False)
    used = rows * np.array(list(found.result.solution.values()))
    slack = (found.result.objective if kind == "objective" else room) - used @ values
    return float(ndtr(slack / np.linalg.norm(used * spread, axis=1)).prod()), found.drift is not None


def measure(kind: str, confidence: float, seeds: range) -> Row:
    shares, alarms = zip(*(true_protection(kind, confidence, seed) for seed in progress(seeds)), strict=True)
    short = sum(share < LEVEL for share in shares)
    low, high = binomtest(short, len(seeds)).proportion_ci()
    row: Row = {
        "model": kind,
        "confidence": confidence,
        "histories": len(seeds),
        "fell_short": short / len(seeds),
    }
    return row | {
        "low": low,
        "high": high,
        "mean_protection": statistics.fmean(shares),
        "drift_warnings": sum(alarms),
    }


def main() -> None:
    chosen = options(__doc__, histories=300)
    count = 3 if chosen.quick else chosen.histories
    cases = [(kind, confidence) for kind in KINDS for confidence in (0.95, 0.8)]
    starts = range(chosen.seed, chosen.seed + count * len(cases), count)
    rows = [measure(*case, range(first, first + count)) for case, first in zip(cases, starts, strict=True)]
    report(rows, chosen.out, "certificate")


if __name__ == "__main__":
    main()
