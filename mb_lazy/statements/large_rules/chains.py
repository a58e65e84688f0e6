"""Variables that each follow from the one before, as stock does, kept as a recurrence.

Step t of a chain has the slopes `factor[t] * weight` for all entries that have joined the chain up to t. Written out
they grow with the square of its length.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Floats, Ints, count_segments, owners
from ..extension.exposures import constants, summed
from ..extension.ingredients import Ingredients
from ..named_data.cells import Kind

_LARGEST_FACTOR = 1e100


@dataclass(frozen=True, eq=False)
class Chains(Mapping[str, dict[str, float]]):
    """End to end. As a mapping it is `Result.rules`, and works out each rule when it is asked for."""

    ptr: Ints  # where each chain's steps begin
    variable: Ints  # by step, like the next three
    row: Ints  # the equality that determines it
    factor: Floats
    names: list[str]
    joined: Ints  # by step, and then the end: where its entries begin among the next three
    entry: Ints
    weight: Floats  # for each unit of the entry
    labels: list[str]

    @cached_property
    def _steps(self) -> dict[str, int]:
        return {name: step for step, name in enumerate(self.names)}

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __getitem__(self, name: str) -> dict[str, float]:
        step = self._steps[name]
        first = self.ptr[np.searchsorted(self.ptr, step, "right") - 1]
        terms = slice(self.joined[first], self.joined[step + 1])
        return dict(zip(self.labels[terms], (self.factor[step] * self.weight[terms]).tolist(), strict=True))

    def running(self, amounts: Floats) -> Floats:
        """For each step, its factor times the sum of these amounts for the entries so far."""
        by_step = np.bincount(owners(self.joined), amounts, len(self.names))
        return self.factor * np.concatenate([part.cumsum() for part in np.split(by_step, self.ptr[1:-1])])

    def changes(self, shift: Mapping[str, float]) -> dict[str, float]:
        """Of the variables, when the entries change by this much."""
        amounts = self.weight * [shift.get(label, 0.0) for label in self.labels]
        return dict(zip(self.names, self.running(amounts).tolist(), strict=True))


def find_chains(ingredients: Ingredients, followers: list[tuple[int, int]]) -> Chains | None:
    """None unless each follower has at most one other in its equality, and may see all that comes before it."""
    own, (rows, variables) = ingredients.own, np.array(followers, dtype=np.int64).reshape(-1, 2).T
    matrix = own.matrix.take(rows)
    matrix = matrix.keep(ingredients.flags(variables)[matrix.columns])
    is_own = matrix.columns == variables[owners(matrix.ptr)]
    parents = matrix.keep(~is_own)
    if (count_segments(~is_own, matrix.ptr) > 1).any() or len(np.unique(parents.columns)) < len(
        parents.columns
    ):
        return None
    pivot, children = matrix.values[is_own], owners(parents.ptr)
    if not _see_all_before(ingredients, variables[children], parents.columns):
        return None
    ratios = (-parents.values / pivot[children]).tolist()
    links = dict(
        zip(variables[children].tolist(), zip(parents.columns.tolist(), ratios, strict=True), strict=True)
    )
    head, factor = {j: j for j in variables.tolist()}, dict.fromkeys(variables.tolist(), 1.0)
    for j, (parent, ratio) in links.items():  # parents come first
        head[j], factor[j] = head[parent], factor[parent] * ratio
    heads, factors = np.array(list(head.values())), np.array(list(factor.values()))
    if not ((factors > 1 / _LARGEST_FACTOR) & (factors < _LARGEST_FACTOR)).all():
        return None
    order = np.argsort(heads, kind="stable")
    rows, variables, factors, pivot, heads = (
        values[order] for values in (rows, variables, factors, pivot, heads)
    )

    step_of = np.full(own.height, -1)
    step_of[rows] = np.arange(len(rows))
    cells = ingredients.cells.of_kind(Kind.ROW_UPPER)
    terms = summed(constants(step_of[cells.row], cells.entry, cells.slope).take(step_of[cells.row] >= 0))
    is_once = len(np.unique(heads[terms.row] * len(ingredients.scale) + terms.entry)) == len(terms.row)
    if not (is_once and ingredients.sight.allows(variables[terms.row], terms.entry).all()):
        return None
    return Chains(
        ptr=np.append(np.unique(heads, return_index=True)[1], len(heads)),
        variable=variables,
        row=rows,
        factor=factors.astype(float),
        names=[own.labels[j] for j in variables.tolist()],
        joined=np.searchsorted(terms.row, np.arange(len(rows) + 1)),
        entry=terms.entry,
        weight=terms.weight / (pivot * factors)[terms.row],
        labels=[ingredients.labels[entry] for entry in terms.entry.tolist()],
    )


def _see_all_before(ingredients: Ingredients, variables: Ints, parents: Ints) -> bool:
    windows: dict[int, list[tuple[int, int]]] = {}
    for variable, start, stop in np.transpose(ingredients.sight.windows).tolist():
        windows.setdefault(variable, []).append((start, stop))
    return all(
        any(start <= begin and end <= stop for start, stop in windows[variable])
        for variable, parent in zip(variables.tolist(), parents.tolist(), strict=True)
        for begin, end in windows[parent]
    )
