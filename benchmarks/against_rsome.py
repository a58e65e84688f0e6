"""Power assignment D1 to D5 from arrays to answer: mb_lazy beside RSOME, both on HiGHS."""

import sys
from functools import partial

import numpy as np
import scipy.sparse
from rsome import lpg_solver, ro

import mb_lazy as mb

from .harness import Row, mean_ratio, options, plot, progress, report, side_by_side, timed
from .instances import SIZES, fading_bands


def by_rsome(fading: scipy.sparse.csr_array, bands: mb.Bands, reach: int) -> float:
    """The set is the flow polytope. All rows share one copy of it, which is RSOME's cheapest way to say it."""
    model, (lower, upper) = ro.Model(), map(np.array, bands.counts(reach))
    power, in_band = model.dvar(fading.shape[1]), model.rvar((reach, len(lower)))
    flows = (
        in_band >= 0,
        in_band.sum(axis=1) <= 1,
        in_band.sum(axis=0) >= lower,
        in_band.sum(axis=0) <= upper,
    )
    factor = 1 + in_band @ np.array(bands.deviations)
    received = fading.data.reshape(-1, reach) * power[fading.indices.reshape(-1, reach)]
    model.min(power.sum())
    model.st((received @ factor >= 1).forall(flows), power >= 0, power <= 1)
    model.solve(lpg_solver, display=False)
    return float(model.get())


def by_mb_lazy(fading: scipy.sparse.csr_array, bands: mb.Bands) -> float:
    built = mb.builders.from_matrices(1, fading, 1, sense=">=", upper=1, solver="highs")
    return mb.attach(built.model).protect("*", bands).optimize().objective or 0.0


def measure(name: str, seed: int) -> Row:
    size = SIZES[name]
    fading, bands = (
        mb.builders.power_assignment(*size, seed=seed, solver="highs").fading,
        fading_bands(size.reach),
    )
    runs = {
        "mb_lazy": partial(by_mb_lazy, fading, bands),
        "rsome": partial(by_rsome, fading, bands, size.reach),
    }
    found = side_by_side({tool: partial(timed, run) for tool, run in runs.items()}, 11, 5.0)
    if not np.isclose(found["mb_lazy"][1], found["rsome"][1], rtol=1e-6):
        sys.exit(f"{name}: the optima differ: {found}")
    return {"model": name} | {tool: seconds for tool, (seconds, _) in found.items()}


def main() -> None:
    chosen = options(__doc__)
    rows = [measure(name, chosen.seed) for name in progress(list(SIZES)[: 1 if chosen.quick else 5])]
    report(rows, chosen.out, "against_rsome")
    print(f"mb_lazy is {mean_ratio(rows, 'rsome', 'mb_lazy'):.0f}x faster")
    plot(rows, "model", ["mb_lazy", "rsome"], "seconds", chosen.out / "against_rsome.png")


if __name__ == "__main__":
    main()
