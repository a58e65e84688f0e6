"""The extension point for uncertainty sets other than bands."""

from typing import Protocol, runtime_checkable

from numpy.typing import ArrayLike

from ..core.arrays import Floats


@runtime_checkable
class Oracle(Protocol):
    """A bounded uncertainty set, known by its worst case. Pass one to `protect` in place of bands."""

    def worst_case(self, nominal: Floats, x: Floats) -> ArrayLike:
        """The coefficients in the set around `nominal` that maximise `coefficients @ x`.

        Both arrays hold one row's uncertain coefficients, in the model's column order. For a `>=` row
        or a maximised objective, `x` arrives negated. It may be any vector, all zeros included.
        """
        ...
