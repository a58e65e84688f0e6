"""What LPs and MIPs share of the net under `auto`, which is the hand-over to an exact form of every row."""

import numpy as np

from ...core.arrays import Bools, Ints
from ...uncertainty.listed import Lines
from ...uncertainty.rows import UncertainRows
from ..cutting_planes.master import Master
from ..formulations.written_scenarios import all_lines


def exact_sizes(rows: UncertainRows) -> Ints:
    """About how many rows and columns the exact form of each row adds; 0 for an oracle, which has none."""
    sizes = np.where(rows.has_oracle, 0, rows.sizes * rows.band_count)
    for row, oracle in rows.oracles.items():
        if isinstance(oracle, Lines):
            sizes[row] = oracle.deviations.size  # a link holds one coefficient, and a line all
    return sizes


def write_out_lists(master: Master, rows: UncertainRows, which: Bools) -> None:
    """The exact form of those lazy rows among `which` whose set is a list."""
    if (which := which & master.lazy & rows.has_oracle).any():
        lines = all_lines(rows)
        master.write_out(lines.take(np.flatnonzero(which[lines.rows])))
