"""Measure how often a solution stays feasible."""

from argparse import ArgumentParser, Namespace

from ... import RobustModel, Simulation, on_files
from .. import options, sources
from ..status_line import live_progress


def configure(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("--solution", metavar="FILE.sol", help="default: the robust optimum")
    sources.add_source(parser)
    options.add_solving(parser)
    options.add_csv(parser)


def run(chosen: Namespace) -> int:
    def work(robust: RobustModel) -> Simulation:
        x = chosen.solution or robust.optimize(chosen.method, time_limit=chosen.time_limit)
        return robust.simulate(x=x, **arguments)

    arguments = sources.source_arguments(chosen)
    with live_progress():
        simulation = on_files(chosen.model, chosen.uncertainty, chosen.solver, work)
    options.show(simulation, chosen)
    return 0
