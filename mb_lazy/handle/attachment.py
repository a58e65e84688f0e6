"""The tie between a handle and its model, from attaching to detaching."""

import gc
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ..core.errors import InputError
from ..core.selection import modelling_tool
from ..methods.runner import Runner
from ..solvers import host_for
from ..solvers.which import solver_of
from ..statements.calls import Statements

_ATTACHED: "weakref.WeakValueDictionary[int, Attachment]" = weakref.WeakValueDictionary()
_ATTACHING = threading.Lock()


class Attachment:
    """A model has at most one. It lends out the runner while it is neither detached nor solving."""

    def __init__(self, model: Any, replace: bool) -> None:
        if tool := modelling_tool(model):
            raise InputError(
                f"model is a {type(model).__name__} of {tool}. Attach to the Gurobi or HiGHS model inside it; "
                f"the recipe for {tool} is in docs/wrappers.md."
            )
        with _ATTACHING:
            if replace and (earlier := _ATTACHED.get(id(model))) is not None:
                earlier.detach()
            if id(model) in _ATTACHED:
                gc.collect()  # the earlier handle may be unreachable
            if id(model) in _ATTACHED:
                raise InputError(
                    "mb_lazy is already attached to this model. Keep using that handle, or start afresh with "
                    "attach(model, replace=True), as when a notebook's cell runs twice."
                )
            self._attached: Runner | None = Runner(Statements(model, host_for(model)))
            self.model, self._is_solving = model, False
            _ATTACHED[id(model)] = self

    @property
    def runner(self) -> Runner:
        if self._attached is None:
            raise InputError("This handle was detached. Call mb_lazy.attach(model) for a new one.")
        if self._is_solving:
            raise InputError(
                "A solve is under way on this handle. Wait for it, or leave its with block first."
            )
        return self._attached

    @contextmanager
    def solving(self) -> Iterator[Runner]:
        runner, self._is_solving = self.runner, True
        try:
            yield runner
        finally:
            self._is_solving = False

    def detach(self) -> None:
        if self._attached is not None:
            host = self.runner.host
            with suppress(InputError):  # a model that was disposed of needs no restoring
                host.restore()
            self._attached = None
            del _ATTACHED[id(self.model)]

    def __str__(self) -> str:
        if self._attached is None:
            return ", detached"
        count = len(self._attached.statements.protections)
        return f" on {solver_of(self.model)}, with {count:,} protection{'s' * (count != 1)}"
