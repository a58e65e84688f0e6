"""The function that Gurobi calls during a solve."""

import logging
from typing import Any

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from ...core.arrays import Floats
from ...core.errors import SolverError
from ...core.linear import INFINITE
from ...separation.compiled.switch import seconds_waited
from ...separation.scenarios import Inequalities
from ..interface import Control, LazyRows
from .build import expressions

_log = logging.getLogger("mb_lazy")
_WHERE = GRB.Callback
_SIGNS_OF_LIFE = [
    getattr(_WHERE, name) for name in ("POLLING", "SIMPLEX", "BARRIER", "PDHG") if hasattr(_WHERE, name)
]


class LazyRowsRefused(SolverError):
    """As in a concurrent MIP solve, of which nothing else tells."""


def _takes_wheres(model: gp.Model) -> bool:
    return "wheres" in getattr(getattr(model.optimize, "__code__", None), "co_varnames", ())


class Callback:
    """Adds lazy cuts, runs the user's callback, and keeps whatever either of them raises."""

    def __init__(
        self,
        columns: list[gp.Var],
        control: Control,
        lazy: LazyRows | None,
        start: Floats | None,
        to_restore: dict[str, Any],
    ) -> None:
        self._to_restore, self._waited = to_restore, seconds_waited()
        self._columns, self._control, self._lazy, self._start = columns, control, lazy, start
        self._reports = _log.isEnabledFor(logging.DEBUG)
        self._next_report = 0.0

    def optimize(self, model: gp.Model) -> None:
        """Solve, and be called for as few events as possible."""
        needed = [_WHERE.MIP] * self._reports + [_WHERE.MIPNODE] * (self._start is not None)
        if self._lazy is not None:
            needed += [_WHERE.MIPSOL] + [_WHERE.MIPNODE] * (self._lazy.at_nodes != "never")
            needed += [_WHERE.MIP] * (self._lazy.next_look < np.inf)
        if self._control.hears_ctrl_c:  # Python runs a signal's handler only when it is called back
            needed += _SIGNS_OF_LIFE
        if self._control.user_callback is not None or (needed and not _takes_wheres(model)):
            model.optimize(self)
        elif needed:
            model.optimize(self, wheres=sorted(set(needed)))  # type: ignore[call-arg]
        else:
            model.optimize()

    def __call__(self, model: gp.Model, where: int) -> None:
        control = self._control
        if control.error is None:
            try:
                if where == _WHERE.MIPSOL and self._lazy is not None:
                    self._at_candidate(model, self._lazy)
                elif where == _WHERE.MIPNODE and self._start is not None:  # earlier, it would be ignored
                    model.cbSetSolution(self._columns, self._start.tolist())
                    self._start = None
                elif where == _WHERE.MIPNODE and self._lazy is not None:
                    self._at_node(model, self._lazy)
                elif where == _WHERE.MIP:
                    self._at_progress(model)
                # Even for a candidate we rejected: within tolerances Gurobi may still accept it.
                if control.user_callback is not None:
                    control.user_callback(model, where)
            except BaseException as error:
                control.error = error
        if control.error is not None or control.interrupted:
            model.terminate()

    def _at_candidate(self, model: gp.Model, lazy: LazyRows) -> None:
        x = np.clip(model.cbGetSolution(self._columns), -INFINITE, INFINITE)
        self._add(model, lazy.at_candidate(x, model.cbGet(_WHERE.MIPSOL_OBJBND)))

    def _at_node(self, model: gp.Model, lazy: LazyRows) -> None:
        wanted = lazy.at_nodes == "always" or (
            lazy.at_nodes == "root" and not model.cbGet(_WHERE.MIPNODE_NODCNT)
        )
        if wanted and model.cbGet(_WHERE.MIPNODE_STATUS) == GRB.OPTIMAL:
            self._add(model, lazy.at_node(np.clip(model.cbGetNodeRel(self._columns), -INFINITE, INFINITE)))

    def _at_progress(self, model: gp.Model) -> None:
        if self._reports:
            self._report(model)
        if self._lazy is not None and (work := model.cbGet(_WHERE.WORK)) >= self._lazy.next_look:
            gap = abs(model.cbGet(_WHERE.MIP_OBJBST) - model.cbGet(_WHERE.MIP_OBJBND))
            self._lazy.look(work, gap if gap < INFINITE else np.inf)

    def _give_back_wait(self, model: gp.Model) -> None:
        """Gurobi's clock runs on while the kernel is compiled, so its limit has to move."""
        before, self._waited = self._waited, seconds_waited()
        can_move = self._waited > before and hasattr(model, "cbSetParam")
        if can_move and (limit := model.Params.TimeLimit) < GRB.INFINITY:
            self._to_restore.setdefault("TimeLimit", limit)
            model.cbSetParam("TimeLimit", limit + self._waited - before)  # type: ignore[attr-defined]

    def _add(self, model: gp.Model, cuts: Inequalities | None) -> None:
        self._give_back_wait(model)
        if cuts is not None:
            for expression, rhs in zip(
                expressions(self._columns, cuts.matrix), cuts.rhs.tolist(), strict=True
            ):
                try:
                    model.cbLazy(expression, GRB.LESS_EQUAL, rhs)
                except gp.GurobiError as error:
                    raise LazyRowsRefused(
                        "Gurobi refused a lazy constraint, as it does in a concurrent solve or without "
                        "LazyConstraints. Call robust.optimize(), which can do without."
                    ) from error

    def _report(self, model: gp.Model) -> None:
        if (now := model.cbGet(_WHERE.RUNTIME)) >= self._next_report:
            self._next_report = now + 0.5
            best = model.cbGet(_WHERE.MIP_OBJBST)
            _log.debug(
                "%d nodes, best %s, bound %.8g",
                model.cbGet(_WHERE.MIP_NODCNT),
                f"{best:.8g}" if abs(best) < GRB.INFINITY else "none",
                model.cbGet(_WHERE.MIP_OBJBND),
            )
