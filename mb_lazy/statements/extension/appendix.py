"""A model while rows and columns are added to it."""

import numpy as np

from ...core.arrays import Floats, Ints, Sparse
from ...core.linear import LinearModel


class Appendix:
    def __init__(self, own: LinearModel) -> None:
        self.model, self.serves = own, np.arange(own.height)  # as in `NamedData`

    def add_columns(self, names: list[str]) -> None:
        free = np.full(len(names), np.inf)
        self.model = self.model.with_columns(names, -free, free, np.zeros(len(names)))

    def add_rows(self, matrix: Sparse, lower: Floats, upper: Floats, names: list[str], serves: Ints) -> Ints:
        self.serves = np.append(self.serves, serves)
        self.model = self.model.with_rows(names, matrix, lower, upper)
        return np.arange(self.model.height - len(names), self.model.height)
