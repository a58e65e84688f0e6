"""Trace the price of robustness against the protection it buys."""

import sys
from argparse import ArgumentParser, Namespace
from functools import partial

from ... import LicenceError, RobustModel, Sweep, on_files, plot
from ...core.arguments import number_between
from ...core.options import BUDGET, DEFAULT_FACTORS, MULTI_BAND
from ...formats.tables import percent
from .. import options, sources


def configure(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    sources.add_source(parser, with_forecasts=False)
    parser.add_argument(
        "--factors",
        type=float,
        nargs="+",
        default=DEFAULT_FACTORS,
        metavar="F",
        help="to multiply the deviations by",
    )
    parser.add_argument(
        "--budgets",
        type=float,
        nargs="*",
        metavar="GAMMA",
        help="for Bertsimas-Sim; default: its whole range",
    )
    parser.add_argument(
        "--target",
        type=float,
        metavar="P",
        help="name the cheapest setting with this protection, such as 0.95",
    )
    sources.add_workers(parser)
    options.add_solving(parser)
    options.add_csv(parser)
    options.add_plot(parser, "the curve")


def run(chosen: Namespace) -> int:
    def work(robust: RobustModel) -> Sweep:
        with sources.workers(chosen) as executor:
            sweep = robust.sweep(
                settings=chosen.factors,
                budgets=chosen.budgets,
                executor=executor,
                progress=sys.stderr.isatty(),
                method=chosen.method,
                time_limit=chosen.time_limit,
                **arguments,
            )
        refusals = [p.error for p in sweep.points if p.error and p.error.startswith(LicenceError.__name__)]
        if refusals and chosen.solver == "auto":
            raise LicenceError(refusals[0])  # so that HiGHS takes over
        return sweep

    arguments = sources.source_arguments(chosen)
    number_between("--target", chosen.target or 0, 0, 1)
    sweep = on_files(chosen.model, chosen.uncertainty, chosen.solver, work)
    options.save_plot(chosen.plot, partial(plot.sweep, target=chosen.target or 0.95), sweep)
    options.show(sweep, chosen)
    for family in (MULTI_BAND, BUDGET) if chosen.target is not None else ():
        point = sweep.cheapest(chosen.target, family=family)
        found = "none reaches it" if point is None else f"{point.label}, at a price of {percent(point.price)}"
        print(
            f"Cheapest {family} setting for {percent(chosen.target)}: {found}",
            file=sys.stderr if chosen.json else sys.stdout,
        )
    return 0
