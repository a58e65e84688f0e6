"""Measure how often a solution stays feasible."""

from argparse import ArgumentParser, Namespace

from ..files import on_files
from ..handle.robust_model import RobustModel
from ..simulation.simulate import Simulation
from . import options, simulating
from .progress import live_progress


def configure(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("--solution", metavar="FILE.sol", help="default: the robust optimum")
    simulating.add_source(parser)
    options.add_solving(parser)
    options.add_csv(parser)


def run(chosen: Namespace) -> int:
    def work(robust: RobustModel) -> Simulation:
        x = chosen.solution or robust.optimize(chosen.method, time_limit=chosen.time_limit)
        return robust.simulate(x=x, **arguments)

    arguments = simulating.source_arguments(chosen)
    with live_progress():
        simulation = on_files(chosen.model, chosen.uncertainty, chosen.solver, work)
    options.show(simulation, chosen)
    return 0
