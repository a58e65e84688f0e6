"""Whether traced data still enters affinely where the draws go, which may be far beyond the bands.

A simulation goes by the slopes that tracing found. So the model function is tried at the corners of the draws'
range. Only if it bends there is it called for the draws themselves, to see whether that changes a verdict.
"""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.errors import UnsupportedError, warn
from ...core.linear import LinearModel
from ...statements.calls import AnyProtection, Statements
from ...statements.named_data.adapting import CONSTANT
from ...statements.named_data.cells import Cells, Kind, in_words
from ...statements.named_data.data_protection import DataProtection, data_set, history_columns
from ...statements.tracing.builds import Rejected, Unlike
from ...statements.tracing.experiment import points_to_test
from ...statements.tracing.tracer import Range, TracedData
from .feeds import Feed
from .sources import Sources

_MOST_BUILDS = 2000
_EXTREME_DRAWS = 60  # that stand in for corners which the function rejects
_MOST_NUMBERS = 2_000_000  # that are drawn from a distribution
_SLACK = 1e-6  # of a bend's effect, by which a row may be off and still hold
_REMEDY = "Compute that number outside the function and make it the uncertain data, or leave the row out with certain="


class Bends:
    def __init__(self, statements: Statements, sources: Sources, relative: bool, all_rows: bool) -> None:
        self._statements, self._sources = statements, sources
        self._relative, self._all_rows = relative, all_rows
        self._own, self._named = sources.problem.own, sources.problem.named
        self._unknown: str | None = None  # why some draws could not be judged

    def try_ahead(self, coming: Iterable[Sequence[AnyProtection]]) -> None:
        """One test over the draws and all these protections spares a test for each. It refuses nothing."""
        if (tracer := self._statements.tracer) is None:
            return
        ranges = [(own.name, self._range_of(own)) for protections in coming for own in _traced(protections)]
        if ranges and not tracer.try_ranges(self._own, _hull([*ranges, *self._drawn]), self._first_draws):
            tracer.try_ranges(self._own, _hull(ranges))

    def _range_of(self, protection: DataProtection) -> Range:
        return self._statements.range_of(protection, data_set(protection, self._own), self._own)

    @property
    def _drawn(self) -> list[tuple[str, Range]]:
        """How far the draws of each traced name go, from its nominal values."""
        return [
            (name, Range(own.min(axis=0, initial=0), own.max(axis=0, initial=0), self._certain[name]))
            for name, own in self._by_name(self._steps).items()
        ]

    @property
    def _first_draws(self) -> list[dict[str, Floats]]:
        return [self._by_name(step) for step in self._steps[:2] if self._certain]

    def _by_name(self, steps: Floats) -> dict[str, Floats]:
        assert self._named is not None
        return {name: steps[..., self._named.span[name]] for name in self._certain}

    def require_harmless(self, point: Floats, for_certificate: bool = False) -> None:
        """A certificate is not harmed where the plan holds although the slopes say that it fails."""
        for draw, cells in self._bent.items():
            if (cell := self._misjudged(point, self._steps[draw], cells, for_certificate)) is not None:
                where = in_words(self._own, cells.kind[cell], cells.row[cell], cells.column[cell])
                raise UnsupportedError(
                    f"Beyond the bands, the data does not enter {where} affinely, so the plan would be misjudged "
                    f"{self._in_words(self._steps[draw])}. {_REMEDY}."
                )
        if self._unknown is not None and for_certificate:
            raise UnsupportedError(f"No certificate can be given. {self._unknown}.")

    def require_none(self) -> None:
        """For plans that are made around the draws, which any bend would falsify."""
        for draw, cells in self._bent.items():
            where = in_words(self._own, cells.kind[0], cells.row[0], cells.column[0])
            raise UnsupportedError(
                f"The data does not enter {where} affinely {self._in_words(self._steps[draw])}, so no plan can be "
                f"made or judged there. {_REMEDY}."
            )
        if self._unknown is not None:
            raise UnsupportedError(
                f"No plan can be made or judged so far from the traced data. {self._unknown}."
            )

    def _in_words(self, step: Floats) -> str:
        assert self._named is not None
        entry = int((np.abs(step) / np.abs(np.where(self._named.scale, self._named.scale, 1))).argmax())
        return f"where {self._named.labels[entry]} is {self._named.nominal[entry] + step[entry]:.6g}"

    @cached_property
    def _steps(self) -> Floats:
        """By draw and entry, the distance from the nominal value."""
        assert self._named is not None
        sources, entries = self._sources, len(self._named.nominal)
        count = (
            sources.draws if sources.has_history else min(sources.draws, max(_MOST_NUMBERS // entries, 100))
        )
        steps, rng = np.zeros((count, entries)), np.random.default_rng(int(sources.seed))
        for feed in sources.feeds:
            if feed.name is not None:
                steps[:, self._named.span[feed.name]] = self._steps_of(feed, feed.name, count, rng)
        return np.where(self._named.scale != 0, steps, 0.0)

    def _steps_of(self, feed: Feed, name: str, count: int, rng: np.random.Generator) -> Floats:
        """Of all entries, since one that the feed lacks may stand in a row only beyond a bend."""
        assert self._named is not None
        nominal, scale = (
            values[self._named.span[name]] for values in (self._named.nominal, self._named.scale)
        )
        nominal = np.where(scale != 0, nominal, 0.0)
        if (history := feed.history) is None:
            draws = feed.draw(np.arange(len(scale)) % feed.count, 0, count, rng).T
            return draws * (nominal if self._relative else scale)
        column = history_columns(self._named.keys[name], history.names, history.values.shape[1], scale != 0)
        return history.values[:, column] * (nominal if history.relative else 1.0) - nominal

    @cached_property
    def _certain(self) -> dict[str, Bools]:
        """For each traced name that is drawn, the rows that keep their numbers."""
        drawn, traced = {feed.name for feed in self._sources.feeds}, _traced(self._statements.protections)
        return {
            own.name: self._statements.certain_rows(own, self._own) for own in traced if own.name in drawn
        }

    def _tested(self, cells: Cells) -> Cells:
        assert self._named is not None
        sources = self._sources
        counts = np.full(len(cells.row), self._all_rows)
        counts |= np.isin(cells.row, sources.problem.rows.origin[sources.sides[~sources.is_objective]])
        counts |= np.isin(cells.row, self._named.equalities)  # the rules rest on them
        return cells.take(
            np.where(np.isin(cells.kind, (Kind.COST, Kind.OFFSET)), sources.is_objective.any(), counts)
            | self._are_late(cells)
        )

    def _are_late(self, cells: Cells) -> Bools:
        """Whether they concern exact variables that are tested, whose reply any bend may change."""
        if (stage := self._sources.problem.stage) is None or not self._sources.is_second_stage.any():
            return np.zeros(len(cells.row), dtype=bool)
        return np.isin(cells.row, stage.origin[stage.origin >= 0]) | np.isin(cells.column, stage.columns)

    @cached_property
    def _bent(self) -> dict[int, Cells]:
        """By draw, the tested cells that are not where their slopes put them."""
        tracer, named = self._statements.tracer, self._named
        if tracer is None or named is None or not self._certain:
            return {}
        steps, sources = self._steps, self._sources
        low, high = steps.min(axis=0), steps.max(axis=0)
        tested = sources.problem.rows.origin[sources.sides]
        asked = (low, high, tested, np.array([self._all_rows]), *self._certain.values())
        digest = hashlib.sha256(
            b"".join([repr(list(self._certain)).encode(), *(a.tobytes() for a in asked)])
        ).digest()
        if digest in tracer.straight:
            return {}
        with tracer.bends(self._own, self._certain) as bends:

            def at(step: Floats) -> Cells:
                return self._tested(bends(self._by_name(step)))

            # The tracer remembers a range that holds, but a single draw is tested sooner than its range.
            holds = len(steps) > 1 and tracer.try_ranges(self._own, dict(self._drawn), self._first_draws)
            if holds or _is_straight(at, steps, [len(keys) for keys in named.keys.values()]):
                tracer.straight.add(digest)
                return {}
            return self._draw_by_draw(at, tracer.builds.name)

    def _draw_by_draw(self, at: Callable[[Floats], Cells], function: str) -> dict[int, Cells]:
        found, steps = {}, self._steps
        furthest = _furthest_first(steps)[: _MOST_BUILDS // 2]
        order = np.append(furthest, np.random.default_rng(0).permutation(len(steps)))
        for draw in list(dict.fromkeys(order.tolist()))[:_MOST_BUILDS]:
            try:
                if len((cells := at(steps[draw])).row):
                    found[draw] = cells
            except Rejected:
                continue  # there is no model for the slopes to disagree with
            except Unlike as unlike:
                self._unknown = (
                    self._unknown or f"Beyond the bands, {self._in_words(steps[draw])}, {function} {unlike}"
                )
        if self._unknown is not None:
            warn(f"Some draws are judged by the rows of the nominal model. {self._unknown}.")
        elif found and self._sources.draws > min(len(steps), _MOST_BUILDS):
            warn(
                f"Beyond the bands, the data does not enter {function} affinely, and only "
                f"{min(len(steps), _MOST_BUILDS):,} draws are tested for what that changes. {_REMEDY}."
            )
        return found

    def _misjudged(self, point: Floats, step: Floats, bent: Cells, only_if_worse: bool) -> int | None:
        """A bent cell on a side that holds by the slopes and fails in truth, or the other way round."""
        named, own = self._named, self._own
        assert named is not None
        variable, entry, column, value = named.rules
        moves = value * np.where(column == CONSTANT, 1.0, point[column]) * step[entry] / named.scale[entry]
        x = point[: own.width] + np.bincount(variable, moves, own.width)
        activity = own.matrix.times(x)
        excess = np.concatenate(
            [own.row_lower - activity, activity - own.row_upper, own.lower - x, x - own.upper, [0]]
        )
        excess += _rises(own, named.cells._replace(slope=named.cells.slope * step[named.cells.entry]), x)
        rise = _rises(own, bent, x)
        held, holds = (amount <= _SLACK * np.abs(rise) for amount in (excess, excess + rise))
        # The objective's value counts, and a row whose other coefficients are drawn may be anywhere.
        is_open = np.zeros(len(rise), dtype=bool)
        for feed in self._sources.feeds:
            rows = feed.rows.origin[feed.rows.origin >= 0] if feed.name is None else np.empty(0, np.int64)
            is_open[np.append(rows, own.height + rows)] = True
        is_open[-1] = True
        wrong = ((held != holds) | (is_open & np.isfinite(excess))) & (
            rise > 0 if only_if_worse else rise != 0
        )
        culprits = np.flatnonzero(wrong[_sides(own, bent)].any(axis=0) | self._are_late(bent))
        return int(culprits[0]) if len(culprits) else None


def _traced(protections: Sequence[AnyProtection]) -> list[DataProtection]:
    return [
        own for own in protections if isinstance(own, DataProtection) and isinstance(own.data, TracedData)
    ]


def _hull(ranges: list[tuple[str, Range]]) -> dict[str, Range]:
    found: dict[str, Range] = {}
    for name, own in ranges:
        low, high, certain = found.get(name, own)
        found[name] = Range(np.minimum(low, own.low), np.maximum(high, own.high), certain & own.certain)
    return found


def _is_straight(at: Callable[[Floats], Cells], steps: Floats, sizes: list[int]) -> bool:
    points, is_widened = [*points_to_test(steps.min(axis=0), steps.max(axis=0), sizes), *steps[:2]], False
    for step in points:
        try:
            if len(at(step).row):
                return False
        except Rejected:
            if not is_widened:
                points += list(steps[_furthest_first(steps)[:_EXTREME_DRAWS]])
                is_widened = True
        except Unlike:
            return False
    return True


def _furthest_first(steps: Floats) -> Ints:
    """The draws that hold an entry's extreme or the total's, and then the others by how near they come to one."""
    values = np.column_stack([steps, steps.sum(axis=1)])
    low, high = np.minimum(values.min(axis=0), -1e-300), np.maximum(values.max(axis=0), 1e-300)
    return np.argsort(
        -np.maximum(values.clip(min=0) / high, values.clip(max=0) / low).max(axis=1), kind="stable"
    )


def _sides(model: LinearModel, cells: Cells) -> Ints:
    """Two for each cell, among: the rows' lower and upper sides, the lower and upper bounds, and the objective."""
    rows, columns = model.height, model.width
    starts = np.array([0, rows, 2 * rows, 2 * rows + columns, *[2 * (rows + columns)] * 2, rows])
    is_bound = np.isin(cells.kind, (Kind.LOWER, Kind.UPPER))
    side = starts[cells.kind] + np.where(is_bound, cells.column, np.maximum(cells.row, 0))
    return np.array([side, np.where(cells.kind == Kind.COEFFICIENT, cells.row, side)])


def _rises(model: LinearModel, cells: Cells, x: Floats) -> Floats:
    """How much nearer to failing each side comes, when the cells grow by their `slope`."""
    signs = np.array([1, -1, 1, -1, model.sense, model.sense, 1])[cells.kind]
    is_factor = np.isin(cells.kind, (Kind.COST, Kind.COEFFICIENT))
    amounts, count = (
        signs * cells.slope * np.where(is_factor, x[cells.column], 1.0),
        2 * (model.height + model.width) + 1,
    )
    side, lower_side = _sides(model, cells)
    return np.bincount(side, amounts, count) - np.bincount(
        lower_side, amounts * (side != lower_side), count
    ).astype(float)
