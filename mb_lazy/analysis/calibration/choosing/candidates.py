"""The uncertainty sets that the search may choose, as problems to solve."""

from dataclasses import dataclass, replace

import numpy as np

from ....core.arrays import Bools, Floats, Ints, gather, owners
from ....methods.two_stage.examination import Recourse
from ....statements.problem import Problem
from ....uncertainty.row_factors import stretched
from ....uncertainty.row_structure import point_bounds
from ....uncertainty.rows import OBJECTIVE, PROPORTIONAL, BandLimits, UncertainRows
from ...simulation.feeds import Feed
from ..sample import Sample
from .shapes import CLIPPED, SPREAD, Scale, Shape, common_scale, natural_limits, own_scales

_NEXT_TO_NOTHING = 1e-6  # an item of scale 0 would vanish, and with it perhaps a row or a rule's slope


@dataclass(frozen=True, eq=False)
class Choice:
    shape: Shape
    scale: str
    factors: Floats  # by `Candidates.origins`
    sizes: Floats  # of the rows' bands, and of the objective's
    wakes_idle: bool = False  # whether a quantity that has never deviated is taken to do so like the others


class Candidates:
    """All have the rows and items of the sources' problem. Rows that no source describes keep their bands."""

    def __init__(self, searching: Sample) -> None:
        self.sources = searching.sources
        origin = self.sources.problem.rows.origin
        self.origins, self.row_of_side = np.unique(origin[self.sources.sides], return_inverse=True)
        self.longest_row = max(int(feed.rows.sizes.max()) for feed in self.sources.feeds)
        self._scales = list(map(self._scales_of, self.sources.feeds, searching.deviations))
        self._idle = [np.count_nonzero(deviations, axis=1) == 0 for deviations in searching.deviations]
        self.has_two_values = self.sources.has_history and all(
            ((own == own.min(axis=1)[:, None]) | (own == own.max(axis=1)[:, None])).all()
            for own in searching.deviations
        )
        self.has_idle = any(
            feed.history is not None and idle.any()
            for feed, idle in zip(self.sources.feeds, self._idle, strict=True)
        )

    def _scales_of(self, feed: Feed, deviations: Floats) -> dict[str, Scale]:
        problem = self.sources.problem
        if feed.history is None:
            # The bands stay in their own units, which relative draws need not share.
            own = problem.rows.take(feed.sides).term_weight
            units = np.abs(feed.rows.term_weight[own != 0] / own[own != 0])
            unit, scale = float(np.median(units)) or 1.0, common_scale(deviations[:100])
            return {SPREAD: Scale(unit * scale.low, unit * scale.high)}
        signs = feed.rows.item_signs(*point_bounds(problem.model, problem.rows))
        if problem.stage is not None:
            is_late = (feed.rows.origin == problem.stage.set_row)[owners(feed.rows.item_ptr)]
            up, down = (harms[feed.rows.item_entry] for harms in Recourse(problem).stage.harm)
            # A negative scale turns an entry's rise into a fall of its shift.
            is_turned = feed.rows.term_weight[feed.rows.term_ptr[:-1]] < 0
            signs = (
                np.where(is_late, np.where(is_turned, down, up), signs[0]),
                np.where(is_late, np.where(is_turned, up, down), signs[1]),
            )
        rise_hurts, fall_hurts = (np.bincount(feed.quantity, sign, feed.count) > 0 for sign in signs)
        scales = own_scales(deviations, rise_hurts, fall_hurts)
        if feed.name is not None:
            nominal = np.ones(feed.count)
            if not feed.history.relative:
                nominal[feed.quantity] = feed.rows.term_written[feed.rows.term_ptr[:-1]]
            scales[CLIPPED] = replace(scales[SPREAD], limits=natural_limits(deviations, nominal))
        return scales

    def is_clipped(self, choice: Choice) -> bool:
        """Whether any of its bands is cut off."""
        size, shape = float(choice.sizes[0]), choice.shape
        return any(
            scale.limits is not None and (scale.table(shape, size)[:, 0, 0] == scale.limits[:, 0]).any()
            for scale in self.scales(choice)
        )

    def scales(self, choice: Choice) -> list[Scale]:
        """By feed."""
        return [
            _without_zeros(scales.get(choice.scale, scales[SPREAD]), feed, idle & choice.wakes_idle)
            for scales, feed, idle in zip(self._scales, self.sources.feeds, self._idle, strict=True)
        ]

    def stretch(self, choice: Choice, sides: Ints) -> Floats:
        """The size of the largest band on each of these uncertain rows."""
        if choice.scale == CLIPPED:  # a table has no factors for single rows
            return np.full(len(sides), choice.sizes[0])
        origin = self.sources.problem.rows.origin[sides]
        return choice.factors[np.searchsorted(self.origins, origin)] * choice.sizes[1 * (origin == OBJECTIVE)]

    def problem(self, choice: Choice) -> Problem:
        rows = self.sources.problem.rows
        stretch = np.ones(len(rows))
        for feed, scale in zip(self.sources.feeds, self.scales(choice), strict=True):
            rows = _with_bands(rows, feed.sides, choice.shape, scale)
            stretch[feed.sides] = self.stretch(choice, feed.sides)
            if scale.by_quantity is not None:
                weights, terms = rows.term_weight.copy(), gather(rows.term_ptr[rows.item_ptr], feed.sides)[1]
                weights[terms] = (
                    feed.rows.term_weight * scale.by_quantity[feed.quantity[owners(feed.rows.term_ptr)]]
                )
                rows = replace(rows, term_weight=weights)
                if scale.limits is not None:
                    table = scale.table(choice.shape, choice.sizes[0]) / scale.by_quantity[:, None, None]
                    rows = _with_table(rows, feed, table)
        return replace(self.sources.problem, rows=stretched(rows, stretch))


def _without_zeros(scale: Scale, feed: Feed, woken: Bools) -> Scale:
    if (own := scale.by_quantity) is None:
        return scale
    usual = own[own > 0]
    if not len(usual) and not (feed.history and feed.history.relative):
        usual = np.abs(feed.rows.term_written[feed.rows.term_written != 0])
    usual = usual if len(usual) else np.ones(1)
    stand_ins = np.where(woken, np.median(usual), _NEXT_TO_NOTHING * usual.min())
    return replace(scale, by_quantity=np.where(own > 0, own, stand_ins))


def _with_table(rows: UncertainRows, feed: Feed, by_quantity: Floats) -> UncertainRows:
    by_item, start = np.pad(by_quantity, ((0, 0), (1, 0), (0, 0)))[feed.quantity], rows.table_start.copy()
    start[feed.sides] = len(rows.table) + feed.rows.item_ptr[:-1] * by_item.shape[1]
    return replace(rows, table_start=start, table=np.vstack([rows.table, by_item.reshape(-1, 2)]))


def _with_bands(rows: UncertainRows, sides: Ints, shape: Shape, scale: Scale) -> UncertainRows:
    sizes, items = np.tile([0.0, *shape.sizes], len(sides)), rows.sizes[sides, None]
    upper = np.hstack([items, np.minimum(items, shape.counts)]).ravel()
    added = BandLimits(scale.low * sizes, scale.high * sizes, np.zeros_like(upper), upper)
    start, count, table_start = rows.band_start.copy(), rows.band_count.copy(), rows.table_start.copy()
    count[sides], table_start[sides] = len(shape.sizes) + 1, PROPORTIONAL
    start[sides] = len(rows.bands.low) + count[sides] * np.arange(len(sides))
    return replace(
        rows,
        band_start=start,
        band_count=count,
        bands=BandLimits._make(map(np.append, rows.bands, added)),
        table_start=table_start,
        oracles={row: oracle for row, oracle in rows.oracles.items() if row not in sides},
    )
