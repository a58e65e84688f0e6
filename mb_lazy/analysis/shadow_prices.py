"""What each protected row costs."""

from typing import Any

from ..core.results import tidy
from ..formats.tables import Table, aligned


class ShadowPrices(dict[str, float], Table):
    """By row name: the change in the robust optimum per unit added to the row's right-hand side."""

    def _table(self) -> tuple[list[str], list[list[Any]]]:
        return ["row", "shadow_price"], [list(item) for item in self.items()]

    def __str__(self) -> str:
        largest = max(map(abs, self.values()), default=0.0)
        priced = sorted(
            (item for item in self.items() if tidy(item[1], largest)), key=lambda item: -abs(item[1])
        )
        text = aligned(["row", "shadow price"], [[name, f"{price:.8g}"] for name, price in priced[:20]])
        return f"{text}\n{len(priced)} of {len(self)} protected rows have a price."

    def __repr__(self) -> str:
        return super().__repr__() if len(self) <= 5 else f"ShadowPrices({len(self):,} rows)"
