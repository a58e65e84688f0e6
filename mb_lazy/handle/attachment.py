"""The tie between a handle and its model, from attaching to detaching."""

import gc
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self

from ..core.errors import InputError
from ..protecting.selection import modelling_tool
from ..solvers import host_for
from ..solvers.interface import Control, UserCallback
from ..solvers.which import solver_of
from ..solving.state import State

_ATTACHED: "weakref.WeakValueDictionary[int, Attachment]" = weakref.WeakValueDictionary()
_ATTACHING = threading.Lock()


class Attachment:
    """Holds the state that the handle's other methods work on."""

    def __init__(self, model: Any, *, replace: bool = False) -> None:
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
            self._attached: State | None = State(model, host_for(model))
            self._model, self._is_solving = model, False
            self._built: Any = None
            _ATTACHED[id(model)] = self

    @property
    def model(self) -> Any:
        """The model that was attached to."""
        return self._model

    @property
    def built(self) -> Any:
        """What the function given to `trace` returned; None after `attach`."""
        return self._built

    @property
    def _state(self) -> State:
        if self._attached is None:
            raise InputError("This handle was detached. Call mb_lazy.attach(model) for a new one.")
        if self._is_solving:
            raise InputError(
                "A solve is under way on this handle. Wait for it, or leave its with block first."
            )
        return self._attached

    @contextmanager
    def _solving(self) -> Iterator[State]:
        state, self._is_solving = self._state, True
        try:
            yield state
        finally:
            self._is_solving = False

    def detach(self) -> None:
        """Remove all that was added, which on Gurobi also discards the solution. Safe to call twice."""
        if self._attached is not None:
            host = self._state.host
            with suppress(InputError):  # a model that was disposed of needs no restoring
                host.restore()
            self._attached = None
            del _ATTACHED[id(self._model)]

    def __repr__(self) -> str:
        if self._attached is None:
            return "<RobustModel, detached>"
        count = len(self._attached.protections)
        return f"<RobustModel on {solver_of(self._model)}, with {count:,} protection{'s' * (count != 1)}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.detach()


def control_for(callback: UserCallback | None) -> Control:
    if callback is not None and not callable(callback):
        raise InputError(f"callback is a {type(callback).__name__}. Give a function of (model, where).")
    return Control(callback)
