"""Rows that keep needing cuts are better off in compact form."""

import numpy as np

from ..core.arrays import Ints
from ..search.master import Master
from ..uncertainty.rows import UncertainRows

# The compact form of a row has about as many nonzeros as this many cuts, but far more rows if it is long.
_STUBBORN_CUTS, _ITEMS_PER_EXTRA_CUT = 16, 50


def reformulate_stubborn(master: Master, uncertain: UncertainRows, rows: Ints) -> None:
    patience = _STUBBORN_CUTS + uncertain.sizes[rows] // _ITEMS_PER_EXTRA_CUT
    stubborn = rows[(master.cuts_by_row[rows] >= patience) & master.lazy[rows] & ~uncertain.has_oracle[rows]]
    if len(stubborn):
        master.make_compact(np.sort(stubborn))
