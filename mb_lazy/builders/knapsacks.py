"""The multidimensional knapsack problem."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats
from ..core.errors import InputError
from ..formats.text import PathLike, read_text
from .matrices import Built, Solver, from_matrices


class KnapsackData(NamedTuple):
    profits: Floats
    weights: Floats
    capacities: Floats


def knapsack(
    profits: ArrayLike, weights: Any, capacities: ArrayLike, *, solver: Solver = "gurobi", env: Any = None
) -> Built:
    """Choose the items of most profit. `weights` has a row for each capacity and a column for each item."""
    return from_matrices(
        profits, weights, capacities, upper=1, integer=True, maximize=True, solver=solver, env=env
    )


def read_knapsacks(path: PathLike) -> list[KnapsackData]:
    """The problems of an OR-Library mknap file.

    The file holds their count, then for each `n m optimum`, n profits, m rows of n weights and m capacities.
    """
    numbers = []
    for line_number, line in enumerate(read_text(path, "knapsack file").split("\n"), 1):
        try:
            numbers += [float(word) for word in line.split()]
        except ValueError:
            raise InputError(
                f"Line {line_number} of {path} is {line.strip()[:60]!r}. An mknap file holds only numbers, "
                "with a point for decimals."
            ) from None
    rest, problems = np.array(numbers[1:]), list[KnapsackData]()
    while len(rest) >= 3 and all(size >= 1 and size.is_integer() for size in rest[:2].tolist()):
        n, m = int(rest[0]), int(rest[1])
        if len(rest) < 3 + n + m * n + m:
            break
        _, profits, weights, capacities, rest = np.split(rest, np.cumsum([3, n, m * n, m]))
        problems.append(KnapsackData(profits, weights.reshape(m, n), capacities))
    if len(rest) or len(problems) != numbers[0]:
        raise InputError(
            f"{path} announces {numbers[0]:g} problems but holds {len(problems)} whole ones and {len(rest)} more "
            "numbers. Check that it is a complete file in OR-Library's mknap format."
        )
    return problems
