"""A private program whose coefficients change too."""

from ..core.arrays import Floats, Ints
from .highs.program import Program


class MovingProgram(Program):
    def set_coefficients(self, rows: Ints, columns: Ints, values: Floats) -> None:
        """The next solve still starts from the last basis."""
        for cell in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
            self._highs.changeCoeff(*cell)
