"""A table of what is uncertain."""

from dataclasses import astuple, dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np

from ..core.arrays import Floats, Ints, owners
from ..core.errors import InputError
from ..core.linear import LinearModel
from ..core.names import listing, stem_of
from ..core.selection import GONE
from ..formats.tables import Table, aligned
from ..solvers.nonlinear import nonlinear_constraint_names
from ..uncertainty.row_structure import extreme_deviations
from ..uncertainty.rows import OBJECTIVE, UncertainRows
from .calls import Statements
from .coefficients.protection import Protection
from .doubts import about_data, about_sizes, skipped, subject_of
from .extension.ingredients import Ingredients
from .extension.legend import NamedData
from .harm import can_hurt
from .large_rules.stated import Stated
from .named_data.adapting import CONSTANT, last_calls
from .named_data.cells import NOWHERE, Kind
from .named_data.data_protection import DataProtection, data_set
from .named_data.past import Past
from .problem import Problem

_MOST_FAMILIES = 20


@dataclass(frozen=True)
class Line:
    """`smallest` and `largest` are nominal values: of the coefficients, or of the data's entries."""

    uncertain: str
    rows: tuple[str, ...]
    coefficients: int
    smallest: float | None
    largest: float | None
    largest_deviation: float | None
    notes: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Description(Table):
    """A line for each protection or name, and `notes` on the rules and on what stops a solve."""

    lines: tuple[Line, ...]
    notes: tuple[str, ...]

    def _table(self) -> tuple[list[str], list[list[Any]]]:
        rows = [
            [line.uncertain, ", ".join(line.rows), *astuple(line)[2:-1], " ".join(line.notes)]
            for line in self.lines
        ]
        rows += [["", "", None, None, None, None, note] for note in self.notes]
        return [field.name for field in fields(Line)], rows

    def __str__(self) -> str:
        if not self.lines:
            return "Nothing is uncertain."
        cells = [
            [
                line.uncertain,
                listing(line.rows, 2) or "none",
                f"{line.coefficients:,}",
                "-" if line.smallest is None else f"{line.smallest:.6g} to {line.largest:.6g}",
                "-" if line.largest_deviation is None else f"{line.largest_deviation:.6g}",
            ]
            for line in self.lines
        ]
        header, *body = aligned(
            ["uncertain", "stands in", "coefficients", "values", "largest deviation"], cells
        ).split("\n")
        described = (
            [text, *(f"    {note}" for note in line.notes)]
            for text, line in zip(body, self.lines, strict=True)
        )
        return "\n".join([header, *(text for part in described for text in part), *self.notes])

    def __repr__(self) -> str:
        return f"Description({listing([line.uncertain for line in self.lines])})"


def describe(statements: Statements) -> Description:
    protections = statements.protections
    lines = []
    try:
        problem = (stated := statements.stated_with(protections, is_draft=True)).draft()
        statements.require_known_names(protections)
        notes = () if problem.named is None else _of_rules(statements, stated, problem.named)
    except InputError as error:  # if adapt is to blame, the table is needed all the more
        problem = statements.stated_with(protections, is_draft=True, adapting=False).draft()
        notes = (f"Cannot be solved yet. {error}",)
    for number, protection in enumerate(protections):
        rows = problem.rows.take(np.flatnonzero(problem.rows.protection == number))
        if isinstance(protection, DataProtection):
            lines.append(_of_data(problem, protection, number, rows))
        else:
            lines.append(_of_protection(statements, problem, protection, rows))
    return Description(tuple(lines), notes)


def _of_protection(
    statements: Statements, problem: Problem, protection: Protection, rows: UncertainRows
) -> Line:
    model, host = problem.own, statements.host
    nonlinear = partial(nonlinear_constraint_names, statements.model, model)
    if problem.named is not None:  # a row with exact variables is protected through one that was added
        rows = replace(rows, source=np.append(problem.named.serves, OBJECTIVE)[rows.source])
    once = rows.take(np.unique(rows.source, return_index=True)[1])  # a range has two sides
    lowest, highest = extreme_deviations(once)
    deviation = np.maximum(highest, -lowest)[owners(once.term_ptr)] * np.abs(once.term_weight)
    notes, total = [], int(np.count_nonzero(model.cost))
    if protection.rows is not None:
        chosen = np.unique(protection.rows.resolve(model, host, strict=False)[0])
        equalities, others = skipped(model, protection, host, nonlinear)
        rest = np.setdiff1d(chosen[chosen != GONE], np.append(equalities, rows.source))
        is_taken = np.isin(rest, problem.rows.source[problem.rows.item_entry[problem.rows.item_ptr[:-1]] < 0])
        for words, names in (
            ("Skipped as equalities", _names(model, equalities)),
            ("Skipped as not linear", others),
            ("Taken over by a later call", _names(model, rest[is_taken])),
            ("Left certain", _names(model, rest[~is_taken])),
        ):
            notes += [f"{words}: {listing(names)}."] * bool(names)
        total = int(np.diff(model.matrix.ptr)[once.source].sum())
    if certain := total - np.count_nonzero(once.term_written[once.term_column < model.width]):
        notes.append(f"Left certain: {certain:,} of their {total:,} coefficients.")
    safe = np.setdiff1d(rows.source, rows.source[can_hurt(problem.model, rows)])
    notes += [f"No deviation can hurt {listing(_names(model, safe))}."] * bool(len(safe))
    notes += [message for _, message in about_sizes(model, protection, rows, host)]
    return Line(
        subject_of(model, protection, host),
        _names(model, once.source),
        len(once.term_written),
        *_span(once.term_written),
        None if rows.oracles else _span(deviation)[1],
        tuple(notes),
    )


def _of_data(problem: Problem, protection: DataProtection, number: int, rows: UncertainRows) -> Line:
    named, model, name = problem.named, problem.own, protection.name
    assert named is not None
    data, span = data_set(protection, model), named.span[name]
    cells = named.cells.take((span.start <= named.cells.entry) & (named.cells.entry < span.stop))
    # The two sides of an equality, or of a fixed variable, are one number to the user.
    kind = np.where(np.isin(cells.kind, (Kind.ROW_UPPER, Kind.UPPER)), cells.kind - 1, cells.kind)
    bounded = np.unique(cells.of_kind(Kind.LOWER, Kind.UPPER).column).tolist()
    places = (
        *_names(model, np.unique(cells.row[cells.row != NOWHERE])),
        *(f"bounds of {model.names[j]}" for j in bounded),
        *["objective"] * bool(len(cells.of_kind(Kind.COST, Kind.OFFSET).kind)),
    )
    notes = [message for _, message in about_data(problem, protection, number)]
    unused = np.setdiff1d(np.flatnonzero(data.scale), cells.entry - span.start)
    for words, entries in (("Left certain", np.flatnonzero(data.scale == 0)), ("Not in the model", unused)):
        notes += [f"{words}: {listing([data.keys.labels[k] for k in entries.tolist()])}."] * bool(
            len(entries)
        )
    if protection.per is not None:
        notes.append(
            f"The counts apply to each of {len(data.group_sizes):,} groups, by part {protection.per} of the key."
        )
    if protection.certain is not None:
        notes.append("The rows in certain= stay as written.")
    notes += ["The objective counts at its nominal values."] * protection.is_certain_in_objective
    is_limited = (data.limits.upper < data.group_sizes[:, None]).any()
    if is_limited and len(rows) > 1 and rows.sizes.max() == 1 and not (len(named.equalities) or named.stage):
        notes.append(
            "No row holds two entries, so each row meets the worst of its own entry and a larger budget changes "
            "nothing. The counts begin to matter once adapt lets the rows share what was bought."
        )
    low, high = data.reach
    return Line(
        name,
        places,
        np.unique([kind, cells.row, cells.column], axis=1).shape[1],
        *_span(data.nominal[np.isfinite(data.nominal)]),
        _span(np.maximum(high, -low))[1],
        tuple(notes),
    )


def _of_rules(statements: Statements, stated: Stated, named: NamedData) -> tuple[str, ...]:
    ruled = np.union1d(named.allowed.variable, stated.ingredients.sight.seeing if stated.is_large else [])
    names, chosen = [named.own.names[int(j)] for j in ruled], int((named.rules.column != CONSTANT).sum())
    how = f"The solve chooses {chosen:,} slopes." if chosen else "The equalities settle how."
    if stated.is_large and stated.slopes:
        how = f"The solve chooses among up to {stated.slopes:,} slopes."
    adapting = [f"Adapting: {listing(names)}. {how}"] * bool(names)
    adapting += _what_they_see(statements, stated.ingredients)
    exact = [named.own.names[j] for j in named.ingredients.sight.exact]
    adapting += [f"Exact: {listing(exact)}. They are solved for again, once all the data is known."] * bool(
        exact
    )
    return (*adapting, *(f"Cannot be solved yet. {complaint}" for complaint in named.complaints))


def _what_they_see(statements: Statements, ingredients: Ingredients) -> list[str]:
    """A sentence for each family of variables, or for each part of one that was told something else."""
    own, sight = ingredients.own, ingredients.sight
    call = last_calls(own, statements.adaptations, statements.host)
    told = [_on_in_words(adaptation.on) for adaptation in statements.adaptations]
    families: dict[tuple[str, str | None], list[int]] = {}
    for j in sight.adapting.tolist():
        families.setdefault((stem_of(own.names[j]), told[call[j]]), []).append(j)
    counts, sentences = sight.counts(own.width), []
    for (stem, words), members in list(families.items())[:_MOST_FAMILIES]:
        name, seen = own.names[members[-1]], np.sort(sight.seen_by(members[-1]))
        labels = [
            ingredients.labels[entry] for entry in seen[[0, -1] if len(seen) > 2 else slice(None)].tolist()
        ]
        example = (
            f"{len(seen):,} entries, from {' to '.join(labels)}" if len(seen) > 2 else " and ".join(labels)
        )
        if len(members) == 1:
            sentence = f"{name!r} sees {words or example or 'nothing'}."
        else:
            sentence = f"Each of the {len(members):,} variables {stem!r} sees {words or 'the entries listed for it'}."
            sentence += f" So {name!r} sees {example or 'nothing'}." * (members[-1] not in sight.unlimited)
        blind = [own.names[j] for j in members if not counts[j]]
        sentences.append("    " + sentence + f" Decided in advance: {listing(blind)}." * bool(blind))
    more = len(families) - _MOST_FAMILIES
    return sentences + [f"    And {more:,} more families."] * (more > 0)


def _on_in_words(on: dict[str, Any] | None) -> str | None:
    """None where it lists keys."""
    if on is None:
        return "all the data, the future too"
    if not all(keys is None or isinstance(keys, Past) for keys in on.values()):
        return None
    parts = [f"all of {name}" if past is None else past.in_words(name) for name, past in on.items()]
    return ", and ".join(parts) or "nothing"


def _names(model: LinearModel, rows: Ints) -> tuple[str, ...]:
    return tuple("objective" if row == OBJECTIVE else model.row_names[row] for row in rows.tolist())


def _span(values: Floats) -> tuple[float | None, float | None]:
    return (float(values.min()), float(values.max())) if len(values) else (None, None)
