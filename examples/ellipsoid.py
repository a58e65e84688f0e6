"""An uncertainty set of your own: an ellipsoid, beside bands, on a small knapsack."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import mb_lazy as mb


@dataclass(frozen=True)
class Ellipsoid:
    """The relative deviations of a row have a Euclidean norm of at most `radius`."""

    radius: float

    def worst_case(self, nominal: NDArray[np.float64], x: NDArray[np.float64]) -> NDArray[np.float64]:
        length = float(np.linalg.norm(nominal * x))
        return nominal + self.radius * nominal**2 * x / length if length else nominal


def main() -> None:
    built = mb.builders.knapsack([25, 18, 15, 11, 6], [[12, 9, 7, 6, 4]], [27])
    robust = mb.attach(built.model)
    for uncertainty in (Ellipsoid(0.3), mb.Bands.budget(0.2, 2)):
        result = robust.protect(built.rows, uncertainty).optimize()
        print(f"{type(uncertainty).__name__}: profit {result.objective:g}")


if __name__ == "__main__":
    main()
