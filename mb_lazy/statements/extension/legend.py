"""What an extended model's added rows and columns stand for, and the way between its points and rules."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse

from ...core.arrays import Floats, Ints, pointers
from ...core.errors import InputError
from ...core.keys import Keys
from ...core.linear import LinearModel
from ..named_data.adapting import CONSTANT, Rules
from ..named_data.cells import Cells
from .ingredients import Ingredients
from .second_stage import SecondStage

_NOISE = 1e-11  # of a variable's value, by which a slope must move it to be kept


@dataclass(frozen=True, eq=False)
class NamedData:
    """Entries are numbered through all names."""

    own: LinearModel  # the user's model
    keys: dict[str, Keys]
    nominal: Floats
    scale: Floats  # by how much an entry moves when it deviates by 1; 0 if it is certain
    cells: Cells  # where the entries that move stand
    rules: Rules
    allowed: Rules  # before the equalities settled any slope
    serves: Ints  # for each row of the extended model, the user's row or the bound's row that it stems from, or -1
    balances: Ints  # the added rows that keep equalities true
    equalities: Ints  # the user's equalities that data reaches
    complaints: list[str]  # why it cannot be solved as it is
    unbalanced: Ints  # the entries that some equality has no way to follow
    ingredients: Ingredients
    stage: SecondStage | None  # if there are exact variables
    chains: Mapping[str, dict[str, float]] | None = (
        None  # in place of `rules`, if they were kept as recurrences
    )

    @cached_property
    def span(self) -> dict[str, slice]:
        ptr = pointers(np.array(list(map(len, self.keys.values())), dtype=np.int64)).tolist()
        return {name: slice(ptr[k], ptr[k + 1]) for k, name in enumerate(self.keys)}

    @cached_property
    def labels(self) -> list[str]:
        return [label for keys in self.keys.values() for label in keys.labels]

    @cached_property
    def data(self) -> dict[str, dict[str, float]]:
        return {
            name: dict(zip(keys.keys, self.nominal[self.span[name]].tolist(), strict=True))
            for name, keys in self.keys.items()
        }

    def rules_at(self, point: Floats) -> Mapping[str, dict[str, float]]:
        """By variable and entry, the change in the one for each unit of the other."""
        if self.chains is not None:
            return self.chains
        variable, entry, column, value = self.rules
        moves = value * np.where(column == CONSTANT, 1.0, point[column])
        kept = np.flatnonzero(np.abs(moves) > _NOISE * np.abs(point[variable]))
        names, labels = self.own.labels, self.labels
        found: dict[str, dict[str, float]] = {names[j]: {} for j in np.unique(self.allowed.variable).tolist()}
        slopes = moves[kept] / self.scale[entry[kept]]
        for j, e, slope in zip(variable[kept].tolist(), entry[kept].tolist(), slopes.tolist(), strict=True):
            found[names[j]][labels[e]] = slope
        return found

    @property
    def has_open_slopes(self) -> bool:
        return bool((self.rules.column != CONSTANT).any())

    def extended(self, model: LinearModel, x: Floats, rules: Mapping[str, Mapping[str, float]]) -> Floats:
        """Values for all columns of the extended `model`, from the user's own and the rules.

        Without rules, the adapting variables move as little as the equalities allow.
        """
        point = np.append(x, np.zeros(model.added_columns))
        slopes = self.rules.take(self.rules.column != CONSTANT)
        if rules:
            point[slopes.column] = self._moves(slopes, rules)
        elif len(self.balances) and len(slopes.column):
            from scipy.sparse.linalg import lsqr

            ptr, columns, values = balances = model.matrix.take(self.balances)
            matrix: Any = scipy.sparse.csr_array((values, columns, ptr), (len(self.balances), model.width))
            missing = model.row_upper[self.balances] - balances.times(point)
            steps = 100 + 10 * len(self.balances)
            point[slopes.column] = lsqr(
                matrix[:, slopes.column], missing, atol=1e-14, btol=1e-14, iter_lim=steps
            )[0]
        return point

    def _moves(self, slopes: Rules, rules: Mapping[str, Mapping[str, float]]) -> Floats:
        names, labels = self.own.labels, self.labels

        def pairs(terms: Rules) -> list[tuple[str, str]]:
            return [
                (names[j], labels[e])
                for j, e in zip(terms.variable.tolist(), terms.entry.tolist(), strict=True)
            ]

        allowed = set(pairs(self.allowed))
        certain = {labels[e] for e in np.flatnonzero(self.scale == 0).tolist()}
        for name, rule in rules.items():
            for label, slope in rule.items():
                if slope and (name, label) not in allowed and label not in certain:
                    raise not_allowed(name, label)
        found = [rules.get(name, {}).get(label, 0.0) for name, label in pairs(slopes)]
        return np.array(found) * self.scale[slopes.entry]


def not_allowed(name: str, label: str) -> InputError:
    return InputError(
        f"In this solution {name!r} reacts to {label}, which is not allowed here. Make the calls "
        "to protect_against and adapt that it was found with."
    )
