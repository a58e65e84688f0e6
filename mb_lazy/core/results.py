"""What a solve returns."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, fields
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np

from .errors import InputError, suggestion
from .keys import Keys

_NOISE = 1e-9


class Status(StrEnum):
    """How a solve ended. Every value speaks of the robust problem."""

    optimal = "optimal"
    infeasible = "infeasible"
    unbounded = "unbounded"
    time_limit = "time_limit"
    node_limit = "node_limit"
    solution_limit = "solution_limit"
    iteration_limit = "iteration_limit"
    work_limit = "work_limit"
    memory_limit = "memory_limit"
    objective_limit = "objective_limit"
    cutoff = "cutoff"
    interrupted = "interrupted"
    numeric = "numeric"


@dataclass(frozen=True)
class Step:
    """One round of the cut loop, or one candidate of the lazy callback."""

    seconds: float
    bound: float | None
    violation: float
    cuts: int


@dataclass(frozen=True)
class Stats:
    """The work a solve took. A two-sided row counts as two rows."""

    rounds: int = 0
    cuts: int = 0
    reused_cuts: int = 0
    lazy_rows: int = 0
    written_rows: int = 0
    compact_rows: int = 0
    separation_seconds: float = 0.0
    solver_seconds: float = 0.0
    total_seconds: float = 0.0
    history: tuple[Step, ...] = field(default=(), repr=False)

    def __repr__(self) -> str:
        return f"Stats(rounds={self.rounds}, cuts={self.cuts}, total_seconds={self.total_seconds:.3g})"

    def describe_cuts(self) -> str:
        exact = self.written_rows + self.compact_rows
        also = f"; {exact} of {exact + self.lazy_rows} rows written out or compact" * bool(exact)
        return f"{self.cuts} in {self.rounds} round{'s' * (self.rounds != 1)}{also}"

    def describe_time(self) -> str:
        parts = f"solver {self.solver_seconds:.3f}, separation {self.separation_seconds:.3f}"
        return f"{self.total_seconds:.3f} s ({parts})"


@dataclass(frozen=True)
class Result:
    """The outcome of a robust solve. `solution` is empty unless a point passed the final check."""

    status: Status
    objective: float | None
    bound: float | None
    solution: dict[str, float] = field(repr=False)
    max_violation: float | None
    method: str
    stats: Stats
    solver: str
    maximize: bool = False
    reason: str | None = None  # why it is `numeric` or `infeasible`, or has no plan
    # With named data: each adapting variable's change per unit of each entry, and the entries' nominal values.
    rules: Mapping[str, dict[str, float]] = field(default_factory=dict, repr=False)
    data: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)

    # With exact variables: the scenarios that shaped the plan, by entry, the dearest first.
    scenarios: tuple[dict[str, float], ...] = field(default=(), repr=False)
    # From the entries' changes to the exact variables; and the way to `ideal`.
    _decider: Callable[[dict[str, float]], dict[str, float]] | None = field(
        default=None, repr=False, compare=False
    )
    _ideal: Callable[[], float | None] | None = field(default=None, repr=False, compare=False)

    @cached_property
    def ideal(self) -> float | None:
        """With adapting variables, a proven bound on what any rule could reach. It is worked out when first read."""
        return self.bound if self._ideal is None and self._decider else self._ideal and self._ideal()

    def decide(self, /, **data: Any) -> dict[str, float]:
        """Every variable's value once this data is known, given by name or by entry. What is left out is nominal."""
        if self.objective is None:
            raise InputError(f"The result has no solution: its status is {self.status}. Solve again first.")
        shift = {}
        by_name: dict[str, Any] = {}
        for name, observed in data.items():
            stem, _, key = name.partition("[")
            if name not in self.data and stem in self.data and stem not in data:
                by_name.setdefault(stem, {})[key.removesuffix("]")] = observed
            else:
                by_name[name] = observed
        for name, observed in by_name.items():
            if name not in self.data:
                known = ", ".join(self.data) or "none; see protect_against"
                raise InputError(
                    f"{name!r} is no uncertain data.{suggestion(name, self.data)} These are: {known}."
                )
            keys, nominal = Keys(name, list(self.data[name])), np.array(list(self.data[name].values()))
            for k, value in keys.numbers(f"{name}=", observed, nominal).items():
                shift[keys.labels[k]] = value - float(nominal[k])
        moved = {name: self.solution[name] + change for name, change in _changes(self.rules, shift).items()}
        return self.solution | moved | (self._decider(shift) if self._decider and data else {})

    def price(self, nominal: "Result") -> float | None:
        """The price of robustness: the share of the `nominal` optimum that this result gives up."""
        optimum = nominal.objective if nominal.status == Status.optimal else None
        return price_of_robustness(optimum, self.objective, self.maximize)

    def __repr__(self) -> str:
        objective = None if self.objective is None else float(f"{self.objective + 0.0:.10g}")
        return f"Result(status={self.status.value!r}, objective={objective})"

    def __str__(self) -> str:
        lines = [f"status     {self.status} ({self.method} on {self.solver})"]
        if self.reason is not None:
            lines.append(f"reason     {self.reason}")
        if self.objective is not None:
            lines.append(
                f"objective  {self.objective + 0.0:.10g} (max violation {tidy(self.max_violation or 0):.2g})"
            )
        if self.bound is not None and self.status != Status.optimal:
            lines.append(f"bound      {self.bound + 0.0:.10g}")
        lines += [f"cuts       {self.stats.describe_cuts()}", f"time       {self.stats.describe_time()}"]
        return "\n".join(lines)

    def to_json(self) -> str:
        public = {f.name: getattr(self, f.name) for f in fields(self) if not f.name.startswith("_")}
        return to_json(public | {"rules": dict(self.rules), "stats": asdict(self.stats), "ideal": self.ideal})


def _changes(rules: Mapping[str, dict[str, float]], shift: dict[str, float]) -> dict[str, float]:
    """Rules that are kept as recurrences have a quicker way."""
    if hasattr(rules, "changes"):
        return dict(rules.changes(shift))
    return {
        name: sum(slope * shift.get(entry, 0.0) for entry, slope in rule.items())
        for name, rule in rules.items()
    }


def to_json(data: object) -> str:
    """Strict JSON, which has null where Python has an infinity or NaN."""

    def strict(value: object) -> object:
        if isinstance(value, dict):
            return {key: strict(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [strict(item) for item in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return json.dumps(strict(data), indent=2)


def price_of_robustness(nominal: float | None, robust: float | None, maximize: bool) -> float | None:
    """The share of the nominal optimum that robustness costs."""
    if not nominal or robust is None:
        return None
    return (nominal - robust if maximize else robust - nominal) / abs(nominal)


def tidy(number: float, beside: float = 1.0) -> float:
    """For printing: 0 in place of what is only the rounding noise of numbers as large as `beside`."""
    return 0.0 if abs(number) <= _NOISE * abs(beside) else float(number)
