"""Audit a solution from anywhere against its worst case."""

from argparse import ArgumentParser, Namespace

from ... import on_files
from .. import options

FAILS = 3


def configure(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument(
        "--solution", metavar="FILE.sol", required=True, help="a name and a value on each line"
    )
    options.add_csv(parser)
    parser.epilog = f"Exits with 0 if the solution is robust and feasible, and with {FAILS} if it is not."


def run(chosen: Namespace) -> int:
    options.check_outputs(chosen)
    check = on_files(
        chosen.model, chosen.uncertainty, chosen.solver, lambda robust: robust.check(chosen.solution)
    )
    options.show(check, chosen)
    return 0 if check.is_robust and not check.other_violations else FAILS
