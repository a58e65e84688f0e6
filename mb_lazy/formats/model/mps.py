"""The meaning of an MPS file's sections."""

import re
from dataclasses import replace

import numpy as np
import scipy.sparse

from ...core.arrays import Bools, Floats, Ints
from ...core.errors import warn
from ...core.linear import LinearModel, to_sparse, with_infinities
from .mps_bounds import read_bounds
from .mps_sections import GUROBI_ONLY, SPACE, Names, Section, fixed_as_free, merged, split_sections
from .parsed import GurobiOnly, ModelFile, symmetric
from .words import Mistake

_FREE, _AT_MOST, _AT_LEAST, _EQUAL = range(4)
_ROW_TYPES = {"N": _FREE, "L": _AT_MOST, "G": _AT_LEAST, "E": _EQUAL}
_MARKERS = {"'INTEND'": 0, "'INTORG'": 1}
_TWICE = "gives a second value for {}, and programs differ on which counts. Keep one."


def read_mps(text: str) -> ModelFile:
    try:
        return _read(text)
    except Mistake as mistake:
        if (free := fixed_as_free(text)) is None:
            raise
        try:
            found = _read(free)
        except Mistake as second:
            raise max(mistake, second, key=lambda error: error.line or 0) from None
    row_names, names = (
        [name.replace(SPACE, " ") for name in group] for group in (found.linear.row_names, found.linear.names)
    )
    return found._replace(linear=replace(found.linear, row_names=row_names, names=names))


def _read(text: str) -> ModelFile:
    sections = split_sections(text)
    comments = text[: max(text.find("ROWS"), 0)]
    declared = merged(sections, "ROWS", "LAZYCONS", "USERCUTS")
    types = declared.looked_up(declared.starts, _ROW_TYPES, "the type of a row")
    is_ranked = (types == _FREE) & (declared.counts == 6)  # one of Gurobi's multiple objectives
    part = next((s.keyword for s in sections if s.keyword in GUROBI_ONLY and len(s.starts)), None)
    part = "multiple objectives" if is_ranked.any() else part
    declared.require((declared.counts == 2) | is_ranked, "a type and a name")
    rows = Names(declared, declared.starts + 1, "row")
    objective = _objective_row(sections, rows, types)

    columns, marked, (row, column, value) = _entries(merged(sections, "COLUMNS"), rows)
    cost = np.zeros(len(columns))
    in_objective = (row == objective).nonzero()[0]
    cost[column[in_objective]] = value[in_objective]
    rhs = np.nan_to_num(_row_values(merged(sections, "RHS"), rows), posinf=np.inf, neginf=-np.inf)
    row_lower, row_upper = _sides(types, rhs, _row_values(merged(sections, "RANGES"), rows))
    lower, upper, kinds = read_bounds(merged(sections, "BOUNDS"), columns, marked)

    is_linear = types != _FREE
    is_linear[_nonlinear_rows(sections, rows)] = False
    kept = is_linear[row].nonzero()[0]
    ptr = column[kept].searchsorted(np.arange(len(columns) + 1))
    entries = value[kept], (is_linear.cumsum() - 1)[row[kept]], ptr
    constant = 0.0 if objective < 0 else float(rhs[objective])
    linear = LinearModel(
        matrix=to_sparse(scipy.sparse.csc_array(entries, (int(is_linear.sum()), len(columns))).tocsr()),
        row_lower=row_lower[is_linear],
        row_upper=row_upper[is_linear],
        lower=lower,
        upper=upper,
        cost=cost,
        kinds=kinds,
        row_names=declared.words.spelt(rows.ids[is_linear]),
        names=declared.words.spelt(columns.ids),
        offset=constant if "* Non-zeros:" in comments else 0.0 - constant,  # GLPK alone keeps the sign
        maximize=_maximizes(sections, comments),
    )
    hessian = _hessian(sections, rows, objective, columns)
    if part is None:
        return ModelFile(linear, hessian, None)
    body = re.split(r"(?im)^\s*ROWS\s*$", text, maxsplit=1)[-1]
    spelt = f"NAME model\nOBJSENSE\n    {'MAX' if linear.maximize else 'MIN'}\nROWS{body}\n"
    is_plain = not is_ranked.any() and not len(merged(sections, "PWLOBJ").starts)
    return ModelFile(linear, hessian, GurobiOnly(part, ".mps", spelt, is_plain))


def _maximizes(sections: list[Section], comments: str) -> bool:
    said = [word.upper() for s in sections if s.keyword == "OBJSEN" for word in s.all_words()]
    if not said:
        return bool(re.search(r"(?im)^\s*\* *SENSE *: *MAX", comments))  # PuLP's way
    if len(said) > 1 or not re.fullmatch("(MAX|MIN)(IMI[SZ]E|IMUM)?", said[0]):
        raise Mistake(None, f"has {' '.join(said)[:40]!r} under OBJSENSE. Write MAX or MIN there.")
    return said[0].startswith("MAX")


def _objective_row(sections: list[Section], rows: Names, types: Ints) -> int:
    """The free row that OBJNAME names, or else the first; -1 if there is none."""
    free = (types == _FREE).nonzero()[0]
    named = " ".join(word for s in sections if s.keyword == "OBJNAME" for word in s.all_words())
    if not named:
        return int(free[0]) if len(free) else -1
    if (row := rows.find(named)) not in free:
        raise Mistake(None, f"has {named[:40]!r} under OBJNAME, which is no row of type N. Name one that is.")
    return row


def _entries(section: Section, rows: Names) -> tuple[Names, Bools, tuple[Ints, Ints, Floats]]:
    """The columns, which of them are marked as integer, and each entry's row, column and value."""
    section.require((section.counts & 1 == 1) & (section.counts > 1), "a column, then rows with their values")
    ids = section.words.ids
    is_marker = rows.positions[ids[section.starts + 1]] < 0
    markers = section.starts[is_marker]
    for position in markers[np.unique(ids[markers + 1], return_index=True)[1]].tolist():
        if section.words.at(position + 1).upper() != "'MARKER'":
            rows.at(np.array([position + 1]))
    opened = np.append(0, section.looked_up(markers + 2, _MARKERS, "a marker"))
    section = section._replace(starts=section.starts[~is_marker], counts=section.counts[~is_marker])

    is_new = np.diff(ids[section.starts], prepend=-1) != 0
    firsts = section.starts[is_new]
    columns = Names(section, firsts, "column")
    line, positions = section.pairs(1)
    row, column = rows.at(positions), (is_new.cumsum() - 1)[line]
    value = section.numbers(positions + 1, finite=True)
    kept = section.said_once(column * len(rows) + row, value, positions, _TWICE)
    marked = opened[markers.searchsorted(firsts)] == 1
    return columns, marked, (row[kept], column[kept], value[kept])


def _row_values(section: Section, rows: Names) -> Floats:
    """NaN for a row that is not listed. The name of the set, at the start of a line, is optional."""
    values = np.full(len(rows), np.nan)
    if len(section.starts):
        section.require(section.counts > 1, "rows with their values")
        line, positions = section.pairs(section.counts & 1)
        row, given = rows.at(positions), section.numbers(positions + 1)
        sets = np.where(section.counts & 1, section.words.ids[section.starts], -1)[line]
        is_alternative = (sets != sets[0]) & np.isin(row, row[sets == sets[0]])
        if is_alternative.any():
            warn(f"The model file has several sets under {section.keyword}, and the first counts. Keep one.")
        row, given, positions = row[~is_alternative], given[~is_alternative], positions[~is_alternative]
        section.said_once(row, given, positions, _TWICE)
        values[row] = given
    return values


def _sides(types: Ints, rhs: Floats, spans: Floats) -> tuple[Floats, Floats]:
    width = np.where(np.isnan(spans), np.where(types == _EQUAL, 0, np.inf), np.abs(spans))
    downward = (types == _AT_MOST) | (types == _EQUAL) & (spans < 0)
    start = np.where(np.isinf(width), 0, rhs)
    lower, upper = np.where(downward, start - width, rhs), np.where(downward, rhs, start + width)
    return with_infinities(lower), with_infinities(upper)


def _nonlinear_rows(sections: list[Section], rows: Names) -> list[int]:
    found = [rows.find(" ".join(s.arguments)) for s in sections if s.keyword == "QCMATRIX"]
    for section in sections:
        if section.keyword == "INDICATORS":
            section.require(section.counts == 4, "IF, a row, a column and 0 or 1")
            found += rows.at(section.starts + 1).tolist()
    return [row for row in found if row >= 0]


def _hessian(
    sections: list[Section], rows: Names, objective: int, columns: Names
) -> "scipy.sparse.csc_array | None":
    parts = [s for s in sections if s.keyword in ("QUADOBJ", "QMATRIX", "QSECTION")]
    if not parts:
        return None
    section = parts[0]
    if len(parts) > 1 or any(rows.find(name) != objective for name in section.arguments):
        raise Mistake(None, "has quadratic terms beyond one objective's. Put those of rows under QCMATRIX.")
    section.require(section.counts == 3, "two columns and a value")
    first, second = columns.at(section.starts), columns.at(section.starts + 1)
    values = section.numbers(section.starts + 2, finite=True)
    if section.keyword == "QMATRIX":  # which alone lists both triangles
        return symmetric(first, second, values / 2, len(columns))
    pairs = np.minimum(first, second) * len(columns) + np.maximum(first, second)
    section.refuse_repeats(
        pairs, section.starts, "repeats a product of {}. List both triangles under QMATRIX."
    )
    return symmetric(first, second, np.where(first == second, values / 2, values), len(columns))
