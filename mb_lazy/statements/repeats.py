"""A loop that calls `protect` for each row should cost little more than one call for all.

A call is checked in full once for each kind of row. Rows of the same kind then pass at once.
"""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ..core.arrays import count_segments
from ..core.linear import LinearModel
from ..core.selection import Selection
from ..solvers.interface import Host
from ..uncertainty.bands import Bands
from .coefficients.protection import Protection

_MOST_ROWS = 8  # in a call; with more, the full check costs little for each


class Repeats:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._shared: dict[Hashable, Protection] = {}
        self._passed: dict[Protection, set[Hashable]] = {}  # kinds of row
        self._last: tuple[Hashable, Protection | None] = None, None
        self._model: LinearModel | None = None
        self._position: dict[Any, int] = {}
        self._kinds: list[Hashable] = []

    def shared(self, rows: Selection | None, bands: object, arguments: dict[str, Any]) -> Protection | None:
        """An earlier call that said the same about other rows."""
        says = _what_it_says(rows, bands, arguments)
        if says != self._last[0] or self._last[1] is None:  # comparing is quicker than hashing bands
            self._last = says, self._shared.get(says)
        return self._last[1]

    def passed(
        self,
        protection: Protection,
        bands: object,
        arguments: dict[str, Any],
        rows: Selection | None,
        model: LinearModel,
    ) -> None:
        if rows is None or (key := _what_it_says(rows, bands, arguments)) is None:
            return
        if key in self._shared:  # only now is it worth sorting all rows into kinds
            self._index(model)
            self._passed[protection].update(self._kinds[row] for row in self._rows(rows) or ())
        else:
            self._shared[key], self._passed[protection] = protection, set()

    def known_to_pass(self, protection: Protection, rows: Selection, model: LinearModel) -> list[str] | None:
        """The rows' labels, if this protection has passed on rows like them."""
        positions = self._rows(rows) if model is self._model else None
        if positions is None or not self._passed[protection].issuperset(
            [self._kinds[row] for row in positions]
        ):
            return None
        return [model.row_labels[row] for row in positions]

    def _rows(self, rows: Selection) -> list[int] | None:
        try:
            return [self._position[entry] for entry in rows.entries]
        except KeyError:
            return None

    def _index(self, model: LinearModel) -> None:
        if model is self._model:
            return
        self._model, (ptr, columns, values) = model, model.matrix
        objects = self._host.objects("row")
        self._position = {
            key: row for row, thing in enumerate(objects) for key in self._host.keys("row", thing) or ()
        }
        if model.row_labels is model.row_names:
            self._position |= {
                name: row for row, name in enumerate(model.row_names) if "*" not in name and "?" not in name
            }
        rises, falls = (model.domain[1] > 0)[columns], (model.domain[0] < 0)[columns]
        counted = (values != 0, np.abs(values) == 1, values == np.round(values))
        signed = (sign & way for sign in (values > 0, values < 0) for way in (rises, falls))
        features = [
            *(count_segments(flags, ptr) for flags in counted),
            *(count_segments(flags, ptr) > 0 for flags in signed),
            *(np.sign(bound) + np.isinf(bound) * 3 for bound in (model.row_lower, model.row_upper)),
            model.row_lower == model.row_upper,
        ]
        self._kinds = [row.tobytes() for row in np.column_stack(features)]


def _what_it_says(rows: Selection | None, bands: object, arguments: dict[str, Any]) -> Hashable:
    """None unless the call treats all variables alike."""
    scale, exact, rhs = arguments["scale"], arguments["exact"], arguments.get("rhs")
    is_plain = (
        rows is not None
        and len(rows.entries) <= _MOST_ROWS
        and isinstance(bands, Bands)
        and bands.scale is None
        and arguments["variables"] is arguments["table"] is arguments["groups"] is None
        and (scale is None or type(scale) in (int, float))
        and (exact is None or type(exact) is str)
        and type(rhs) is bool
    )
    return (bands, scale, exact, rhs) if is_plain else None
