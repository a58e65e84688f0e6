"""Fit bands to a history or a distribution, and write the uncertainty file."""

import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from ... import Bands, InputError, on_files, plot
from ...formats.text import write_text
from ...formats.uncertainty_file import uncertainty_text
from .. import options, sources

_PLACES = {
    "rhs": "the right-hand sides of these rows",
    "obj": "the costs of these variables",
    "lb": "their lower bounds",
    "ub": "their upper bounds",
    "fixed": "the values at which they are fixed",
}


def configure(parser: ArgumentParser) -> None:
    options.add_data(parser, positional=True)
    sources.add_period(parser)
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
    target.add_argument(
        "--data", metavar="NAME", help="the data get this name, and stand where the next says"
    )
    places = parser.add_mutually_exclusive_group()
    for place, what in _PLACES.items():
        places.add_argument(f"--{place}", nargs="+", metavar="PATTERN", help=f"with --data: {what}")
    parser.add_argument(
        "--model",
        metavar="MODEL",
        help="measure deviations from this model's coefficients, not from the mean",
    )
    parser.add_argument("-o", "--output", metavar="SPEC.toml", help="default: standard output")
    options.add_plot(parser, "the bands over the data")


def run(chosen: Namespace) -> int:
    options.check_outputs(chosen)
    place = {name: given if given[1:] else given[0] for name in _PLACES if (given := getattr(chosen, name))}
    if bool(place) != (chosen.data is not None):
        raise InputError(f"--data goes with one of --{', --'.join(_PLACES)}. Give both, or neither.")
    source = sources.read_data(chosen)
    if chosen.history is not None:
        nominal = None
        if chosen.model is not None:
            where = place or {"rows": None if chosen.objective else chosen.rows}
            nominal = on_files(
                chosen.model, None, "auto", lambda robust: robust.written_values(source.names, **where)
            )
        bands = Bands.from_samples(
            source, coverage=chosen.coverage, nominal=nominal, bands=chosen.bands, seed=chosen.seed
        )
    elif chosen.n is None:
        raise InputError("--distribution needs -n, the number of uncertain coefficients in a row.")
    else:
        bands = Bands.from_distribution(source, chosen.n, coverage=chosen.coverage, bands=chosen.bands)

    fitted, has_rhs = bands.to_dict(), "rhs" in (bands.names or ())
    document: dict[str, Any]
    if place:
        document = {"data": [{"name": chosen.data} | place | fitted]}
    elif chosen.objective:
        document = {"objective": fitted}
    else:
        document = {"protect": [{"rows": chosen.rows} | ({"rhs": True} if has_rhs else {}) | fitted]}
    text = uncertainty_text(
        document,
        f"Fitted by mb-lazy to hold a new observation with probability {chosen.coverage:g}.",
    )
    options.save_plot(chosen.plot, plot.bands, bands, source)
    if chosen.output is None:
        sys.stdout.buffer.write(text.encode())  # TOML is UTF-8, whatever the console is
    else:
        write_text(chosen.output, text)
        print(f"Wrote {len(bands.deviations)} bands for {bands.out_of} coefficients to {chosen.output}.")
    return 0
