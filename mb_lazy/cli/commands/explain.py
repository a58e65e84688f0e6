"""Give an LP's shadow prices, or the rows that make a model robust-infeasible."""

from argparse import ArgumentParser, Namespace

from ... import InputError, RobustModel, Status, on_files
from ...formats.tables import Table
from .. import options
from ..status_line import live_progress


def configure(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    options.add_solving(parser)
    options.add_csv(parser)


def run(chosen: Namespace) -> int:
    def work(robust: RobustModel) -> Table:
        result = robust.optimize(chosen.method, time_limit=chosen.time_limit)
        if result.status == Status.infeasible:
            return robust.conflict(time_limit=chosen.time_limit)
        if result.status != Status.optimal:
            raise InputError(
                f"The solve ended {result.status}. Only an optimal or infeasible one can be explained."
            )
        return robust.shadow_prices()

    options.check_outputs(chosen)
    with live_progress():
        explanation = on_files(chosen.model, chosen.uncertainty, chosen.solver, work)
    options.show(explanation, chosen)
    return 0
