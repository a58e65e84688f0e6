"""The methods that say what is uncertain."""

from typing import Any, Literal, Self

from ..core.errors import InputError
from ..uncertainty.bands import Bands
from ..uncertainty.oracle import Oracle
from .attachment import Attachment

Exact = Literal["unit", "integer", "zero"]


class Stating(Attachment):
    def protect(
        self,
        rows: Any,
        bands: Bands | Oracle,
        *,
        variables: Any = None,
        exact: Exact | None = None,
        scale: Any = None,
        table: Any = None,
        rhs: bool = False,
        groups: Any = None,
    ) -> Self:
        """Make `rows` hold in every scenario of `bands`, in place of any earlier protection of them.

        rows:      constraints, in any container, or names and patterns such as "cap*".
        variables: only these variables' coefficients are uncertain.
        exact:     coefficients that are ±1 ("unit"), whole numbers ("integer") or 0 ("zero") are certain.
        scale:     a coefficient becomes `a + deviation * scale` rather than `a * (1 + deviation)`.
        table:     each coefficient's own absolute deviation in each band.
        rhs:       the right-hand side is one more uncertain coefficient.
        groups:    sets of variables whose coefficients deviate together and count as one.
        """
        if rows is None:
            raise InputError(
                "rows is None. Give constraints or a pattern; for the objective use protect_objective."
            )
        self._state.protect(
            rows, bands, variables=variables, exact=exact, scale=scale, table=table, rhs=rhs, groups=groups
        )
        return self

    def protect_objective(
        self,
        bands: Bands | Oracle,
        *,
        variables: Any = None,
        exact: Exact | None = None,
        scale: Any = None,
        table: Any = None,
        groups: Any = None,
    ) -> Self:
        """Optimise the worst case of the linear objective. The arguments are those of `protect`."""
        self._state.protect(
            None, bands, variables=variables, exact=exact, scale=scale, table=table, groups=groups
        )
        return self
