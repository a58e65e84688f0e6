"""The BOUNDS section of an MPS file."""

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.linear import with_infinities
from .mps_sections import Names, Section
from .parsed import kind_letters
from .words import as_numbers

_LOWER, _UPPER, _NO_LOWER, _NO_UPPER, _INTEGER, _SEMI, _BINARY = (1 << k for k in range(7))
_TYPES = {
    "LO": _LOWER,
    "UP": _UPPER,
    "FX": _LOWER | _UPPER,
    "FR": _NO_LOWER | _NO_UPPER,
    "MI": _NO_LOWER,
    "PL": _NO_UPPER,
    "BV": _BINARY,
    "LI": _LOWER | _INTEGER,
    "UI": _UPPER | _INTEGER,
    "SC": _UPPER | _SEMI,
    "SI": _UPPER | _SEMI | _INTEGER,
}


def read_bounds(
    section: Section, columns: Names, marked: Bools, lists_unused: bool
) -> tuple[Floats, Floats, str]:
    """Each column's lower bound, upper bound and kind. `lists_unused`: a column may be new here, with no warning."""
    starts, counts, ids = section.starts, section.counts, section.words.ids
    types = section.looked_up(starts, _TYPES, "the type of a bound")
    # The name of the set is optional, and so is a value that the type can do without.
    last = starts + counts - 1
    ends_in_column = columns.positions[ids[last]] >= 0
    needs_value = (types & (_LOWER | _UPPER) > 0) & (types & _SEMI == 0)
    has_value = needs_value | (counts == 4)
    unclear = (~has_value & (counts == 3) & ~ends_in_column).nonzero()[0]
    has_value[unclear] = ~np.isnan(as_numbers(section.words.spelt(ids[last[unclear]])))
    section.require((counts - has_value >= 2) & (counts <= 4), "a type, a set, a column and a value")
    positions = last - has_value
    section.doubt(
        columns.include(positions) & (not lists_unused),
        positions,
        "bounds {}, which is not under COLUMNS. It is read as a variable that nothing uses. Check its spelling.",
    )
    marked = np.append(marked, np.zeros(len(columns) - len(marked), bool))
    column, value = columns.at(positions), np.full(len(starts), np.inf)
    value[has_value] = with_infinities(section.numbers(positions[has_value] + 1))

    said = np.zeros(len(columns), np.int64)
    np.bitwise_or.at(said, column, types)
    binary = said & _BINARY > 0
    lower = np.where(said & _NO_LOWER, -np.inf, 0.0)
    upper = np.where(binary | marked & (said == 0), 1.0, np.inf)
    overruled = np.zeros(len(starts), bool)
    for bound, side in ((lower, _LOWER), (upper, _UPPER)):
        given = (types & side).nonzero()[0][::-1]
        bound[column[given]] = value[given]
        overruled[given] |= bound[column[given]] != value[given]
    if overruled.any():
        section.doubt(overruled, positions, "contradicts an earlier bound of {}, and is ignored. Keep one.")
        return read_bounds(section.only(~overruled), columns, marked, lists_unused)
    lower[(upper < 0) & (said & (_LOWER | _BINARY) == 0)] = -np.inf
    return lower, upper, kind_letters(marked | (said & _INTEGER > 0), said & _SEMI > 0, binary)
