"""Say what an uncertainty file makes uncertain in a model, and what it leaves out."""

from argparse import ArgumentParser, Namespace

from ... import on_files
from .. import options


def configure(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    options.add_csv(parser)


def run(chosen: Namespace) -> int:
    options.check_outputs(chosen)
    options.show(
        on_files(chosen.model, chosen.uncertainty, chosen.solver, lambda robust: robust.describe()), chosen
    )
    return 0
