"""One call to `protect`, checked and kept so that it can be applied to the model as it changes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ...core.errors import InputError, require_choice
from ...core.names import key_name
from ...core.selection import Handles, Selection
from ...uncertainty.bands import Bands
from ...uncertainty.oracle import Oracle
from .scale_and_table import Sizes, read_scale, read_table

EXACT = ("unit", "integer", "zero")


@dataclass(frozen=True, eq=False)
class Protection:
    rows: Selection | None  # None for the objective
    bands: Bands | Oracle
    variables: Selection | None
    exact: str | None
    sizes: Sizes | None
    rhs: bool
    groups: dict[str, Selection]


def request(
    handles: Handles,
    rows: Selection | None,
    bands: Bands | Oracle,
    *,
    variables: object = None,
    exact: str | None = None,
    scale: object = None,
    table: object = None,
    rhs: bool = False,
    groups: object = None,
) -> Protection:
    """Check all that can be checked without looking at the rows."""
    if exact is not None:
        require_choice("exact", exact, EXACT)
    if rhs not in (True, False):
        raise InputError(
            f"rhs must be True or False; got {rhs!r}. Its size goes in scale or table, as 'rhs'."
        )
    if scale is not None and table is not None:
        raise InputError("Both scale and table are given. A table already holds each deviation: drop one.")
    if not isinstance(bands, Bands):
        if not isinstance(bands, Oracle):
            raise InputError(
                f"bands is a {type(bands).__name__}. Give mb_lazy.Bands(...), or an oracle with a "
                "worst_case(nominal, x) method."
            )
        if scale is not None or table is not None or groups is not None:
            raise InputError("An oracle sets its own deviations. Drop scale, table and groups.")
    sizes = None
    if scale is not None:
        sizes = read_scale(scale, handles)
    elif table is not None and isinstance(bands, Bands):
        sizes = read_table(table, len(bands.deviations), handles)
    return Protection(
        rows=rows,
        bands=bands,
        variables=None if variables is None else Selection.of("variable", "variables", variables, handles),
        exact=exact,
        sizes=sizes,
        rhs=bool(rhs),
        groups={} if groups is None else _groups(groups, handles),
    )


def _groups(groups: Any, handles: Handles) -> dict[str, Selection]:
    if hasattr(groups, "items"):
        named = {key_name(key): members for key, members in groups.items()}
    elif isinstance(groups, Iterable) and not isinstance(groups, str | Mapping):
        named = {f"group{k}": members for k, members in enumerate(groups)}
    else:
        raise InputError("groups must map each group's name to its variables, such as {'demand': [f1, f2]}.")
    return {
        name: Selection.of("variable", f"groups[{name!r}]", members, handles)
        for name, members in named.items()
    }
