"""Builds with some data moved. A build may take seconds, so what each one changed is kept."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import UnsupportedError
from ...core.keys import Keys
from ..named_data.cells import in_words, places
from .builds import SAME, Builds, Changes, Reading, Unlike, changes

Arguments = list[tuple[Keys, Floats]]  # a step has a value for each of their entries, end to end
_QUIET_SECONDS = 2
_MOST_CELLS = 2_000_000  # that are kept
_OVERHEAD = 30  # of keeping a build, in cells


class Probes:
    def __init__(self, builds: Builds) -> None:
        self.builds = builds
        self._bar: Any = None
        self._bases: dict[tuple[str, ...], Reading] = {}
        self._checked: set[tuple[str, ...]] = set()  # the bases that were built in this series
        self._kept: dict[bytes, Changes] = {}  # oldest first
        self._cells = 0
        self._bypassed: dict[bytes, Changes | None] = {}
        self._latest: tuple[bytes, Reading] | None = None

    @contextmanager
    def series(self, names: list[str]) -> Iterator[None]:
        """Builds under one progress bar, the last of them with the true data. An inner series joins the outer."""
        from tqdm import tqdm

        if self._bar is not None:
            yield
            return
        about = f"Tracing {', '.join(names)} through {self.builds.name}"
        with tqdm(desc=about, total=15, unit="build", delay=_QUIET_SECONDS, leave=False) as self._bar:
            try:
                yield
            finally:
                self._bar, self._latest, self._checked = None, None, set()
                self.builds.leave_nominal()

    def expect(self, builds: int) -> None:
        self._bar.total = self._bar.n + builds

    def base(self, data: Arguments) -> Reading:
        """With the data as it is, but in floats, which may round otherwise than what the user passed."""
        if (names := _names(data)) not in self._bases:
            if len(data) > 1 and all(self.base([own]) is self.builds.first for own in data):
                return self.builds.first
            self.require_repeatable(data)
        return self._bases[names]

    def require_repeatable(self, data: Arguments) -> None:
        """Before the data is blamed for a change: the function may read a file that has changed since."""
        if (names := _names(data)) in self._checked:
            return
        first = self.builds.first
        try:
            found = changes(first, base := self._build(data, np.zeros(sum(len(keys) for keys, _ in data))))
            if (differs := np.abs(found.amounts) > SAME * found.sizes).any():
                place = (int(part[0]) for part in places(first.model, found.numbers[differs]))
                raise Unlike(f"changes {in_words(first.model, *place)}")
        except Unlike as unlike:
            self._forget()
            raise UnsupportedError(
                f"{self.builds.name} gives another model for the same data: with {names[0]!r} as it is, but in "
                f"floats, it {unlike}. Seed its random numbers, and let it depend on its arguments alone."
            ) from unlike.__cause__
        self._bases.setdefault(names, base if len(found.numbers) else first)
        self._checked.add(names)

    def changes(self, data: Arguments, step: Floats) -> Changes:
        """From the base, in all rows. May raise `Unlike`."""
        if (found := self._kept.get(key := _digest(data, step))) is None:
            found = self._kept[key] = changes(self.base(data), self._build(data, step))
            self._cells += len(found.numbers) + _OVERHEAD
            while self._cells > _MOST_CELLS:
                self._cells -= len(self._kept.pop(next(iter(self._kept))).numbers) + _OVERHEAD
        return found

    def bypassed(self, data: Arguments, step: Floats) -> Changes | None:
        """What else would change, if the step reached the data wherever it is kept.

        If a cache hides the step, all later builds go without that cache.
        """
        with suppress(Unlike):  # which `changes` raises for this step too
            while (key := _digest(data, step)) not in self._bypassed:
                numbers = _moved(data, step)
                self.changes(data, step)
                usual = (
                    self._latest[1] if self._latest and self._latest[0] == key else self._build(data, step)
                )
                if self.builds.settle_caches(numbers, usual):
                    self._forget()
                else:
                    self._bypassed[key] = self.builds.bypassing(numbers, usual)
        return self._bypassed.get(key)

    def _build(self, data: Arguments, step: Floats) -> Reading:
        self._bar.update()
        self._latest = _digest(data, step), self.builds.again(_moved(data, step))
        return self._latest[1]

    def _forget(self) -> None:
        self._kept, self._cells, self._bypassed = {}, 0, {}


def _names(data: Arguments) -> tuple[str, ...]:
    return tuple(keys.name for keys, _ in data)


def _digest(data: Arguments, step: Floats) -> bytes:
    return hashlib.sha256(repr(_names(data)).encode() + (step + 0.0).tobytes()).digest()  # -0.0 is 0.0


def _moved(data: Arguments, step: Floats) -> dict[str, Floats]:
    parts = np.split(step, np.cumsum([len(keys) for keys, _ in data])[:-1])
    return {keys.name: values + part for (keys, values), part in zip(data, parts, strict=True)}
