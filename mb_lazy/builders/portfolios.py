"""A portfolio of few assets."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from ..core.arguments import finite_array, number_between, whole_number
from ..core.errors import InputError
from .matrices import Built, Solver, from_matrices


@dataclass(frozen=True, eq=False, repr=False)
class Portfolio(Built):
    """`x` are the weights, named after the assets. The one row says that they return at least `floor`."""

    held: list[Any]
    floor: Any


def portfolio(
    returns: Any, max_assets: int, *, max_weight: float = 1.0, solver: Solver = "gurobi", env: Any = None
) -> Portfolio:
    """Invest everything in at most `max_assets` assets, for the highest floor under the return.

    `returns` are the nominal returns, as a list or by name.
    """
    named = dict(returns.items() if hasattr(returns, "items") else enumerate(np.atleast_1d(returns)))
    assets = [key if isinstance(key, str) else f"weight[{key}]" for key in named]
    means, n = finite_array("returns", list(named.values())), len(assets)
    if means.ndim != 1:
        raise InputError("returns must hold one number for each asset. For a history, pass its mean.")
    most, cap = whole_number("max_assets", max_assets, 1), number_between("max_weight", max_weight, 0, 1)
    if min(most, n) * cap < 1 - 1e-9:
        raise InputError(
            f"{min(most, n)} assets of at most {cap:g} each cannot add up to 1. Allow more of either."
        )
    each, ones = scipy.sparse.eye_array(n), np.ones((1, n))
    blocks: Any = [
        [means[None], None, -np.ones((1, 1))],
        [ones, None, None],
        [None, ones, None],
        [each, -cap * each, None],
    ]
    built = from_matrices(
        np.append(np.zeros(2 * n), 1),
        scipy.sparse.block_array(blocks),
        [0, 1, most] + [0] * n,
        sense=[">=", "=="] + ["<="] * (n + 1),
        lower=np.append(np.zeros(2 * n), -np.inf),
        upper=np.append(np.ones(2 * n), np.inf),
        integer=np.repeat([False, True, False], [n, n, 1]),
        maximize=True,
        names=[*assets, *(f"held[{asset}]" for asset in assets), "floor"],
        row_names=["return", "invested", "assets", *(f"only_if_held[{asset}]" for asset in assets)],
        solver=solver,
        env=env,
    )
    return Portfolio(built.model, built.x[:n], built.rows[:1], built.x[n:-1], built.x[-1])
