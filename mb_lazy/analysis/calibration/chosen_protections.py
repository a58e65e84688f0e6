"""A choice of the search, as the calls of `protect` that state it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints, count_segments, gather, owners
from ...core.errors import InputError, UnsupportedError
from ...core.linear import LinearModel
from ...core.names import is_pattern
from ...core.selection import Selection
from ...methods.two_stage.examination import Recourse
from ...statements.calls import AnyProtection, Statements
from ...statements.coefficients.protection import Protection
from ...statements.coefficients.scale_and_table import Sizes
from ...statements.problem import Problem
from ...uncertainty.bands import Bands, amended
from ...uncertainty.row_factors import row_label
from ...uncertainty.rows import UncertainRows
from ..simulation.feeds import Feed, column_label, item_labels
from ..simulation.sources import Sources
from .choosing.candidates import Candidates, Choice
from .choosing.shapes import Scale

_VANISHING = 1e-12  # in place of a size of 0, under which the handle would forget what is uncertain


def require_bands_can_say_it(sources: Sources) -> None:
    """Named data has one set of bands wherever it stands, and a row has one scale for its right-hand side."""
    problem, protection = sources.problem, sources.problem.rows.protection
    if problem.stage is not None and not Recourse(problem).stage.is_convex:
        raise UnsupportedError(
            "calibrate chooses bands that are intervals, and exact variables that are integers or are multiplied by "
            "the data need a finite set. Use sweep, with point bands or Scenarios as its settings."
        )
    for feed in sources.feeds:
        if feed.name is not None and len(feed.sides) < (protection == protection[feed.sides[0]]).sum():
            raise InputError(
                f"{feed.name!r} must be calibrated wherever it stands. Drop rows=, and describe all the data that "
                "is in the objective."
            )
        if feed.name is None and _is_relative(feed):
            rows = feed.rows
            with_rhs = rows.origin[
                count_segments(rows.term_column == rows.width, rows.term_ptr[rows.item_ptr]) > 0
            ]
            if len(np.unique(with_rhs)) < len(with_rhs):
                raise InputError(
                    "Ratios cannot be calibrated for both right-hand sides of a range. Write it as two rows."
                )


def chosen_protections(statements: Statements, candidates: Candidates, choice: Choice) -> list[AnyProtection]:
    """All of the handle's protections, in their order. One that is split stays for the rows that have no source."""
    problem, present = candidates.sources.problem, statements.protections
    owner, origin = problem.rows.protection, problem.rows.origin
    made: list[list[AnyProtection]] = [[] for _ in present]
    total = np.bincount(owner, minlength=len(present))
    left = total.copy()
    for feed, scale in zip(candidates.sources.feeds, candidates.scales(choice), strict=True):
        for part in _parts(feed, owner[feed.sides], origin[feed.sides], present):
            sides = feed.sides[part]
            old, bands = present[k := owner[sides[0]]], _bands(candidates, choice, scale, sides)
            if isinstance(old, Protection) and len(sides) < total[k]:
                old = _narrowed(statements, problem.own, old, np.unique(origin[sides]))
            if scale.limits is None:
                made[k].append(_scaled(problem, old, bands, feed, part, scale))
            else:
                table = scale.table(choice.shape, max(choice.sizes[0], _VANISHING))
                made[k].append(replace(old, bands=bands, sizes=_table_by_entry(problem, feed, table)))
            left[k] -= len(sides)
    return [p for k, old in enumerate(present) for p in [old] * bool(left[k] or not made[k]) + made[k]]


def _parts(feed: Feed, owner: Ints, origin: Ints, present: list[AnyProtection]) -> Iterator[Ints]:
    """Positions among the feed's sides that can share one call. Rows whose scales differ cannot."""
    for position in np.unique(owner):
        own = np.flatnonzero(owner == position)
        if _has_sizes_by_row(present[position]) or (feed.name is None and _is_relative(feed)):
            yield from (own[origin[own] == row] for row in np.unique(origin[own]))
        else:
            yield own


def _is_relative(feed: Feed) -> bool:
    return feed.history is not None and bool(feed.history.relative)


def _has_sizes_by_row(protection: AnyProtection) -> bool:
    return protection.sizes is not None and protection.sizes.by_row is not None


def _bands(candidates: Candidates, choice: Choice, scale: Scale, sides: Ints) -> Bands:
    problem, stretch = candidates.sources.problem, candidates.stretch(choice, sides)
    stretch = stretch if stretch.any() else np.full(len(stretch), _VANISHING)
    values, counts = np.unique(stretch, return_counts=True)
    size = float(values[counts.argmax()] if counts.max() > 2 else values[len(values) // 2]) or float(
        values[-1]
    )
    bands = Bands(
        [(scale.low * size * s, scale.high * size * s) for s in choice.shape.sizes], upper=choice.shape.counts
    )
    factors = {
        row_label(problem.model, row): own / size
        for row, own in zip(problem.rows.origin[sides].tolist(), stretch.tolist(), strict=True)
        if own != size
    }
    return amended(bands, row_factors=tuple(factors.items()) or None)


def _narrowed(statements: Statements, model: LinearModel, protection: Protection, rows: Ints) -> Protection:
    assert protection.rows is not None
    names = [model.row_names[row] for row in rows]
    selection = Selection("row", names)
    if any(is_pattern(name) or len(model.bearers(name, True)) > 1 for name in names):
        objects = statements.host.objects("row")
        selection = Selection.of("row", "rows", [objects[row] for row in rows], statements.host)
    if (sizes := protection.sizes) is not None and sizes.by_row is not None:
        listed, _ = protection.rows.resolve(model, statements.host, strict=False)
        sizes = replace(sizes, by_row=sizes.by_row[[int(np.argmax(listed == row)) for row in rows]])
    return replace(protection, rows=selection, sizes=sizes)


def _scaled(
    problem: Problem, old: AnyProtection, bands: Bands, feed: Feed, part: Ints, scale: Scale
) -> AnyProtection:
    """With the scales that the observations gave; under a distribution, with those it had."""
    if scale.by_quantity is None:
        kept = {name: getattr(old.bands, name) for name in ("scale", "nominal", "names")}
        return replace(old, bands=amended(bands, **kept))
    rows = feed.rows.take(part)
    item = gather(feed.rows.item_ptr, part)[1][owners(rows.term_ptr)]
    sizes = scale.by_quantity[feed.quantity[item]] * (rows.term_written if _is_relative(feed) else 1.0)
    if feed.name is None:
        names, sizes, nominal = _by_label(problem.model, rows, sizes, by_group=not _is_relative(feed))
    else:
        names, sizes, nominal = _by_entry(problem, feed.name, rows, sizes)
    if sizes.min() < 0:  # a ratio to a negative number, which fitted bands cannot hold
        return replace(old, bands=bands, sizes=Sizes("scale", sizes, None if feed.name else list(names)))
    fitted = amended(bands, scale=tuple(sizes.tolist()), nominal=tuple(nominal.tolist()), names=tuple(names))
    return replace(old, bands=fitted, sizes=None)


def _table_by_entry(problem: Problem, feed: Feed, by_quantity: Floats) -> Sizes:
    assert problem.named is not None
    assert feed.name is not None
    named, table = problem.named, np.zeros((len(problem.named.nominal), *by_quantity.shape[1:]))
    table[feed.rows.item_entry] = by_quantity[feed.quantity]
    units = np.where(named.scale != 0, named.nominal if _is_relative(feed) else 1.0, 0.0)
    return Sizes("table", np.sort(table * units[:, None, None])[named.span[feed.name]])


def _by_label(
    model: LinearModel, rows: UncertainRows, sizes: Floats, by_group: bool
) -> tuple[list[str], Floats, Floats]:
    """From the terms' scales, the name, scale and coefficient of each variable or group."""
    if by_group:
        names, of_item = item_labels(model, rows)
        first = rows.term_ptr[np.unique(of_item, return_index=True)[1]]
    else:
        columns, first = np.unique(rows.term_column, return_index=True)
        names = [column_label(model, column) for column in columns.tolist()]
    return names, sizes[first], rows.term_written[first]


def _by_entry(
    problem: Problem, name: str, rows: UncertainRows, sizes: Floats
) -> tuple[list[str], Floats, Floats]:
    """The same for each entry of named data. What was certain stays so."""
    assert problem.named is not None
    named, scale = problem.named, np.zeros(len(problem.named.nominal))
    scale[rows.item_entry[owners(rows.term_ptr)]] = sizes
    span = named.span[name]
    return named.labels[span], (scale * (named.scale != 0))[span], np.nan_to_num(named.nominal[span])
