"""The tie between a handle and its model, from attaching to detaching."""

import gc
import threading
import weakref
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any

from ..core.errors import InputError
from ..core.selection import modelling_tool
from ..frameworks import host_for, own_data
from ..frameworks.host import ToolHost
from ..methods.runner import Runner
from ..solvers.which import solver_of
from ..statements.calls import Statements

_ATTACHED: "weakref.WeakValueDictionary[int, Attachment]" = weakref.WeakValueDictionary()
_ATTACHING = threading.Lock()


class Attachment:
    """A model has at most one. It lends out the runner while it is neither detached nor solving."""

    def __init__(self, model: Any, replace: bool) -> None:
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
            statements = Statements(model, host := host_for(model), own_data(host))
            self.tool = host if isinstance(host, ToolHost) else None
            if self.tool is not None:
                statements.read()  # refuses at once what is not linear
            self._attached: Runner | None = Runner(statements)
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
            with self.unedited():
                yield runner
        finally:
            self._is_solving = False

    def unedited(self) -> AbstractContextManager[None]:
        """For one call of the handle. A tool's model is costly to read."""
        return nullcontext() if self.tool is None else self.tool.unedited()

    def detach(self) -> None:
        if self._attached is not None:
            host = self.runner.host
            with suppress(InputError):  # a model that was disposed of needs no restoring
                host.restore()
            self._attached = self.tool = None
            del _ATTACHED[id(self.model)]

    def __str__(self) -> str:
        if self._attached is None:
            return ", detached"
        count = len(self._attached.statements.protections)
        maker = solver_of(self.model) or modelling_tool(self.model)
        return f" on {maker}, with {count:,} protection{'s' * (count != 1)}"
