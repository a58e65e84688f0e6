"""Robust models whose structure is drawn at random: the blocks, the variables' types, what is uncertain, and how."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import gurobipy as gp
import numpy as np
import scipy.sparse as sparse
from numpy.random import Generator

import mb_lazy as mb

from .blocks import Block, between

Kind = Callable[[Generator, int], Block]
Protect = Callable[[mb.RobustModel], object]


@cache
def silent_env() -> gp.Env:
    return gp.Env(params={"OutputFlag": 0})


class Risk(NamedTuple):
    """Bands at even steps up to `deviation`. Their counts add up to (a third of a row) ** `reach`, or one each."""

    deviation: float
    bands: int
    reach: float
    shape: str  # "points", "intervals", or "forced", where a band that helps has a lower count

    def steps(self, length: float) -> tuple[Any, int]:
        count = max(1, round((length / 3) ** self.reach / self.bands))
        return self.deviation * np.arange(self.bands, 0, -1) / self.bands, count

    def for_rows(self, rows: Any) -> mb.Bands:
        lengths = np.diff(rows.indptr)
        steps, count = self.steps(np.median(lengths))
        if self.shape == "intervals" or rows.data.min() < 0 < rows.data.max():
            return mb.Bands([(-step, step) for step in steps], upper=[count] * self.bands)
        steps = steps * np.sign(rows.data[0])
        if self.shape == "points":
            return mb.Bands(steps, upper=[count] * self.bands)
        lower = [0] * self.bands + [min(count, lengths.min())]
        return mb.Bands([*steps, -steps[-1] / 2], lower=lower, upper=[count] * (self.bands + 1))

    def margins(self, rows: Any, plan: Any) -> Any:
        """No less than what the worst scenario adds to each row."""
        steps, count = self.steps(np.median(np.diff(rows.indptr)))
        terms = -np.sort(-np.abs(rows.toarray() * plan), axis=1)[:, : self.bands * count]
        return terms @ steps.repeat(count)[: terms.shape[1]]


class Recipe(NamedTuple):
    """All about a model but its size."""

    seed: int
    kinds: tuple[Kind, ...]
    variables: str  # "continuous", "integer" or "mixed"
    uncertain: str  # "rows", "costs" or "both"
    risk: Risk

    @classmethod
    def draw(cls, seed: int, kinds: Sequence[Kind], is_integer: bool) -> "Recipe":
        """The kinds take turns. One model in three gets a second block."""
        rng = np.random.default_rng([seed, is_integer])
        chosen = (kinds[seed % len(kinds)], kinds[rng.integers(len(kinds))])[: rng.choice([1, 1, 2])]
        variables = str(rng.choice(["integer", "integer", "mixed"])) if is_integer else "continuous"
        shape = str(rng.choice(["points", "points", "intervals", "forced"]))
        risk = Risk(between(rng, 0.02, 0.9), int(rng.integers(1, 7)), rng.uniform(0, 1), shape)
        return cls(seed, chosen, variables, str(rng.choice(["rows", "costs", "both"])), risk)

    def __str__(self) -> str:
        kinds, risk = "+".join(kind.__name__ for kind in self.kinds), self.risk
        return f"{self.seed} {kinds}, {self.variables}, {self.uncertain} {risk.deviation:.0%} in {risk.bands}"

    def build(self, columns: int, solver: Any) -> tuple[Any, Protect]:
        """The nominal model, and what protects it. Two blocks share a certain budget."""
        parts = [
            self._part(kind, columns // len(self.kinds), np.random.default_rng([self.seed, position]))
            for position, kind in enumerate(self.kinds)
        ]
        matrices, *arrays, bands = zip(*parts, strict=True)
        rhs, senses, is_risky, cost, lower, upper, integer, plan = map(np.concatenate, arrays)
        matrix, rng = sparse.block_diag(matrices), np.random.default_rng(self.seed)
        if len(parts) > 1:
            shared = rng.integers(1, 10, len(cost))
            matrix = sparse.vstack([matrix, shared[None]])
            rhs, senses = np.append(rhs, 1.1 * shared @ plan), np.append(senses, "<=")
        built = mb.builders.from_matrices(
            cost,
            matrix,
            rhs,
            sense=senses.tolist(),
            lower=lower,
            upper=upper,
            integer=integer,
            solver=solver,
            env=silent_env() if solver == "gurobi" else None,
        )
        block = np.arange(len(parts)).repeat([part.shape[0] for part in matrices])
        scale = np.abs(cost) * rng.uniform(rng.choice([0.1, 1]), 1, len(cost))

        def protect(robust: mb.RobustModel) -> None:
            first = 0
            for position, (own, columns) in enumerate(bands if self.uncertain != "costs" else ()):
                rows = [built.rows[i] for i in np.flatnonzero(is_risky & (block == position))]
                variables = None if columns is None else [built.x[first + j] for j in columns]
                robust.protect(rows, own, variables=variables)
                first += matrices[position].shape[1]
            if self.uncertain != "rows":
                robust.protect_objective(self.risk.for_rows(sparse.csr_array(scale[None])), scale=scale)

        return built.model, protect

    def _part(self, kind: Kind, columns: int, rng: Generator) -> tuple[Any, ...]:
        block = kind(rng, columns)
        plan, width = np.asarray(block.plan, dtype=float), len(block.cost)
        risky, balances, limits = (
            sparse.csr_array((0, width) if rows is None else rows, dtype=float)
            for rows in (block.risky, block.balances, block.limits)
        )
        risky.eliminate_zeros()
        risky = risky[np.diff(risky.indptr) > 0]
        protection = self.risk.for_rows(risky), None if block.switches is None else np.unique(risky.indices)
        load = risky @ plan + (self.uncertain != "costs") * self.risk.margins(risky, plan)
        room = np.ceil(load + rng.uniform(0, 0.1) * np.abs(load))
        if block.switches is not None:  # with room to spare, or all would be on
            capacity = np.ceil(rng.uniform(1.3, 3) * room)
            risky = risky - sparse.csr_array((capacity, (np.arange(len(room)), block.switches)), risky.shape)
            room = 0 * room
        heights = [rows.shape[0] for rows in (risky, balances, limits)]
        rhs = np.concatenate([room, balances @ plan, np.broadcast_to(block.limit, heights[2])])
        is_divided = block.divisible & ((rng.random(width) < 0.5) | (np.ndim(block.divisible) > 0))
        integer = ~is_divided if self.variables == "mixed" else np.full(width, self.variables == "integer")
        return (
            sparse.vstack([risky, balances, limits]),
            rhs,
            np.repeat(["<=", "==", "<="], heights),
            np.repeat([True, False, False], heights),
            *(
                np.broadcast_to(values, width)
                for values in (block.cost, block.lower, block.upper, integer, plan)
            ),
            protection,
        )
