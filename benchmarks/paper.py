"""The paper's Table 1 on generated instances of the same sizes, beside the published figures."""

import math
import statistics
import tempfile
from pathlib import Path

import mb_lazy as mb

from .harness import Row, options, plot, progress, report, require_agreement
from .instances import FADING, SIZES, fading_bands, power_model, read_highs
from .power import timed_power

# Büsing and D'Andreagiovanni (2012), Table 1, from D1 to D15.
PUBLISHED = {
    "por_mb": (8.3, 7.2, 6.8, 7.4, 9.2, 6.6, 7.1, 8.7, 9.6, 7.9, 7.2, 7.5, 8.1, 10.3, 8.4),
    "por_bs": (10.1, 9.4, 8.8, 7.2, 11.4, 9.1, 9.5, 10.8, 10.2, 9.6, 9.5, 10.1, 10.3, 9.7, 10.8),
    "dt": (-18.7, -19, -16.9, -15.1, -13.6, -6.2, -4.9, -4.1, -2.8, -1.7, 0.6, 1.8, 3.3, 3.1, 4.1),
    "protect_mb": (88.2, 91.35, 93.12, 92.08, 89.23, 85.46, 87.91, 89.4, 90.11, 91.54,
                   94.77, 88.22, 91.34, 86.5, 91.09),
    "protect_bs": (92.53, 92.47, 96.4, 91.42, 90.29, 87.55, 89.16, 93.08, 91.9, 95.32,
                   96.7, 90.16, 92.21, 85.18, 92.7),
}  # fmt: skip


def measure(name: str, seed: int) -> Row:
    size, bands = SIZES[name], fading_bands(SIZES[name].reach)
    (cut_time, cuts), (rlp_time, rlp) = (
        timed_power(size, seed, "cuts"),
        timed_power(size, seed, "compact", solver="ipm"),
    )
    robust = mb.attach(power_model(size, seed))
    nominal = robust.optimize()
    gamma = math.ceil(0.8 * max(bands.counts(size.reach)[1]))
    solved = {"bs": robust.protect("*", mb.Bands.budget(0.15, gamma)).optimize()}
    solved["mb"] = robust.protect("*", bands).optimize()
    require_agreement(name, [cuts, rlp, solved["mb"]], 1e-6)

    with tempfile.TemporaryDirectory() as folder:
        robust.write_compact(Path(folder, "rlp.mps"))
        written = read_highs(Path(folder, "rlp.mps"))
    row: Row = {"model": name, "columns": size.transmitters, "rows": size.users}
    row |= {
        "added_columns": written.getNumCol() - size.transmitters,
        "added_rows": written.getNumRow() - size.users,
    }
    row |= {"cuts_s": cut_time, "rlp_s": rlp_time, "dt": 100 * (1 - cut_time / rlp_time)}
    for kind, result in sorted(solved.items(), reverse=True):
        assert result.objective is not None and nominal.objective
        row[f"por_{kind}"] = 100 * (result.objective / nominal.objective - 1)
        for column, truncate in ((f"protect_{kind}", True), (f"untruncated_{kind}", False)):
            row[column] = (
                100 * robust.simulate(FADING, result, draws=1000, truncate=truncate, seed=seed).protection
            )
    return row | {f"paper_{column}": float(values[int(name[1:]) - 1]) for column, values in PUBLISHED.items()}


def main() -> None:
    chosen = options(__doc__)
    rows = [measure(name, chosen.seed) for name in progress(list(SIZES)[: 2 if chosen.quick else None])]
    report(rows, chosen.out, "paper")
    print(
        "means:",
        ", ".join(
            f"{column} {statistics.fmean(row[column] for row in rows):.1f}" for column in list(rows[0])[7:]
        ),
    )
    plot(
        rows,
        "model",
        ["por_mb", "por_bs", "paper_por_mb", "paper_por_bs"],
        "price of robustness, %",
        chosen.out / "paper.png",
        log=False,
    )


if __name__ == "__main__":
    main()
