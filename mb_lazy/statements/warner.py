"""Giving each warning once, and noticing a protection that replaces another by mistake."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Ints
from ..core.errors import warn
from ..core.linear import LinearModel
from ..core.selection import Handles
from ..uncertainty.rows import OBJECTIVE, UncertainRows
from .coefficients.expand import expand
from .coefficients.protection import Protection
from .doubts import Doubt, row_in_words

_MOST_OF_A_KIND = 3
_REPLACED = (
    "This call replaces the earlier protection of {row}, so {lost} is certain there again. To keep both, name "
    "all their variables in one call, or state one of them with protect_against: those add up."
)


class Warner:
    """Remembers what it has warned of, and which protection each row has."""

    def __init__(self, handles: Handles) -> None:
        self._handles = handles
        self._said: dict[str, set[str]] = {}
        self._holders: dict[str | None, Protection] = {}
        self._latest: tuple[LinearModel, Protection, Ints] | None = (
            None  # entered only if another call follows
        )

    @property
    def _holder(self) -> dict[str | None, Protection]:
        """By row label; None for the objective."""
        if self._latest is not None:
            (model, protection, source), self._latest = self._latest, None
            self._holders.update(dict.fromkeys(_labels(model, source), protection))
        return self._holders

    def warn(self, doubts: list[Doubt]) -> None:
        for kind, message in doubts:
            said = self._said.setdefault(kind, set())
            if message not in said and len(said) < _MOST_OF_A_KIND:
                warn(message)
                said.add(message)

    def take_over(self, labels: list[str], protection: Protection) -> bool:
        """For a protection of all variables. False if it may replace one that made something else uncertain."""
        holder = self._holder
        for label in labels:
            earlier = holder.get(label)
            if earlier is not None and (earlier.rhs or earlier.sizes is not None or protection.exact):
                return False
        holder.update(dict.fromkeys(labels, protection))
        return True

    def claim(self, model: LinearModel, protection: Protection, rows: UncertainRows) -> None:
        """After `about_replacing`, which has entered the call before."""
        self._latest = model, protection, rows.source

    def about_replacing(self, model: LinearModel, protection: Protection, rows: UncertainRows) -> list[Doubt]:
        """Each of the two calls has a coefficient that the other lacks, so the user meant to add one to the other."""
        holders = list(map(self._holder.get, _labels(model, rows.source))) if self._holder else []
        for earlier, side in {holder: side for side, holder in enumerate(holders) if holder}.items():
            row, others = rows.source[side], np.arange(model.height) != rows.source[side]
            # Calls that share a protection have forgotten their rows.
            asked = replace(earlier, rows=protection.rows) if earlier.sizes is None else earlier
            try:
                before = expand(model, [asked], self._handles, without=others)
            except ValueError:
                continue  # the model was edited, and the earlier call no longer fits it
            old, new = set(before.term_column.tolist()), set(rows.take(np.array([side])).term_column.tolist())
            if old - new and new - old:
                lost = (*model.names, "the right-hand side")[min(min(old - new), model.width)]
                return [("replaced", _REPLACED.format(row=row_in_words(model, row), lost=lost))]
        return []


def _labels(model: LinearModel, source: Ints) -> list[str | None]:
    labels = model.row_labels
    return [None if row == OBJECTIVE else labels[row] for row in source.tolist()]
