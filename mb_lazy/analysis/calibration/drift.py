"""Signs in a plan's misses that the observations are not independent draws from one unchanging distribution."""

from ...core.arrays import Bools
from ...formats.tables import percent

_CUTS = (1 / 2, 3 / 4, 7 / 8)  # where "later" might begin
_FALSE_ALARM = 0.0005  # the chance that one test fires without cause
_CLEARLY = 1.5  # times as many misses


def find_drift(missed: Bools) -> str | None:
    """`missed` is in the order of time."""
    starts = [round(cut * len(missed)) for cut in _CUTS]
    chance, start = min((_chance(missed[:start], missed[start:]), start) for start in starts)
    if chance < _FALSE_ALARM:
        earlier, later = (percent(1 - part.mean()) for part in (missed[:start], missed[start:]))
        return (
            f"The history drifts: the plan holds in {earlier} of the first {start:,} observations, but in {later} "
            f"of the last {len(missed) - start:,}. The certificate assumes that the future is like the past, so it "
            "does not hold here."
        )
    after_a_hold, after_a_miss = missed[1:][~missed[:-1]], missed[1:][missed[:-1]]
    if _chance(after_a_hold, after_a_miss) < _FALSE_ALARM:
        return (
            f"The history has bad spells: the plan misses {percent(missed.mean())} of the observations, but "
            f"{percent(after_a_miss.mean())} of those that follow a miss. The certificate counts each observation "
            "as new evidence, so it does not hold for another period."
        )
    return None


def _chance(usual: Bools, suspect: Bools) -> float:
    """Of so many misses among `suspect`, were both alike (Fisher's exact test); 1 unless they are clearly more."""
    from scipy.stats import hypergeom

    if not (len(usual) and len(suspect) and suspect.mean() > _CLEARLY * usual.mean()):
        return 1.0
    return float(
        hypergeom.sf(suspect.sum() - 1, len(usual) + len(suspect), usual.sum() + suspect.sum(), len(suspect))
    )
