"""Find the cheapest plan that is certified to give a level of protection."""

import sys
from argparse import ArgumentParser, Namespace

from ... import Calibration, RobustModel, on_files
from ...core.options import SPLITS
from .. import options, sources


def configure(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    sources.add_source(parser, draws=None)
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
    sources.add_workers(parser)
    options.add_solving(parser)
    options.add_csv(parser)


def run(chosen: Namespace) -> int:
    def work(robust: RobustModel) -> Calibration:
        with sources.workers(chosen) as executor:
            found = robust.calibrate(
                protection=chosen.protection,
                split=chosen.split,
                executor=executor,
                method=chosen.method,
                time_limit=chosen.time_limit,
                **arguments,
            )
        if chosen.output is not None:
            claim = (
                f"with confidence {found.confidence:g}" if found.drift is None else "on a history that drifts"
            )
            robust.write_uncertainty(
                chosen.output, f"Calibrated by mb-lazy for a protection of {found.low:g}, {claim}."
            )
        if chosen.write_solution is not None:
            robust.write_solution(chosen.write_solution, found.result)
        return found

    arguments = sources.source_arguments(chosen)
    found = on_files(chosen.model, chosen.uncertainty, chosen.solver, work)
    options.show(found, chosen)
    for path in filter(None, (chosen.output, chosen.write_solution)):
        print(f"Wrote {path}.", file=sys.stderr)
    return 0
