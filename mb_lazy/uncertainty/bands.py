"""The histogram of deviations."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..core.arguments import finite_array, number_between, whole_number
from ..core.arrays import Floats, Ints
from ..core.errors import InputError
from .fitting.fit import Fit

MAX_BANDS = 200
LIMITS = ("deviations", "lower", "upper", "lower_share", "upper_share", "out_of")
_ROUNDING_GUARD = 1e-9
_UNLIMITED = 2**53
_LONGEST_REPR = 160

Deviation = float | tuple[float, float]


@dataclass(frozen=True, init=False, repr=False)
class Bands:
    """How far coefficients may deviate, and how many of a row's may fall in each band.

    A deviation is a number (the coefficient takes that value) or a pair `(low, high)` (anywhere in
    between). Limits are counts or shares, one per band; without them a band is optional and unlimited.
    `out_of` says that the counts were taken over that many coefficients, of which a row may hold fewer.
    """

    deviations: tuple[Deviation, ...]
    lower: tuple[int, ...] | None
    upper: tuple[int, ...] | None
    lower_share: tuple[float, ...] | None
    upper_share: tuple[float, ...] | None
    out_of: int | None
    # Set by from_samples: each coefficient's spread, centre and name.
    scale: tuple[float, ...] | None
    nominal: tuple[float, ...] | None
    names: tuple[str, ...] | None
    # Set by calibrate: the names of rows, each with a factor on its deviations.
    row_factors: tuple[tuple[str, float], ...] | None

    def __init__(
        self,
        deviations: Iterable[float | Sequence[float]],
        *,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        lower_share: ArrayLike | None = None,
        upper_share: ArrayLike | None = None,
        out_of: int | None = None,
    ) -> None:
        parsed = parse_deviations("deviations", deviations)
        vars(self).update(
            deviations=parsed,
            lower=_counts("lower", lower, len(parsed)),
            upper=_counts("upper", upper, len(parsed)),
            lower_share=_shares("lower_share", lower_share, len(parsed)),
            upper_share=_shares("upper_share", upper_share, len(parsed)),
            out_of=None if out_of is None else whole_number("out_of", out_of, 1),
            scale=None,
            nominal=None,
            names=None,
            row_factors=None,
        )
        self._require_consistent_limits()

    def _require_consistent_limits(self) -> None:
        for name in ("lower", "upper"):
            if getattr(self, name) is not None and getattr(self, f"{name}_share") is not None:
                raise InputError(f"Both {name} and {name}_share are given. Keep one of them.")
        for suffix in ("", "_share"):
            limits = zip(
                getattr(self, f"lower{suffix}") or (), getattr(self, f"upper{suffix}") or (), strict=False
            )
            for k, (least, most) in enumerate(limits):
                if least > most:
                    raise InputError(
                        f"lower{suffix}[{k}] = {least} is above upper{suffix}[{k}] = {most}. "
                        "Lower the one or raise the other."
                    )
        if sum(self.lower_share or ()) > 1 + _ROUNDING_GUARD:
            raise InputError("lower_share adds up to more than 1, all of a row's coefficients. Reduce it.")
        if self.out_of is not None and sum(self.lower or ()) > self.out_of:
            raise InputError(f"lower adds up to more than out_of = {self.out_of}. Reduce it.")

    def __repr__(self) -> str:
        limits = "".join(
            f", {name}={value}" for name in LIMITS[1:] if (value := getattr(self, name)) is not None
        )
        text, spans = f"Bands({list(self.deviations)}{limits})", ends(self.deviations)
        notes = [f"spreads of {len(self.scale)} columns"] if self.scale else []
        notes += [f"factors for {len(self.row_factors)} rows"] if self.row_factors else []
        if len(text) <= _LONGEST_REPR and not notes:
            return text
        return f"<Bands: {', '.join([f'{len(spans)} from {spans.min():.4g} to {spans.max():.4g}', *notes])}>"

    @classmethod
    def budget(cls, deviation: float, gamma: float) -> Self:
        """Bertsimas and Sim's set: deviations of up to ±`deviation`, `gamma` of them in total."""
        size = number_between("deviation", deviation, 0)
        gamma = min(number_between("gamma", gamma, 0), _UNLIMITED)
        whole = math.floor(gamma)
        if gamma == whole:
            return cls([(-size, size)], upper=[whole])
        part = (gamma - whole) * size
        return cls([(-size, size), (-part, part)], upper=[whole, 1])

    @classmethod
    def from_samples(
        cls,
        samples: Any,
        *,
        coverage: float = 0.95,
        nominal: ArrayLike | Mapping[str, float] | None = None,
        bands: int = 6,
        seed: int = 0,
    ) -> "Bands":
        """Interval bands that hold a new observation with probability `coverage` or more.

        `samples` has one row per observation and one column per coefficient: an array, a DataFrame,
        a mapping from names to columns, or the path of a CSV file. Deviations are measured from
        `nominal`, by default the mean of half the observations, in units of each coefficient's own spread.
        """
        from .fitting.from_samples import fit_samples  # scipy is slow to import

        return _fitted(
            fit_samples(samples, coverage, nominal, whole_number("bands", bands, 1, MAX_BANDS), seed)
        )

    @classmethod
    def from_distribution(
        cls, distribution: Any, n: int, *, coverage: float = 0.95, bands: int = 6
    ) -> "Bands":
        """Interval bands that hold `n` independent deviations with probability `coverage` or more.

        `distribution` is any scipy.stats distribution of the deviation itself, so 0 means nominal.
        """
        from .fitting.from_distribution import fit_distribution

        return _fitted(
            fit_distribution(distribution, n, coverage, whole_number("bands", bands, 1, MAX_BANDS))
        )

    def scaled(self, factor: float) -> Self:
        """The same counts, with every deviation multiplied by `factor`."""
        factor = number_between("factor", factor, 0)
        stretched = [np.multiply(deviation, factor) for deviation in self.deviations]
        return amended(self, deviations=parse_deviations("deviations", stretched))

    def to_dict(self) -> dict[str, Any]:
        """As the keys of a table in an uncertainty file."""
        data = {name: value for name in LIMITS if (value := getattr(self, name)) is not None}
        if self.names and self.scale and self.nominal:
            for name in ("scale", "nominal"):
                data[name] = dict(zip(self.names, getattr(self, name), strict=True))
        return data | ({"row_factors": dict(self.row_factors)} if self.row_factors else {})

    def counts(self, n: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The lower and upper count of each band, for a row of `n` uncertain coefficients."""
        lower, upper = count_limits(self, np.array([whole_number("n", n, 0)]))
        return tuple(lower[0].tolist()), tuple(upper[0].tolist())


_B = TypeVar("_B", bound=Bands)


def amended(bands: _B, **fields: object) -> _B:
    """A copy of `bands` with other values in some fields, which the caller has checked."""
    copy = object.__new__(type(bands))
    vars(copy).update(vars(bands), **fields)
    return copy


def _fitted(fit: Fit) -> Bands:
    bands = Bands(fit.deviations, lower=fit.lower, upper=fit.upper, out_of=fit.out_of)
    return amended(bands, scale=fit.scale, nominal=fit.nominal, names=fit.names)


def count_limits(bands: Bands, sizes: Ints) -> tuple[Ints, Ints]:
    """Lower and upper counts, one row for each of `sizes` and one column per band."""
    n = sizes[:, None]
    zeros = np.zeros((len(sizes), len(bands.deviations)), dtype=np.int64)
    lower, upper = zeros, zeros + n
    if bands.lower is not None:
        # Coefficients that the row lacks may be the ones that fill the band.
        absent = 0 if bands.out_of is None else np.maximum(bands.out_of - n, 0)
        lower = np.maximum(zeros + bands.lower - absent, 0)
    if bands.lower_share is not None:
        lower = np.floor(n * np.array(bands.lower_share) + _ROUNDING_GUARD).astype(np.int64)
    if bands.upper is not None:
        upper = np.minimum(upper, bands.upper)
    if bands.upper_share is not None:
        upper = np.ceil(n * np.array(bands.upper_share) - _ROUNDING_GUARD).astype(np.int64)
    return lower, upper


def ends(deviations: Iterable[Deviation]) -> Floats:
    """One `(low, high)` row per band."""
    return np.array([d if isinstance(d, tuple) else (d, d) for d in deviations], dtype=float)


def parse_deviations(argument: str, deviations: object) -> tuple[Deviation, ...]:
    if isinstance(deviations, str | Mapping) or not isinstance(deviations, Iterable):
        raise InputError(f"{argument} must be a list with one entry per band, such as [-0.1, 0.1].")
    parsed: list[Deviation] = []
    for k, deviation in enumerate(deviations):
        if k == MAX_BANDS:
            raise InputError(f"{argument} has more than the {MAX_BANDS} bands allowed. Merge neighbours.")
        value = finite_array(f"{argument}[{k}]", deviation)
        if value.shape == ():
            parsed.append(float(value))
        elif value.shape == (2,) and value[0] <= value[1]:
            parsed.append((float(value[0]), float(value[1])))
        else:
            raise InputError(
                f"{argument}[{k}] = {deviation!r} must be a number, or a pair (low, high) with low <= high."
            )
    if not parsed:
        raise InputError(f"{argument} is empty. Give at least one band.")
    return tuple(parsed)


def _per_band(argument: str, values: ArrayLike, size: int) -> list[float]:
    array = finite_array(argument, values)
    if array.shape != (size,):
        raise InputError(
            f"{argument} has {array.size} entries but deviations has {size}. Give a list with one per band."
        )
    return list(map(float, array))


def _counts(argument: str, values: ArrayLike | None, size: int) -> tuple[int, ...] | None:
    if values is None:
        return None
    counts = _per_band(argument, values, size)
    for k, count in enumerate(counts):
        if count < 0 or not count.is_integer():
            raise InputError(
                f"{argument}[{k}] = {count:g} is not a count. Give a whole number from 0 up, "
                f"{argument}_share for a share of the row, or Bands.budget for a fractional budget."
            )
    return tuple(min(int(count), _UNLIMITED) for count in counts)


def _shares(argument: str, values: ArrayLike | None, size: int) -> tuple[float, ...] | None:
    if values is None:
        return None
    shares = _per_band(argument, values, size)
    return tuple(number_between(f"{argument}[{k}]", share, 0, 1) for k, share in enumerate(shares))
