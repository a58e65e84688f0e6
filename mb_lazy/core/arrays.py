"""Array types, and helpers for ragged data stored as pointer and value arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def pointers(lengths: Ints) -> Ints:
    ptr = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.add.accumulate(lengths, out=ptr[1:])
    return ptr


def owners(ptr: Ints) -> Ints:
    """The segment that each value belongs to."""
    return np.arange(len(ptr) - 1).repeat(ptr[1:] - ptr[:-1])


def gather(ptr: Ints, segments: Ints) -> tuple[Ints, Ints]:
    """New pointers for the chosen segments, and the positions of their values."""
    starts = ptr[segments]
    lengths = ptr[segments + 1] - starts
    new_ptr = pointers(lengths)
    return new_ptr, (starts - new_ptr[:-1]).repeat(lengths) + np.arange(new_ptr[-1])


def reduce_segments(operation: np.ufunc, values: Floats, ptr: Ints, empty: float = 0.0) -> Floats:
    filled = ptr[1:] > ptr[:-1]
    reduced = np.full(len(filled), empty)
    if len(values):
        reduced[filled] = operation.reduceat(values, ptr[:-1][filled])
    return reduced


def count_segments(flags: Bools, ptr: Ints) -> Ints:
    running = pointers(flags.astype(np.int64))
    return running[ptr[1:]] - running[ptr[:-1]]


def first_alike(ptr: Ints, *values: Floats | Ints) -> Ints:
    """For each segment, the first that equals it in all these arrays."""
    data, ends = (np.column_stack(values) + 0.0).tobytes(), (8 * len(values) * ptr).tolist()
    first: dict[bytes, int] = {}
    return np.array([first.setdefault(data[ends[k] : ends[k + 1]], k) for k in range(len(ptr) - 1)], np.int64)


class Sparse(NamedTuple):
    """Compressed sparse rows. scipy's class costs more to construct than a round of cuts does."""

    ptr: Ints
    columns: Ints
    values: Floats

    @classmethod
    def from_entries(cls, height: int, rows: Ints, columns: Ints, values: Floats) -> "Sparse":
        """Entries must not repeat."""
        order = np.argsort(rows, kind="stable")
        return cls(pointers(np.bincount(rows, minlength=height)), columns[order], values[order])

    @classmethod
    def stack(cls, parts: "list[Sparse]") -> "Sparse":
        return cls(
            pointers(np.concatenate([np.diff(part.ptr) for part in parts])),
            np.concatenate([part.columns for part in parts]),
            np.concatenate([part.values for part in parts]),
        )

    @property
    def height(self) -> int:
        return len(self.ptr) - 1

    def take(self, rows: Ints) -> "Sparse":
        ptr, positions = gather(self.ptr, rows)
        return Sparse(ptr, self.columns[positions], self.values[positions])

    def keep(self, entries: Bools) -> "Sparse":
        return Sparse(
            pointers(count_segments(entries, self.ptr)), self.columns[entries], self.values[entries]
        )

    def times(self, x: Floats) -> Floats:
        return reduce_segments(np.add, self.values * x[self.columns], self.ptr)
