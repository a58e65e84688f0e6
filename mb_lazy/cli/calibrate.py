"""Find the cheapest plan that is certified to give a level of protection."""

import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from ..calibration.as_file import as_document
from ..calibration.outcome import Calibration
from ..calibration.sample import SPLITS
from ..files import on_files
from ..formats.solution import write_solution
from ..formats.text import write_text
from ..formats.uncertainty_file import read_spec, uncertainty_text
from ..handle.robust_model import RobustModel
from . import options, simulating


def configure(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    simulating.add_source(parser, draws=None)
    parser.add_argument(
        "--protection",
        type=float,
        default=0.95,
        metavar="P",
        help="how often the plan must hold; default: 0.95",
    )
    parser.add_argument(
        "--split",
        choices=SPLITS,
        default="random",
        help="time: search on earlier lines, certify on later ones",
    )
    parser.add_argument("-o", "--output", metavar="SPEC.toml", help="write the chosen uncertainty file")
    parser.add_argument("--write-solution", metavar="FILE.sol", help="write the certified plan")
    simulating.add_workers(parser)
    options.add_solving(parser)
    options.add_csv(parser)


def run(chosen: Namespace) -> int:
    def work(robust: RobustModel) -> tuple[Calibration, dict[str, Any]]:
        with simulating.workers(chosen) as executor:
            found = robust.calibrate(
                protection=chosen.protection,
                split=chosen.split,
                executor=executor,
                method=chosen.method,
                time_limit=chosen.time_limit,
                **arguments,
            )
        return found, as_document(robust._state, read_spec(chosen.uncertainty))

    arguments = simulating.source_arguments(chosen)
    found, document = on_files(chosen.model, chosen.uncertainty, chosen.solver, work)
    if chosen.output is not None:
        claim = f"with confidence {found.confidence:g}" if found.drift is None else "on a history that drifts"
        comment = f"Calibrated by mb-lazy for a protection of {found.low:g}, {claim}."
        write_text(chosen.output, uncertainty_text(document, comment))
    if chosen.write_solution is not None:
        write_solution(chosen.write_solution, found.result)
    options.show(found, chosen)
    for path in filter(None, (chosen.output, chosen.write_solution)):
        print(f"Wrote {path}.", file=sys.stderr)
    return 0
