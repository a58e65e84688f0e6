"""Replay a history period by period, or go on from a saved state, and write the next plan."""

import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ... import InputError, Result, RobustModel, Rolling, on_files, plot
from ...core.results import tidy
from ...formats.text import require_writable
from .. import options, sources

_OF_THE_START = ("protection", "season", "rows")


def configure(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("--history", metavar="FILE.csv", required=True, help=options.A_HISTORY)
    options.add_reading(parser)
    sources.add_tables(parser)
    parser.add_argument(
        "--protection", type=float, metavar="P", help="the share of periods to hold in; default: 0.95"
    )
    parser.add_argument(
        "--season", type=int, metavar="N", help="periods after which the data tends to repeat"
    )
    parser.add_argument("--rows", nargs="+", metavar="PATTERN", help="count only these protected rows")
    parser.add_argument(
        "--state", metavar="STATE.json", help="go on from this file if it exists, and save to it"
    )
    parser.add_argument("-o", "--output", metavar="FILE.sol", help="write the plan for the next period")
    options.add_solving(parser)
    options.add_csv(parser)
    options.add_plot(parser, "the plans and their misses")


def run(chosen: Namespace) -> int:
    def work(robust: RobustModel) -> tuple[Rolling, Result | None]:
        solving = {"method": chosen.method, "time_limit": chosen.time_limit}
        given = {name: value for name in _OF_THE_START if (value := getattr(chosen, name)) is not None}
        if chosen.state is not None and Path(chosen.state).exists():
            found = robust.resume(chosen.state, **solving)
            _require_the_same_start(found, chosen)
            found.observe(history, forecasts=forecasts)
        else:
            found = robust.rolling(history, forecasts=forecasts, **given, **solving)
        result = None if chosen.output is None else found.plan()
        # The state comes last, so that a failure before it leaves the same command to be run again.
        if result is not None and result.objective is not None:
            robust.write_solution(chosen.output, result)
        if chosen.state is not None:
            found.save(chosen.state)
        return found, result

    _check_state(chosen)
    history, forecasts = sources.read_source(chosen)
    found, result = on_files(chosen.model, chosen.uncertainty, chosen.solver, work)
    options.save_plot(chosen.plot, plot.rolling, found)
    if chosen.csv is not None:
        found.to_csv(chosen.csv)
    if chosen.json:
        plan = None if result is None else json.loads(result.to_json())
        print(json.dumps(json.loads(found.to_json()) | {"plan": plan}, indent=2))
    else:
        print(found)
    if result is not None and result.objective is None:
        print(
            f"mb-lazy: the next period has no plan ({result.status}), so {chosen.output} was not written.",
            file=sys.stderr,
        )
        return 1
    if result is not None and result.objective is not None:
        print(
            f"Wrote {chosen.output}: {result.status}, with objective {tidy(result.objective):.10g}.",
            file=sys.stderr,
        )
    return 0


def _check_state(chosen: Namespace) -> None:
    if chosen.state is not None:
        require_writable(chosen.state)
        others = [
            chosen.model,
            chosen.uncertainty,
            chosen.output,
            chosen.csv,
            chosen.plot,
            *sources.files(chosen),
        ]
        if Path(chosen.state).resolve() in [Path(path).resolve() for path in others if path]:
            raise InputError(
                f"{chosen.state} is also used for something else in this command. Save to another file."
            )


def _require_the_same_start(found: Rolling, chosen: Namespace) -> None:
    for name, saved in (("protection", found.target), ("season", found.season)):
        if getattr(chosen, name) not in (None, saved):
            raise InputError(
                f"The run in {chosen.state} has {f'--{name} {saved:g}' if saved else f'no --{name}'}. Keep that, or "
                "start a new run with another --state."
            )
