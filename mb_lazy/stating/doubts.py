"""Calls that are valid, but probably do not mean what they do."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.arrays import Bools, Floats, Ints, count_segments, owners, pointers, reduce_segments
from ..core.errors import warn
from ..core.linear import LinearModel
from ..core.names import is_pattern, matches
from ..formulations.row_structure import point_bounds
from ..protecting.coefficients import is_exact, rules_for
from ..protecting.expand import expand
from ..protecting.protection import Protection
from ..protecting.selection import GONE, Handles
from ..search.problem import Problem
from ..uncertainty.rows import OBJECTIVE, UncertainRows

Doubt = tuple[str, str]  # its kind, and the message
_MOST_OF_A_KIND = 3


class Doubts:
    """Remembers what it has warned of, and which protection each row has."""

    def __init__(self, handles: Handles) -> None:
        self._handles = handles
        self._said: dict[str, set[str]] = {}
        self._holder: dict[str | None, Protection] = {}  # by row label; None for the objective

    def warn(self, doubts: list[Doubt]) -> None:
        for kind, message in doubts:
            said = self._said.setdefault(kind, set())
            if message not in said and len(said) < _MOST_OF_A_KIND:
                warn(message)
                said.add(message)

    def take_over(self, labels: list[str], protection: Protection) -> bool:
        """For a protection of all variables. False if it may replace one that made something else uncertain."""
        for label in labels:
            earlier = self._holder.get(label)
            if earlier is not None and (earlier.rhs or earlier.sizes is not None or protection.exact):
                return False
        self._holder.update(dict.fromkeys(labels, protection))
        return True

    def claim(self, model: LinearModel, protection: Protection, rows: UncertainRows) -> None:
        self._holder.update(dict.fromkeys(_labels(model, rows.source), protection))

    def about_replacing(self, model: LinearModel, protection: Protection, rows: UncertainRows) -> list[Doubt]:
        """Each of the two calls has a coefficient that the other lacks, so the user meant to add one to the other."""
        holders = list(map(self._holder.get, _labels(model, rows.source))) if self._holder else []
        for earlier, side in {holder: side for side, holder in enumerate(holders) if holder}.items():
            row, others = rows.source[side], np.arange(model.height) != rows.source[side]
            # Calls that share a protection have forgotten their rows.
            asked = replace(earlier, rows=protection.rows) if earlier.sizes is None else earlier
            try:
                before = expand(model, [asked], self._handles, without=others)
            except ValueError:
                continue  # the model was edited, and the earlier call no longer fits it
            old, new = set(before.term_column.tolist()), set(rows.take(np.array([side])).term_column.tolist())
            if old - new and new - old:
                lost = (*model.names, "the right-hand side")[min(min(old - new), model.width)]
                return [("replaced", _REPLACED.format(row=_row(model, row), lost=lost))]
        return []


def about_protection(
    model: LinearModel, protection: Protection, rows: UncertainRows, handles: Handles, nonlinear: list[str]
) -> list[Doubt]:
    doubts, subject = [], subject_of(model, protection, handles)
    equalities, others = skipped(model, protection, handles, nonlinear)
    if len(equalities := _with_uncertain_coefficients(model, protection, equalities, handles)):
        listed = listing([model.row_names[row] for row in equalities.tolist()])
        doubts.append(("equalities", _EQUALITIES.format(subject=subject, listed=listed)))
    if others:
        doubts.append(("nonlinear", _NONLINEAR.format(subject=subject, listed=listing(others))))
    if not len(rows):
        return [*doubts, ("nothing", _NOTHING.format(subject=subject))]
    if is_harmless(model, rows):
        doubts.append(("harmless", _HARMLESS.format(subject=subject)))
    sizes, side = protection.sizes, owners(rows.term_ptr[rows.item_ptr]) if protection.sizes else None
    if sizes is None or side is None:
        return doubts
    if sizes.keys is not None and len(
        new := np.flatnonzero((rows.term_written == 0) & (rows.term_column < model.width))
    ):
        where = {
            "variable": model.names[rows.term_column[new[0]]],
            "row": _row(model, rows.source[side[new[0]]]),
        }
        doubts.append(("lacking", _LACKING.format(argument=sizes.argument, count=len(new), **where)))
    if protection.groups:
        shared = (
            sizes.is_uniform
            | rules_for(model, protection, rows.width, handles).sized_by_group[rows.term_column]
        )
        up, down = (count_segments(shared & (s * rows.term_written > 0), rows.term_ptr) for s in (1, -1))
        if len(mixed := np.flatnonzero((up > 0) & (down > 0))):
            group, row = (
                rows.group_names[rows.item_group[mixed[0]]],
                rows.source[side[rows.term_ptr[mixed[0]]]],
            )
            doubts.append(
                ("signs", _SIGNS.format(argument=sizes.argument, group=group, row=_row(model, row)))
            )
    return doubts


def about_data(problem: Problem, name: str, number: int) -> list[Doubt]:
    """`number` is the position of its protection."""
    named = problem.named
    assert named is not None
    span, entry = named.span[name], named.cells.entry
    cells = named.cells.take((span.start <= entry) & (entry < span.stop))
    if not len(cells.entry):
        is_zero = not np.nan_to_num(named.nominal[span]).any() and not named.scale[span].any()
        return (
            [("nothing", (_ZERO if is_zero else _UNUSED).format(name=name))]
            if is_zero or named.scale[span].any()
            else []
        )
    rows = problem.rows.take(np.flatnonzero(problem.rows.protection == number))
    if len(rows) and not np.isin(cells.row, named.equalities).any() and is_harmless(problem.model, rows):
        return [("harmless", _HARMLESS.format(subject=f"protect_against({name!r})"))]
    return []


def skipped(
    model: LinearModel, protection: Protection, handles: Handles, nonlinear: list[str]
) -> tuple[Ints, list[str]]:
    """The equalities, and the names of the nonlinear constraints, that its patterns match."""
    entries = [] if protection.rows is None else protection.rows.entries
    patterns = [entry for entry in entries if isinstance(entry, str) and is_pattern(entry)]
    if not patterns or protection.rows is None:
        return np.empty(0, np.int64), []
    equalities = np.flatnonzero(model.row_lower == model.row_upper)
    names = (
        [model.row_names[row] for row in equalities.tolist()] if patterns != ["*"] else [""] * len(equalities)
    )
    found, others = (
        sorted({k for pattern in patterns for k in matches(pattern, texts)}) for texts in (names, nonlinear)
    )
    return equalities[found], [nonlinear[k] for k in others]


def _with_uncertain_coefficients(
    model: LinearModel, protection: Protection, rows: Ints, handles: Handles
) -> Ints:
    if protection.rhs or not len(rows):
        return rows
    ptr, columns, values = model.matrix.take(rows)
    uncertain = rules_for(model, protection, model.width, handles).allowed[columns]
    if protection.exact is not None:
        uncertain &= ~is_exact(values, protection.exact)
    return rows[count_segments(uncertain, ptr) > 0]


def item_reach(rows: UncertainRows) -> tuple[Floats, Floats]:
    """The least and the greatest deviation that each item can take."""
    row = owners(rows.item_ptr)
    if not len(rows.table):
        low, high, _, upper = rows.row_bands
        ptr, spread = rows.band_ptr, row
    else:
        item = owners(ptr := pointers(rows.band_count[row]))
        band, spread = np.arange(len(item)) - ptr[item], np.arange(len(row))
        (low, high), upper = (
            rows.band_ends(row[item], item, band),
            rows.bands.upper[rows.band_start[row[item]] + band],
        )
    return (
        reduce_segments(np.minimum, low * (upper > 0), ptr)[spread],
        reduce_segments(np.maximum, high * (upper > 0), ptr)[spread],
    )


def can_hurt(model: LinearModel, rows: UncertainRows) -> Bools:
    (positive, negative), (lowest, highest) = rows.item_signs(*point_bounds(model, rows)), item_reach(rows)
    return (
        count_segments((positive & (highest > 0)) | (negative & (lowest < 0)), rows.item_ptr) > 0
    ) | rows.has_oracle


def is_harmless(model: LinearModel, rows: UncertainRows) -> bool:
    """Bands that allow no deviation at all are taken as meant, like a budget of 0."""
    usable = rows.bands.upper > 0
    if not len(rows.table) and (rows.bands.low[usable] < 0).any() and (rows.bands.high[usable] > 0).any():
        return False
    return not can_hurt(model, rows).any() and any(ends.any() for ends in item_reach(rows))


def subject_of(model: LinearModel, protection: Protection, handles: Handles) -> str:
    if protection.rows is None:
        return "protect_objective"
    first, more = protection.rows.entries[0], len(protection.rows.entries) - 1
    if not isinstance(first, str):
        row = handles.locate("row", [first], model)[0]
        first = "a removed row" if row == GONE else model.row_names[row]
    return f"protect({first!r}{f' and {more:,} more' * bool(more)})"


def listing(names: Sequence[str], most: int = 3) -> str:
    return ", ".join(map(repr, names[:most])) + f" and {len(names) - most:,} more" * (len(names) > most)


def _labels(model: LinearModel, source: Ints) -> list[str | None]:
    labels = model.row_labels
    return [None if row == OBJECTIVE else labels[row] for row in source.tolist()]


def _row(model: LinearModel, source: int) -> str:
    return "the objective" if source == OBJECTIVE else f"row {model.row_names[source]!r}"


_EQUALITIES = (
    "{subject} skips the equalities {listed}, so they hold at the nominal data only. If uncertain data stands "
    "in them, state it with protect_against and let a variable follow it with adapt. If not, narrow the pattern."
)
_NONLINEAR = (
    "{subject} skips the general or quadratic constraints {listed}, so they hold at the nominal data only. "
    "Write them as linear rows, an indicator with a big-M, or narrow the pattern."
)
_NOTHING = (
    "{subject} makes no coefficient uncertain, so the answer stays nominal. Check variables=, exact= and scale=. "
    "For an uncertain right-hand side pass rhs=True, or use protect_against."
)
_HARMLESS = (
    "{subject} cannot hurt: every deviation that the bands allow only helps. A <= row or a cost is hurt by rising "
    "terms, a >= row or a profit by falling ones. Add bands of the other sign, or use Bands.budget."
)
_LACKING = (
    "{argument} gives {variable!r} an uncertain coefficient in {row}, which does not hold that variable "
    "({count:,} such in all). Pass exact='zero' to leave those out. If it is meant, give {argument} as a list."
)
_SIGNS = (
    "{argument} moves all members of the group {group!r} the same way, but in {row} their coefficients have "
    "opposite signs. Give each member its own signed scale, or state the data with protect_against."
)
_REPLACED = (
    "This call replaces the earlier protection of {row}, so {lost} is certain there again. To keep both, name "
    "all their variables in one call, or state one of them with protect_against: those add up."
)
_UNUSED = (
    "{name!r} stands nowhere in the model outside certain=, so the answer stays nominal. Check that the model "
    "function takes it from its argument, and not from a global."
)
_ZERO = "{name!r} is all zeros, and deviations are relative, so nothing moves. Pass scale= in the data's own unit."
