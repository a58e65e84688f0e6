"""The variations of a model's uncertainty that a sweep goes through."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...core.arguments import number_between
from ...core.errors import InputError, UnsupportedError
from ...core.options import BUDGET, MULTI_BAND, NOMINAL
from ...statements.calls import AnyProtection, Statements
from ...statements.coefficients.protection import Protection
from ...statements.problem import Problem
from ...uncertainty.bands import Bands, amended, ends
from ...uncertainty.listed import Scenarios
from .sources import Sources

Settings = Iterable[float | Bands | Scenarios] | Mapping[str, float | Bands | Scenarios]


@dataclass(frozen=True)
class Setting:
    family: str
    label: str
    value: float | Bands | Scenarios | None
    change: Callable[[AnyProtection], AnyProtection] | None  # None drops every protection

    def problem(self, statements: Statements) -> Problem:
        return statements.problem_with(
            [] if self.change is None else list(map(self.change, statements.protections))
        )


def list_settings(settings: Settings, budgets: Iterable[float] | None, sources: Sources) -> list[Setting]:
    for argument, values in (("settings", settings), ("budgets", () if budgets is None else budgets)):
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"{argument} must be a list, such as [0.5, 1, 2]; got {values!r}.")
    longest_row, has_rows = int(sources.problem.rows.sizes.max(initial=1)), not sources.is_objective.all()
    listed = [Setting(NOMINAL, NOMINAL, None, None)]
    for position, item in enumerate(settings.items() if isinstance(settings, Mapping) else settings, 1):
        label, value = item if isinstance(settings, Mapping) else (None, item)  # type: ignore[misc]
        if isinstance(value, Bands | Scenarios):
            listed.append(
                Setting(
                    MULTI_BAND,
                    str(label or f"bands {position}"),
                    value,
                    partial(_with_bands, value, has_rows),
                )
            )
        else:
            factor = number_between("A setting that is not Bands", value, 0)
            listed.append(
                Setting(MULTI_BAND, str(label or f"factor {factor:g}"), factor, partial(_scaled, factor))
            )
    if budgets is None:
        budgets = sorted(
            {float(f"{gamma:.2g}") for gamma in np.geomspace(0.25, max(longest_row, 1), 7)[:-1]}
            | {longest_row}
        )
    for gamma in (number_between("A budget", gamma, 0) for gamma in budgets):
        listed.append(Setting(BUDGET, f"gamma {gamma:g}", gamma, partial(_budgeted, gamma)))
    return listed


def _bands_of(protection: AnyProtection) -> Bands:
    if not isinstance(protection.bands, Bands):
        raise UnsupportedError(
            "Scenarios and oracles cannot be scaled or made a budget. Give Bands or Scenarios as settings."
        )
    return protection.bands


def _with_bands(bands: Bands | Scenarios, has_rows: bool, protection: AnyProtection) -> AnyProtection:
    if has_rows and isinstance(protection, Protection) and protection.rows is None:
        return protection
    if isinstance(bands, Scenarios):
        return replace(protection, bands=bands, sizes=None)
    if (
        protection.sizes is not None
        and protection.sizes.is_table
        and len(bands.deviations) != protection.sizes.values.shape[1]
    ):
        raise InputError("These bands are not as many as the table's. Give bands that fit it.")
    return replace(protection, bands=bands)


def _scaled(factor: float, protection: AnyProtection) -> AnyProtection:
    sizes = protection.sizes
    if sizes is not None and sizes.is_table:
        return replace(protection, sizes=replace(sizes, values=factor * sizes.values))
    return replace(protection, bands=_bands_of(protection).scaled(factor))


def _budgeted(gamma: float, protection: AnyProtection) -> AnyProtection:
    """With the largest deviation that the bands allow, as in the paper's comparison."""
    bands, sizes = _bands_of(protection), protection.sizes
    if sizes is not None and sizes.is_table:
        widest = np.abs(sizes.values).max(axis=(1, 2))
        return replace(protection, bands=Bands.budget(1, gamma), sizes=replace(sizes, values=widest))
    budget = Bands.budget(float(np.abs(ends(bands.deviations)).max()), gamma)
    return replace(
        protection, bands=amended(budget, scale=bands.scale, nominal=bands.nominal, names=bands.names)
    )
