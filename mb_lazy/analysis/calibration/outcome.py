"""What `calibrate` returns."""

import json
from dataclasses import dataclass
from typing import Any

from ...core.results import Result, Status, to_json
from ...formats.tables import Table, percent
from ...uncertainty.bands import Bands
from ..simulation.objective_distribution import ObjectiveDistribution
from ..simulation.simulate import Estimate, table_of


@dataclass(frozen=True, repr=False)
class Calibration(Estimate, Table):
    """A plan whose protection is at least `low`, with the given `confidence`, unless `drift` says otherwise.

    `protection`, `high`, `rows` and `distribution` are measured on the observations that certified it.
    """

    confidence: float
    result: Result
    price: float | None
    drift: str | None
    left_out: str | None  # what varies in the observations, but was certain in the model
    shape: str
    bands: tuple[Bands, ...]
    rows: dict[str, Estimate]
    distribution: ObjectiveDistribution | None
    searching: int
    certifying: int
    solves: int

    def _table(self) -> tuple[list[str], list[list[Any]]]:
        return table_of(self.rows)

    def _caption(self) -> str:
        return "; ".join(" ".join(line.split()) for line in str(self).splitlines())

    def to_json(self) -> str:
        names = (
            "protection",
            "low",
            "high",
            "confidence",
            "price",
            "drift",
            "shape",
            "searching",
            "certifying",
        )
        data = {name: getattr(self, name) for name in (*names, "solves", "left_out")}
        data["distribution"] = self.distribution and self.distribution.summary()
        return to_json(data | {"result": json.loads(self.result.to_json())})

    def __repr__(self) -> str:
        claim = f"at least {percent(self.low)}" if self.drift is None else "not certified (drift)"
        return f"<Calibration: protection {claim}, objective {self.result.objective:.6g}, price {percent(self.price)}>"

    def __str__(self) -> str:
        status = "" if self.result.status == Status.optimal else f", stopped by {self.result.status}"
        claim = f"at least {percent(self.low)}, with {100 * self.confidence:g}% confidence"
        lines = [
            f"objective   {self.result.objective:.10g} (price of robustness {percent(self.price)}{status})",
            f"protection  {claim if self.drift is None else 'not certified'}",
            f"measured    {percent(self.protection)} of {self.certifying:,} observations that the search never saw",
            f"bands       {self.shape}, chosen on {self.searching:,} observations in {self.solves} solves",
        ]
        if self.left_out is not None:
            lines.append(
                f"left out    {self.left_out}: certain in the model, so the certificate ignores them"
            )
        return "\n".join([*lines, *(str(note) for note in (self.distribution, self.drift) if note)])
