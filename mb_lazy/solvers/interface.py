"""What the methods need from a solver."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol, runtime_checkable

from ..core.arrays import Bools, Floats, Ints, Sparse
from ..core.errors import LicenceError
from ..core.linear import LinearModel, Units
from ..core.results import Status
from ..core.selection import Axis, Handles
from ..separation.scenarios import Inequalities
from .log import Log

UserCallback = Callable[[Any, int], object]
FREE_LICENCE_SIZE = 2000  # rows, and columns


class SizeLimitError(LicenceError):
    """The working model outgrew a size-limited licence."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """One run of the solver. `unbounded` here stands for "infeasible or unbounded" too."""

    status: Status
    x: Floats | None = None
    objective: float | None = None
    bound: float | None = None  # proven
    reason: str | None = None  # why the status is `numeric`

    @classmethod
    def failure(cls, reason: str) -> "Outcome":
        return cls(Status.numeric, reason=reason)


class Shown(NamedTuple):
    """A verified answer, for the user's model to show."""

    x: Floats
    objective: float
    prices: Callable[[], Floats | None] | None = None  # of an optimal LP, by row of the model


class LazyRows(Protocol):
    """The method's side of a branch-and-cut run."""

    at_nodes: str  # "never", "root" or "always"
    next_look: float  # the solver's work from which it calls `look`; infinite for never

    def look(self, work: float, gap: float) -> None:
        """`gap` lies between the best solution and the bound, and is infinite without either."""
        ...

    def at_candidate(self, x: Floats, bound: float) -> Inequalities | None:
        """Cuts that reject an integer solution, or None to accept it."""
        ...

    def at_node(self, x: Floats) -> Inequalities | None: ...


@dataclass(eq=False)
class Control:
    """Shared by everything that runs during one solve."""

    user_callback: UserCallback | None = None
    interrupted: bool = False
    hears_ctrl_c: bool = False  # whether Ctrl-C sets `interrupted`, so that a solver should leave it alone
    error: BaseException | None = None  # what a callback raised, which a solver would swallow

    @contextmanager
    def without_user_callback(self) -> Iterator[None]:
        """For work on a copy, since the callback knows only the user's own model."""
        callback, self.user_callback = self.user_callback, None
        try:
            yield
        finally:
            self.user_callback = callback

    def raise_error(self) -> None:
        error, self.error = self.error, None
        if error is not None:
            raise error


class Workspace(Protocol):
    """The model that is actually solved. Added rows are numbered from 0 and close up when some go."""

    solver: str
    owns_model: bool  # if not, a row that is left out still takes up its place
    seeks_worse_solutions: bool  # for a pool
    tolerance: float
    time_limit: float
    gap: float  # the user's relative gap for a MIP
    threads: int
    width: int
    steps: int  # the simplex iterations of the last run
    log: Log  # where the user wants output; silent for a copy

    def load(self, left_out: Bools, point_width: int) -> None:
        """Start from the user's model without the rows `left_out`.

        Columns up to `point_width` are added at once: free, and counted against the objective.
        """
        ...

    def add_columns(self, lower: Floats, rows: Ints, values: Floats) -> None:
        """Columns with one entry each, or none where `rows` is negative. Added rows follow the model's own."""
        ...

    def add_rows(self, matrix: Sparse, rhs: Floats) -> None: ...

    def remove_rows(self, positions: Ints) -> None: ...

    def drop_objective(self) -> None:
        """Before `load`, and on scratch workspaces only."""
        ...

    def relax(self, relaxed: LinearModel) -> None:
        """Become this LP relaxation. Like `drop_objective`, only before `load` on a scratch workspace."""
        ...

    def set_gap(self, gap: float) -> None:
        """After `load`: accept this relative gap in place of the user's."""
        ...

    def obstacle_to_rescaling(self) -> str | None:
        """In words, what would show the user numbers in other units."""
        ...

    def rescale(self, scaled: LinearModel, units: Units) -> None:
        """Before `load`: become `scaled`, which is the model in these units."""
        ...

    def scale_back(self, x: Floats | None, status: Status) -> Floats | None:
        """After the last solve, get ready to `finish` with `x`, which is in the user's units.

        Returns `x` as the user's model will show it. `duals` stay in the other units.
        """
        ...

    def stop_at_root(self, gap: float) -> None:
        """On a scratch workspace: do not branch, and accept this relative gap if the user's is smaller."""
        ...

    def expect_row_generation(self) -> None:
        """Most rows will arrive as cuts. The workspace may adapt settings that the user left alone."""
        ...

    def expect_long_rows(self) -> None:
        """Likewise, for an LP whose rows are few and long, so that presolve costs more than it saves."""
        ...

    def expect_degeneracy(self) -> None:
        """Likewise, for a next solve in which the simplex method would take many idle steps."""
        ...

    def watch(self, nodes: int, test: Callable[[Floats, float], object]) -> None:
        """Without a lazy callback: from that many nodes on, show `test` each best solution and its objective.

        What it raises ends the run.
        """
        ...

    def show_own_log(self, shown: bool) -> None:
        """Whether the next runs write the solver's log to `log`. At first they do not."""
        ...

    def solve(self, seconds: float, control: Control, lazy: LazyRows | None) -> Outcome: ...

    def other_solutions(self) -> list[tuple[Floats, float]]:
        """Further points of the last run, and their objective values. The user sees them unless `owns_model`."""
        ...

    def given_start(self) -> Floats | None:
        """After `load`: a start of the user's that `start_from` would replace."""
        ...

    def start_from(self, x: Floats) -> None: ...

    def duals(self) -> tuple[Floats, Floats] | None:
        """For the user's rows and for the added ones."""
        ...

    def reduced_costs(self) -> Floats | None:
        """For the columns of a point."""
        ...

    def try_harder(self) -> bool:
        """Tighten the numerical settings; False once nothing is left to tighten."""
        ...

    def finish(self, shown: Shown | None, keep_status: bool) -> None:
        """Restore the settings, and leave that answer, or no solution at all, readable in the user's model."""
        ...


Scratch = Callable[[], AbstractContextManager[Workspace]]


@runtime_checkable
class HasLazyCallback(Protocol):
    """A workspace with a lazy callback. HiGHS names one, but gives it no way to add a row."""

    def callback(self, control: Control, lazy: LazyRows | None) -> UserCallback: ...

    def outcome(self) -> Outcome: ...


class Blueprint(Protocol):
    """The user's model in a form that can be sent to another thread or process."""

    def workspace(self, linear: LinearModel | None = None) -> AbstractContextManager[Workspace]:
        """`linear` may add other rows and columns than the one that the blueprint was made for."""
        ...


class StandIn(Protocol):
    """A solver with the user's settings, for work that does not run in the user's own model."""

    def log(self) -> Log: ...

    def scratch(self, model: LinearModel) -> AbstractContextManager[Workspace]:
        """A silent workspace on a copy."""
        ...

    def blueprint(self, model: LinearModel) -> Blueprint: ...


class Host(Handles, StandIn, Protocol):
    """The user's own model. What it reports never includes what a workspace added."""

    def read(self) -> LinearModel: ...

    def shape(self) -> tuple[int, ...]:
        """Cheap, and changed by most edits."""
        ...

    def objects(self, axis: Axis) -> list[Any]:
        """The solver's own object for each row or variable."""
        ...

    def members(self) -> list[int]:
        """Changes when a row or variable is swapped for one that looks the same."""
        ...

    def identities(self, rows: Ints, model: LinearModel) -> list[Any]:
        """Hashable values that tend to stay with a row through edits."""
        ...

    def solution(self) -> Floats | None: ...

    def expects_callback(self) -> bool:
        """Whether the user has prepared for lazy constraints of their own, which a copy would lack."""
        ...

    def workspace(self, model: LinearModel) -> Workspace: ...

    def write_with(self, model: LinearModel, extend: Callable[[Workspace], object], path: Path) -> None:
        """Write a copy of the model to a file, after `extend` has worked on it."""
        ...

    def forget_solution(self) -> None: ...

    def restore(self) -> None: ...


def finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) and abs(value) < 1e100 else None
