"""LPs with long uncertain rows, at 5, 30 and 80%: auto beside the paper's RLP."""

from collections.abc import Callable
from typing import Any

import mb_lazy as mb

from . import models
from .contest import Case, hold, three_bands, uncertain_costs
from .harness import options

G, H = "gurobi", "highs"
FEW, MANY = False, True


def _case(
    solver: str, build: Callable[..., Any], size: tuple[int, ...], percent: int, used: int, many: bool
) -> Case:
    bands = three_bands(percent / 100, used, many)

    def prepare() -> tuple[Any, Any]:
        model = build(solver, *size, seed=abs(percent))
        if build is models.dense:
            return model, lambda robust: robust.protect("*", bands)
        return model, uncertain_costs(model, bands)

    name = f"{build.__name__} {' by '.join(map(str, size))}, {abs(percent)}%, {'many' if many else 'few'}"
    return Case(name, solver, prepare)


def _with_rules(
    solver: str, build: Callable[..., Any], size: tuple[int, ...], bands: mb.Bands, label: str
) -> Case:
    def protect(robust: mb.RobustModel) -> None:
        robust.protect_against("demand", bands, rhs="demand*")
        if build is models.depots:
            robust.adapt("ship*")
            return
        robust.adapt("stock*")
        for t in range(1, size[0]):
            robust.adapt(f"make[*,{t}]", on={"demand": [f"demand[{past}]" for past in range(t)]})

    name = f"{build.__name__} {' by '.join(map(str, size))}, {label}"
    return Case(name, solver, lambda: (build(solver, *size), protect))


def cases() -> list[Case]:
    """In pairs, of which the second is held out. The columns are those of `integer.cases`."""
    table: list[tuple[Any, ...]] = [
        (H, models.transport, (20, 200), 80, 200, MANY),
        (H, models.transport, (25, 200), 30, 200, MANY),
        (H, models.transport, (40, 400), 30, 400, FEW),
        (H, models.transport, (40, 400), 80, 400, FEW),
        (G, models.transport, (10, 60), 30, 60, MANY),
        (G, models.transport, (12, 50), 5, 50, MANY),
        (H, models.portfolio, (2000,), -80, 100, MANY),
        (H, models.portfolio, (3000,), -30, 150, MANY),
        (G, models.portfolio, (600,), -5, 30, FEW),
        (G, models.portfolio, (600,), -80, 30, FEW),
        (H, models.dense, (30, 300), 30, 80, MANY),
        (H, models.dense, (40, 250), 80, 60, FEW),
        (H, models.dense, (100, 500), 5, 125, FEW),
        (H, models.dense, (100, 500), 30, 125, MANY),
        (G, models.dense, (6, 100), 80, 25, MANY),
        (G, models.dense, (5, 120), 30, 30, FEW),
    ]
    rules: list[tuple[Any, ...]] = [
        (H, models.production, (24,), mb.Bands.budget(0.2, 24), "20%, box"),
        (H, models.production, (30,), mb.Bands.budget(0.05, 30), "5%, box"),
        (H, models.production, (24,), mb.Bands.budget(0.2, 4), "20%, budget"),
        (H, models.production, (20,), three_bands(0.3, 20, FEW), "30%, few"),
        (H, models.depots, (4, 16), three_bands(0.8, 16, MANY), "80%, many"),
        (H, models.depots, (5, 14), mb.Bands.budget(0.3, 4), "30%, budget"),
        (G, models.depots, (3, 8), three_bands(0.3, 8, FEW), "30%, few"),
        (G, models.production, (10,), mb.Bands.budget(0.2, 3), "20%, budget"),
    ]
    return [_case(*line) for line in table] + [_with_rules(*line) for line in rules]


def main() -> None:
    chosen = options(__doc__, time_limit=10.0, half="both")
    hold("long_rows", cases(), ["auto", "compact"], chosen, 1e-6)


if __name__ == "__main__":
    main()
