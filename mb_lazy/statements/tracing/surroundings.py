"""Each trial build starts from the state that the first one met, and leaves the user's objects as they were.

The function runs on the user's very objects, not on copies: a copy's lambdas and back-pointers would still lead
to the original, where they would find the nominal data.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from typing import Any

from .stores import Members, Store, is_cache, is_variable, reachable
from .values import Copies


class Surroundings:
    def __init__(self, build: Any, arguments: list[Any]) -> None:
        """Before the first build."""
        self._first = reachable(build, arguments)
        self._logs: set[Store] = set()

    def note_logs(self) -> None:
        """After it. A list or counter in a variable that has grown keeps a record of the builds, and may go on."""
        variables = [(store, contents) for store, contents in self._first if is_variable(store)]
        loose = {id(value) for _, contents in variables for value in contents.values()}
        for store, contents in variables:
            pairs = zip(contents.values(), store.read().values(), strict=False)
            if any(type(old) is type(new) is int and new == old + 1 for old, new in pairs):
                self._logs.add(store)
        for store, contents in self._first:
            if isinstance(store, Members) and id(store.owner) in loose and len(store.owner) > len(contents):
                self._logs.add(store)

    @cached_property
    def may_remember(self) -> bool:
        """Whether a result from other data may outlast the return to the first state."""
        return bool(self._logs) or any(
            any(_emptied(value) is not value for value in store.values(contents))
            or _cached_properties(store, contents)
            for store, contents in self._first
        )

    @contextmanager
    def as_at_first(self, forgets: bool = False, with_logs: bool = False) -> Iterator[None]:
        """With `forgets`, empty caches stand in for the user's."""
        first = [(store, contents) for store, contents in self._first if with_logs or store not in self._logs]
        present = [(store, store.read()) for store, _ in first]
        try:
            for store, contents in first:
                store.write(_forgotten(store, contents) if forgets else contents)
            yield
        finally:
            for store, contents in present:
                store.write(contents)

    def keeps(self, copies: Copies) -> bool:
        """Whether one of these containers of the data may also be reached by another way than as an argument."""
        return any(
            hasattr(store.owner, "__dict__")
            if id(store.owner) in copies
            else any(id(value) in copies for value in store.values(contents))
            for store, contents in self._first
        )

    def substitute(self, copies: Copies) -> None:
        """Within `as_at_first`: whatever leads to one of these containers finds the numbers of its copy."""
        for store, _ in self._first:
            contents = store.swapped(store.read(), lambda v: copies[id(v)][1] if id(v) in copies else v)
            if type(store) is Store and id(store.owner) in copies:
                copy = copies[id(store.owner)][1]
                items = copy if isinstance(copy, dict) else getattr(copy, "__dict__", {})
                contents = {key: items.get(key, value) for key, value in contents.items()}
            store.write(contents)


def _cached_properties(store: Store, contents: Any) -> list[str]:
    if type(store) is not Store or isinstance(store.owner, dict):
        return []
    return [name for name in contents if isinstance(getattr(type(store.owner), name, None), cached_property)]


def _emptied(value: Any) -> Any:
    """A new cache in place of one from functools, also under a decorator. Anything else stays."""
    if type(value) is property and is_cache(value.fget):
        return value.getter(_emptied(value.fget))
    if type(value) in (staticmethod, classmethod) and is_cache(value.__func__):
        return type(value)(_emptied(value.__func__))
    return lru_cache(**value.cache_parameters())(value.__wrapped__) if is_cache(value) else value


def _forgotten(store: Store, contents: Any) -> Any:
    known, contents = _cached_properties(store, contents), store.swapped(contents, _emptied)
    return {name: value for name, value in contents.items() if name not in known} if known else contents
