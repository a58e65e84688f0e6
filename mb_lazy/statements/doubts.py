"""Calls that are valid, but probably do not mean what they do."""

from collections.abc import Callable
from numbers import Integral

import numpy as np

from ..core.arrays import Floats, Ints, count_segments, owners
from ..core.errors import InputError
from ..core.keys import Keys
from ..core.linear import LinearModel
from ..core.names import is_pattern, listing, matches
from ..core.selection import GONE, Handles
from ..uncertainty.bands import Bands
from ..uncertainty.rows import OBJECTIVE, UncertainRows
from .coefficients.items import is_exact, rules_for
from .coefficients.protection import Protection
from .harm import is_harmless
from .named_data.cells import Cells
from .named_data.data_protection import DataProtection, data_set, fitted_to
from .named_data.places import PlacedData
from .problem import Problem
from .tracing.big_m import find_big_m

Doubt = tuple[str, str]  # its kind, and the message
Names = Callable[[], list[str]]
_MOST_BIAS = 0.75  # standard deviations; the mean of a short history is off by half of one


def about_protection(
    model: LinearModel, protection: Protection, rows: UncertainRows, handles: Handles, nonlinear: Names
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
    return doubts + about_sizes(model, protection, rows, handles)


def about_sizes(
    model: LinearModel, protection: Protection, rows: UncertainRows, handles: Handles
) -> list[Doubt]:
    if (sizes := protection.sizes) is None:
        bands = protection.bands
        if not isinstance(bands, Bands) or bands.scale is None:
            return []
        column = rules_for(model, protection, rows.width, handles).size_index[rows.term_column]
        centre, spread = np.array(bands.nominal)[column], np.array(bands.scale)[column]

        def label(term: int) -> str:
            at = rows.term_column[term]
            return f"The coefficient of {model.names[at]!r}" if at < model.width else "The right-hand side"

        return _about_bias(label, rows.term_written, centre, spread)
    doubts, source = [], rows.source[owners(rows.term_ptr[rows.item_ptr])]
    new = np.flatnonzero((rows.term_written == 0) & (rows.term_column < model.width))
    if sizes.keys is not None and len(new):
        variable, row = model.names[rows.term_column[new[0]]], row_in_words(model, source[new[0]])
        doubts.append(
            ("lacking", _LACKING.format(argument=sizes.argument, count=len(new), variable=variable, row=row))
        )
    if protection.groups:
        by_group = rules_for(model, protection, rows.width, handles).sized_by_group[rows.term_column]
        signed = rows.term_written * (by_group | sizes.is_uniform)
        up, down = (count_segments(flags, rows.term_ptr) > 0 for flags in (signed > 0, signed < 0))
        if len(mixed := np.flatnonzero(up & down)):
            group, row = (
                rows.group_names[rows.item_group[mixed[0]]],
                row_in_words(model, source[rows.term_ptr[mixed[0]]]),
            )
            doubts.append(("signs", _SIGNS.format(argument=sizes.argument, group=group, row=row)))
    return doubts


def about_data(problem: Problem, protection: DataProtection, number: int) -> list[Doubt]:
    """`number` is the position of its protection."""
    named, name = problem.named, protection.name
    assert named is not None
    span, entry = named.span[name], named.cells.entry
    cells = named.cells.take((span.start <= entry) & (entry < span.stop))
    if not len(cells.entry):
        if named.scale[span].any():
            return [("nothing", _UNUSED.format(name=name))]
        return [] if np.nan_to_num(named.nominal[span]).any() else [("nothing", _ZERO.format(name=name))]
    rows = problem.rows.take(np.flatnonzero(problem.rows.protection == number))
    is_plain = problem.stage is None and not np.isin(cells.row, named.equalities).any()
    if len(rows) and is_plain and is_harmless(problem.model, rows):
        return [("harmless", _HARMLESS.format(subject=f"protect_against({name!r})"))]
    doubts = _about_big_m(named.own, cells, named.nominal, named.labels)
    if (
        protection.sizes is None
        and isinstance(protection.bands, Bands)
        and protection.bands.scale is not None
    ):
        keys, nominal = named.keys[name], named.nominal[span]
        doubts += _about_bias(keys.labels.__getitem__, nominal, *fitted_to(keys, nominal, protection.bands))
    return doubts


def about_replacing_data(model: LinearModel, earlier: DataProtection, later: DataProtection) -> list[Doubt]:
    """Each of the two calls moves an entry that the other does not, so the user meant to add one to the other."""

    def moving(protection: DataProtection) -> dict[str, None]:
        data = protection.data
        labels = data.places if isinstance(data, PlacedData) else data.keys.labels
        return dict.fromkeys(labels[k] for k in np.flatnonzero(data_set(protection, model).scale).tolist())

    if isinstance(earlier.data, PlacedData) != isinstance(later.data, PlacedData):
        return []
    try:
        old, new = moving(earlier), moving(later)
    except InputError:
        return []  # the model was edited, and the earlier call no longer fits it
    lost = next((label for label in old if label not in new), None)
    if lost is None or new.keys() <= old.keys():
        return []
    return [("replaced", _REPLACED.format(name=later.name, lost=lost))]


def about_bare_keys(keys: Keys, wanted: object) -> list[Doubt]:
    """Numbers that count like periods, but stand for the first part of longer keys."""
    if not isinstance(wanted, range | list | tuple) or len(wanted) < 1 + (not isinstance(wanted, range)):
        return []
    if keys.find(wanted[0]) is not None or (isinstance(wanted, tuple) and keys.find(wanted) is not None):
        return []
    if not all(isinstance(key, Integral) for key in wanted) or (np.diff(wanted) != 1).any():
        return []
    return [("bare keys", _BARE_KEYS.format(name=keys.name, label=keys.labels[-1]))]


def _about_big_m(model: LinearModel, cells: Cells, nominal: Floats, labels: list[str]) -> list[Doubt]:
    if (found := find_big_m(model, cells, nominal)) is None:
        return []
    return [("big-M", _BIG_M.format(label=labels[found[1]], row=model.row_names[found[0]]))]


def _about_bias(label: Callable[[int], str], nominal: Floats, centre: Floats, spread: Floats) -> list[Doubt]:
    off = np.flatnonzero((np.abs(nominal - centre) > _MOST_BIAS * spread) & (spread > 0))
    if not len(off):
        return []
    return [("bias", _BIAS.format(label=label(off[0]), nominal=nominal[off[0]], centre=centre[off[0]]))]


def skipped(
    model: LinearModel, protection: Protection, handles: Handles, nonlinear: Names
) -> tuple[Ints, list[str]]:
    """The equalities, and the names of the nonlinear constraints, that its patterns match."""
    entries = [] if protection.rows is None else protection.rows.entries
    patterns = [entry for entry in entries if isinstance(entry, str) and is_pattern(entry)]
    if not patterns or protection.rows is None:
        return np.empty(0, np.int64), []
    equalities = np.flatnonzero(model.row_lower == model.row_upper)
    names, others = [model.row_names[row] for row in equalities.tolist()], nonlinear()

    def matched(texts: list[str]) -> list[int]:
        return sorted({k for pattern in patterns for k in matches(pattern, texts)})

    return equalities[matched(names)], [others[k] for k in matched(others)]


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


def subject_of(model: LinearModel, protection: Protection, handles: Handles) -> str:
    if protection.rows is None:
        return "protect_objective"
    first, more = protection.rows.entries[0], len(protection.rows.entries) - 1
    if not isinstance(first, str):
        row = handles.locate("row", [first], model)[0]
        first = "a removed row" if row == GONE else model.row_names[row]
    return f"protect({first!r}{f' and {more:,} more' * bool(more)})"


def row_in_words(model: LinearModel, source: int) -> str:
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
_UNUSED = (
    "{name!r} stands nowhere in the model outside certain=, so the answer stays nominal. Check that the model "
    "function takes it from its argument, and not from a global."
)
_ZERO = "{name!r} is all zeros, and deviations are relative, so nothing moves. Pass scale= in the data's own unit."
_REPLACED = (
    "This call replaces the earlier protection of {name!r}, so {lost} is certain again. Protect all its entries "
    "in one call; per= gives each group of them, such as each product, counts of its own."
)
_BARE_KEYS = (
    "on= picks entries of {name!r} by the first part of keys such as {label}, and takes all that follows it. If "
    "the period comes later in the key, the variables see the future. Use on={{{name!r}: mb_lazy.past()}}, with "
    "axis=0 if the period comes first; or write whole keys, such as (0, '*')."
)
_BIG_M = (
    "{label} stands in row {row!r} as what looks like a big-M. It shrinks when the data is low, which can make "
    "the plan needlessly dear or infeasible. Use a constant that is large enough for all the data."
)
_BIAS = (
    "{label} is {nominal:g} in the model, but its history lies around {centre:g}, so the bands cover less than "
    "they were fitted to. Correct the model, or fit with nominal= set to the model's values."
)
