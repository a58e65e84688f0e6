"""The methods that say what is uncertain."""

from typing import Any, Literal, Self

from ..core.errors import InputError
from ..stating.description import Description, describe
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

    def protect_against(
        self,
        name: str,
        bands: Bands,
        *,
        scale: Any = None,
        table: Any = None,
        certain: Any = None,
        rhs: Any = None,
        obj: Any = None,
        lb: Any = None,
        ub: Any = None,
        fixed: Any = None,
    ) -> Self:
        """Make the data of that name uncertain wherever it stands, in place of any earlier protection of it.

        The counts of `bands` are over all its entries. After `trace`, `name` is an argument of the function.

        scale:   an entry becomes `u + deviation * scale` rather than `u * (1 + deviation)`. Shaped like the data.
        table:   each entry's own absolute deviation in each band.
        certain: rows that stay as written.
        rhs:     without tracing: the entries are the right-hand sides of these rows.
        obj, lb, ub, fixed: likewise, the costs, bounds or fixed values of these variables.
        """
        self._state.protect_against(
            name, bands, scale, table, certain, rhs=rhs, obj=obj, lb=lb, ub=ub, fixed=fixed
        )
        return self

    def adapt(self, variables: Any, *, on: Any = None) -> Self:
        """Choose these continuous variables once the data is known, each as an affine function of it.

        on: `{name: keys}`, the entries that they may react to; by default all of them.
        """
        self._state.adapt(variables, on)
        return self

    def describe(self) -> Description:
        """What is uncertain, where it stands, and what was skipped or left certain. Needs no solve."""
        return describe(self._state)
