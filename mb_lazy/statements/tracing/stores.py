"""The stores that a model function can reach and change: attributes, containers, closures and globals."""

import operator
import sys
from collections import ChainMap, UserDict, UserList, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, cached_property, partial
from pathlib import Path
from types import (
    CellType,
    CodeType,
    FunctionType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any

import numpy as np

from ...core.names import module_of

_LARGEST_ARRAY = 10_000_000  # numbers; a larger one is taken to be only read
_PLAIN = frozenset({int, float, str, bool, bytes, type(None), np.float64, np.int64})
_ENTERED = ("networkx", "cachetools")  # models keep their data and variables in graphs, and in these caches
_WRAPPERS = (SimpleNamespace, UserDict, UserList, ChainMap)
_FUNCTIONS_WITHIN = {
    MethodType: ("__self__", "__func__"),
    partial: ("func", "args", "keywords"),
    property: ("fget", "fset"),
    cached_property: ("func",),
    staticmethod: ("__func__",),
    classmethod: ("__func__",),
}


class Store:
    """Values by key, which can be read and put back. This one is a dict, or the attributes of an object."""

    def __init__(self, owner: Any, items: Any = None) -> None:
        self.owner, self._items = owner, owner if items is None else items

    def read(self) -> Any:
        return dict(self._items.items())

    def values(self, contents: Any) -> Iterable[Any]:
        return contents.values()  # type: ignore[no-any-return]

    def swapped(self, contents: Any, swap: Callable[[Any], Any]) -> Any:
        return {key: swap(value) for key, value in contents.items()}

    def write(self, contents: Any) -> None:
        if not (_same(self._items, contents) and _same(self._items.values(), contents.values())):
            self._items.clear()
            for key, value in contents.items():
                self._items[key] = value


class Members(Store):
    """A list, deque or set."""

    def read(self) -> Any:
        return list(self.owner)

    def values(self, contents: Any) -> Iterable[Any]:
        return contents  # type: ignore[no-any-return]

    def swapped(self, contents: Any, swap: Callable[[Any], Any]) -> Any:
        return contents if isinstance(self.owner, set) else list(map(swap, contents))

    def write(self, contents: Any) -> None:
        if not _same(self.owner, contents):
            self.owner.clear()
            (self.owner.update if isinstance(self.owner, set) else self.owner.extend)(contents)


class Attributes(Store):
    """Of a class or a module; or those of these `names`, for slots and the cells of closures."""

    def __init__(self, owner: Any, names: list[str] | None = None) -> None:
        self.owner, self._names = owner, names

    def read(self) -> Any:
        if self._names is None:
            return {name: value for name, value in vars(self.owner).items() if not name.startswith("__")}
        found = {}
        for name in self._names:
            with suppress(AttributeError, ValueError):  # it has no value yet
                found[name] = getattr(self.owner, name)
        return found

    def write(self, contents: Any) -> None:
        present, kind = self.read(), type if isinstance(self.owner, type) else object
        for name in present.keys() - contents.keys():
            if not isinstance(present[name], ModuleType):  # a second import would not put it back
                kind.__delattr__(self.owner, name)  # type: ignore[call-arg]
        for name, value in contents.items():
            if name not in present or present[name] is not value:
                kind.__setattr__(self.owner, name, value)  # type: ignore[call-arg]


class Global(Store):
    def __init__(self, namespace: dict[str, Any], name: str) -> None:
        self.owner, self._items, self._name = None, namespace, name

    def read(self) -> Any:
        return {self._name: self._items[self._name]} if self._name in self._items else {}

    def write(self, contents: Any) -> None:
        if contents:
            self._items.update(contents)
        else:
            self._items.pop(self._name, None)


class Block(Store):
    """An array, Series or DataFrame."""

    def read(self) -> Any:
        return self.owner.copy()

    def values(self, contents: Any) -> Iterable[Any]:
        return contents.flat if isinstance(contents, np.ndarray) and contents.dtype == object else ()

    def swapped(self, contents: Any, swap: Callable[[Any], Any]) -> Any:
        return contents

    def write(self, contents: Any) -> None:
        if isinstance(self.owner, np.ndarray):
            if self.owner.shape == contents.shape and self.owner.tobytes() != contents.tobytes():
                self.owner[...] = contents
        elif not _same_table(self.owner, contents):
            self.owner.__init__(contents.copy())  # the one public way to replace all of it in place


def _same(present: Any, wanted: Any) -> bool:
    return len(present) == len(wanted) and all(map(operator.is_, present, wanted))


def _same_table(present: Any, wanted: Any) -> bool:
    try:
        return bool(present.equals(wanted))
    except Exception:  # it holds a solver's variables, which cannot be compared
        return False


def is_variable(store: Store) -> bool:
    """A global, or a variable of an enclosing function."""
    return isinstance(store, Global) or isinstance(store.owner, CellType)


def reachable(build: Any, others: list[Any]) -> list[tuple[Store, Any]]:
    """Each store with its contents. Objects of other libraries, such as files and solvers, are not entered."""
    home = module_of(getattr(build, "func", build))
    is_own = cache(partial(_is_own, home.partition(".")[0]))
    found, pending = [], [build, *others]
    seen: dict[Any, Any] = {}
    while pending:
        if id(thing := pending.pop()) in seen:
            continue
        seen[id(thing)] = thing
        stores, inner = list(_stores_of(thing, is_own)), list(_within(thing, is_own))
        if isinstance(thing, FunctionType) and _is_users(thing, is_own):
            for name in _names_in(thing.__code__):
                if (key := (id(thing.__globals__), name)) not in seen:
                    seen[key] = None
                    stores.append(Global(thing.__globals__, name))
        for store in stores:
            found.append((store, contents := store.read()))
            inner += store.values(contents)
        pending += [part for part in inner if type(part) not in _PLAIN]
    return found


def _is_own(home: str, module: str | None) -> bool:
    """Whether a module is the user's, or counts as such."""
    package = (module or "").partition(".")[0]
    if package in sys.stdlib_module_names or package == "mb_lazy":
        return False
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    folder = Path(file).parents[file.endswith("__init__.py")] if file else None
    is_installed = folder is not None and (
        folder.name.endswith("-packages")
        or any(path.name.lower().startswith(f"{package.lower()}-") for path in folder.glob("*.dist-info"))
    )
    return package in (home, *_ENTERED) or not is_installed


def _is_users(function: FunctionType, is_own: Callable[[str | None], bool]) -> bool:
    module = function.__globals__.get("__name__") or ""
    return is_own(module) and not module.startswith(_ENTERED)


def _stores_of(thing: Any, is_own: Callable[[str | None], bool]) -> Iterator[Store]:
    kind = type(thing)
    if isinstance(thing, type | ModuleType):
        name = module_of(thing) if isinstance(thing, type) else thing.__name__
        if is_own(name) and not name.startswith(_ENTERED):
            yield Attributes(thing)
        return
    if isinstance(thing, dict):
        yield Store(thing)
    elif isinstance(thing, list | deque | set):
        yield Members(thing)
    elif isinstance(thing, CellType):
        yield Attributes(thing, ["cell_contents"])
    elif isinstance(thing, np.ndarray) or hasattr(kind, "iloc"):
        if thing.size <= _LARGEST_ARRAY and getattr(thing.flags, "writeable", True):
            yield Block(thing)
        return
    if isinstance(thing, (*_WRAPPERS, FunctionType)) or is_own(module_of(kind)):
        if isinstance(getattr(thing, "__dict__", None), dict):
            yield Store(thing, vars(thing))
        members = (pair for base in kind.__mro__ if "__slots__" in vars(base) for pair in vars(base).items())
        if slots := [name for name, member in members if isinstance(member, MemberDescriptorType)]:
            yield Attributes(thing, slots)


def _within(thing: Any, is_own: Callable[[str | None], bool]) -> Iterator[Any]:
    """What it leads to by ways that cannot be changed."""
    kind = type(thing)
    if isinstance(thing, tuple):
        yield from thing
    elif isinstance(thing, FunctionType):
        yield from (*(thing.__closure__ or ()), thing.__defaults__, thing.__kwdefaults__)
    elif isinstance(thing, type):
        if is_own(module_of(thing)) and not module_of(thing).startswith(_ENTERED):
            yield from (*thing.__bases__, *(v for v in vars(thing).values() if isinstance(v, FunctionType)))
    elif is_cache(thing):
        yield thing.__wrapped__
    elif kind.__name__ in ("builtin_function_or_method", "method-wrapper"):  # such as a dict's get
        yield thing.__self__
    yield from (getattr(thing, name) for name in _FUNCTIONS_WITHIN.get(kind, ()))
    yield kind


def is_cache(thing: Any) -> bool:
    """Made by functools.cache or lru_cache."""
    return hasattr(type(thing), "cache_info") and hasattr(thing, "cache_parameters")


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names_in(inner)
