"""Wireless network design: the paper's power assignment problem, and its integer form."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from ..core.arguments import finite_array, number_between
from ..core.arrays import Floats
from ..core.errors import InputError
from .matrices import Built, Solver, from_matrices
from .propagation import radio


@dataclass(frozen=True, eq=False, repr=False)
class Wireless(Built):
    """`x` is each transmitter's power, and `rows` say `fading @ x >= 1` for each user.

    `level[t][k]` is 1 if transmitter `t` runs at level `k`; it is empty for continuous powers.
    """

    level: list[list[Any]]
    sites: Floats
    users: Floats
    fading: "scipy.sparse.csr_array"


def power_assignment(
    transmitters: int | ArrayLike,
    users: int | ArrayLike,
    reach: int,
    *,
    levels: ArrayLike | None = None,
    activation_cost: float = 0.0,
    seed: int = 0,
    solver: Solver = "gurobi",
    env: Any = None,
) -> Wireless:
    """Serve every user at least total power, with each hearing its `reach` nearest transmitters.

    `transmitters` and `users` are counts to place at random, or (x, y) coordinates. Power runs from 0 to 1.
    With `levels`, a transmitter is either off or on at one of them, and being on costs `activation_cost`.
    """
    network = radio(transmitters, users, reach, seed)
    height, width = network.fading.shape
    steps = np.empty(0) if levels is None else finite_array("levels", levels)
    if levels is not None and (steps.ndim != 1 or not len(steps) or steps.min() <= 0 or steps.max() > 1):
        raise InputError(
            f"levels must list powers above 0 and at most 1, such as [0.25, 0.5, 1]; got {levels!r}."
        )
    if number_between("activation_cost", activation_cost, 0) and levels is None:
        raise InputError(
            "activation_cost needs levels, since a continuous power is never switched on. Give levels."
        )

    matrix: Any = network.fading
    extra = range(0 if levels is None else width)
    if levels is not None:
        each = scipy.sparse.eye_array(width)
        set_power, one_level = (scipy.sparse.kron(each, row[None]) for row in (-steps, np.ones(len(steps))))
        blocks: Any = [[matrix, None], [each, set_power], [None, one_level]]
        matrix = scipy.sparse.block_array(blocks)
    built = from_matrices(
        np.concatenate([np.ones(width), np.full(width * len(steps), activation_cost)]),
        matrix,
        np.repeat([1.0, 0.0, 1.0], [height, len(extra), len(extra)]),
        sense=[">="] * height + ["=="] * len(extra) + ["<="] * len(extra),
        upper=1.0,
        integer=np.arange(matrix.shape[1]) >= width,
        names=[f"power[{t}]" for t in range(width)]
        + [f"level[{t},{k}]" for t in extra for k in range(len(steps))],
        row_names=[f"serve[{u}]" for u in range(height)]
        + [f"{n}[{t}]" for n in ("set", "one") for t in extra],
        solver=solver,
        env=env,
    )
    level = [built.x[width + t * len(steps) :][: len(steps)] for t in extra]
    return Wireless(
        built.model, built.x[:width], built.rows[:height], level, network.sites, network.users, network.fading
    )
