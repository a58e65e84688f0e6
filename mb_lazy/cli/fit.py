"""Fit bands to a history or a distribution, and write the uncertainty file."""

import sys
from argparse import ArgumentParser, Namespace
from typing import Any

import numpy as np

from .. import plot
from ..core.errors import InputError
from ..core.linear import LinearModel
from ..core.names import NameLookup
from ..files import read_model
from ..formats.text import write_text
from ..formats.uncertainty_file import uncertainty_text
from ..protecting.scale_and_table import RHS
from ..protecting.selection import positions_named
from ..uncertainty.bands import Bands
from ..uncertainty.plain_data import bands_as_data
from . import options


def configure(parser: ArgumentParser) -> None:
    options.add_data(parser, positional=True)
    parser.add_argument("-n", type=int, help="with --distribution: the uncertain coefficients in a row")
    parser.add_argument(
        "--coverage",
        type=float,
        default=0.95,
        help="the chance that a new observation is in the set; default: 0.95",
    )
    parser.add_argument("--bands", type=int, default=6, help="default: 6")
    target = parser.add_mutually_exclusive_group()
    target.add_argument(
        "--rows",
        nargs="+",
        default=["*"],
        metavar="PATTERN",
        help="the rows that the data describe; default: all",
    )
    target.add_argument("--objective", action="store_true", help="the data describe the objective")
    parser.add_argument(
        "--model",
        metavar="MODEL",
        help="measure deviations from this model's coefficients, not from the mean",
    )
    parser.add_argument("-o", "--output", metavar="SPEC.toml", help="default: standard output")
    options.add_plot(parser, "the bands over the data")


def run(chosen: Namespace) -> int:
    options.check_outputs(chosen)
    source = options.data_source(chosen)
    if chosen.history is not None:
        nominal = None if chosen.model is None else _written(read_model(chosen.model), chosen, source.names)
        bands = Bands.from_samples(
            source, coverage=chosen.coverage, nominal=nominal, bands=chosen.bands, seed=chosen.seed
        )
    elif chosen.n is None:
        raise InputError("--distribution needs -n, the number of uncertain coefficients in a row.")
    else:
        bands = Bands.from_distribution(source, chosen.n, coverage=chosen.coverage, bands=chosen.bands)

    table: dict[str, Any] = {} if chosen.objective else {"rows": chosen.rows}
    table |= {"rhs": True} if RHS in (bands.names or ()) and not chosen.objective else {}
    table |= bands_as_data(bands)
    text = uncertainty_text(
        {"objective": table} if chosen.objective else {"protect": [table]},
        f"Fitted by mb-lazy to hold a new observation with probability {chosen.coverage:g}.",
    )
    options.save_plot(chosen.plot, plot.bands, bands, source)
    if chosen.output is None:
        sys.stdout.buffer.write(text.encode())  # TOML is UTF-8, whatever the console is
    else:
        write_text(chosen.output, text)
        print(f"Wrote {len(bands.deviations)} bands for {bands.out_of} coefficients to {chosen.output}.")
    return 0


def _written(model: LinearModel, chosen: Namespace, names: tuple[str, ...]) -> list[float]:
    """The model's coefficient for each column of the history."""
    columns, values = np.arange(model.width), model.cost
    if not chosen.objective:
        rows = np.array([row for name in chosen.rows for row in positions_named("row", name, model, True)])
        rows = rows[model.row_lower[rows] != model.row_upper[rows]]
        _, columns, values = model.matrix.take(rows)
        bounds = np.append(model.row_lower[rows], model.row_upper[rows])
        values = np.append(values, bounds[np.isfinite(bounds)])
        columns = np.append(columns, np.full(len(values) - len(columns), -1))
    lookup, written = NameLookup({RHS: -1} | model.column_index), []
    for name in names:
        if (column := lookup.get(name)) is None:
            raise InputError(f"The column {name!r} is no variable of {chosen.model}. Rename or delete it.")
        found = np.unique(values[columns == column])
        if len(found) > 1:
            raise InputError(
                f"{name!r} has different coefficients in these rows. Name the observed row with --rows."
            )
        written.append(float(found.sum()))
    return written
