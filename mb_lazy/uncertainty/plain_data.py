"""A set from the plain data of an uncertainty file."""

from pathlib import Path
from typing import Any

from ..core.arguments import finite_array, number_between
from ..core.errors import InputError
from .bands import LIMITS, Bands, amended
from .fitting.observations import read_history
from .listed import Scenarios


def set_from_data(data: dict[str, Any], folder: Path) -> Bands | Scenarios:
    """Scenarios are lines, columns by name, or the path of a history from the uncertainty file's `folder`."""
    if "scenarios" not in data:
        if "values" in data:
            raise InputError("'values' says what 'scenarios' holds. Add those, or drop it.")
        return _bands(data)
    if others := data.keys() - {"scenarios", "values"}:
        raise InputError(f"scenarios set their own deviations. Drop {min(others)!r}.")
    table = folder / data["scenarios"] if isinstance(data["scenarios"], str) else data["scenarios"]
    return Scenarios(read_history(table, values=data["values"]) if "values" in data else table)


def _bands(data: dict[str, Any]) -> Bands:
    limits = {key: data[key] for key in LIMITS if key in data}
    budget = {key: data[key] for key in ("deviation", "gamma") if key in data}
    if len(budget) == 2 and not limits:
        bands = Bands.budget(**budget)
    elif "deviations" in limits and not budget:
        bands = Bands(**limits)
    else:
        raise InputError(
            "give either 'deviations' with its limits, or both 'deviation' and 'gamma'; or 'scenarios'."
        )
    if "row_factors" in data:
        bands = amended(bands, row_factors=_row_factors(data["row_factors"]))
    return _fitted(bands, data["scale"], data["nominal"]) if "nominal" in data else bands


def _row_factors(factors: object) -> tuple[tuple[str, float], ...]:
    if not isinstance(factors, dict):
        raise InputError("row_factors must give a number to each row that it names, such as { cap = 1.2 }.")
    return tuple((row, number_between(f"row_factors[{row!r}]", own, 0, 1e15)) for row, own in factors.items())


def _fitted(bands: Bands, scale: object, nominal: object) -> Bands:
    """As `Bands.from_samples` returned them."""
    if (
        not isinstance(scale, dict)
        or not isinstance(nominal, dict)
        or not scale
        or scale.keys() != nominal.keys()
    ):
        raise InputError("nominal must name the same variables as scale. Make them match, or drop nominal.")
    spread, centre = (
        finite_array("scale", list(scale.values())),
        finite_array("nominal", [nominal[n] for n in scale]),
    )
    if spread.ndim != 1 or centre.ndim != 1 or spread.min() < 0:
        raise InputError("with nominal, scale must give each variable one number, of 0 or more.")
    return amended(bands, scale=tuple(spread.tolist()), nominal=tuple(centre.tolist()), names=tuple(scale))
