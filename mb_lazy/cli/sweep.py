"""Trace the price of robustness against the protection it buys."""

import sys
from argparse import ArgumentParser, Namespace
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from multiprocessing import get_context

from .. import plot
from ..core.arguments import number_between, whole_number
from ..core.errors import LicenceError
from ..files import on_files
from ..formats.tables import percent
from ..handle.robust_model import RobustModel
from ..simulation.sweep import Sweep
from ..simulation.sweep_settings import BUDGET, DEFAULT_FACTORS, MULTI_BAND
from . import options


def configure(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    options.add_simulation(parser)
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
    parser.add_argument("--workers", type=int, default=1, help="processes to solve in")
    options.add_solving(parser)
    options.add_csv(parser)
    options.add_plot(parser, "the curve")


def run(chosen: Namespace) -> int:
    def work(robust: RobustModel) -> Sweep:
        with ProcessPoolExecutor(workers, get_context("spawn")) if workers > 1 else nullcontext() as executor:
            sweep = robust.sweep(
                source,
                chosen.factors,
                budgets=chosen.budgets,
                executor=executor,
                progress=sys.stderr.isatty(),
                method=chosen.method,
                time_limit=chosen.time_limit,
                **options.simulation_arguments(chosen),
            )
        refusals = [p.error for p in sweep.points if p.error and p.error.startswith(LicenceError.__name__)]
        if refusals and chosen.solver == "auto":
            raise LicenceError(refusals[0])  # so that HiGHS takes over
        return sweep

    options.check_outputs(chosen)
    workers, source = whole_number("--workers", chosen.workers, 1), options.data_source(chosen)
    number_between("--target", chosen.target or 0, 0, 1)
    sweep = on_files(chosen.model, chosen.uncertainty, chosen.solver, work)
    options.save_plot(chosen.plot, plot.sweep, sweep)
    options.show(sweep, chosen)
    for family in (MULTI_BAND, BUDGET) if chosen.target is not None else ():
        point = sweep.cheapest(chosen.target, family=family)
        found = "none reaches it" if point is None else f"{point.label}, at a price of {percent(point.price)}"
        print(
            f"Cheapest {family} setting for {percent(chosen.target)}: {found}",
            file=sys.stderr if chosen.json else sys.stdout,
        )
    return 0
