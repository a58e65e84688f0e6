"""Find the robust optimum of a model file."""

import logging
import sys
from argparse import ArgumentParser, Namespace

from ... import Result, RobustModel, SolverError, Status, on_files, plot
from ...core.options import ENGINES, NODE_CUTS
from ...formats.tables import percent
from .. import options
from ..status_line import live_progress

_log = logging.getLogger("mb_lazy")


def configure(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    options.add_solving(parser)
    parser.add_argument(
        "--gap",
        type=float,
        metavar="SHARE",
        help="stop once the plan is proven within this share, such as 0.03",
    )
    parser.add_argument("-o", "--output", metavar="FILE.sol", help="write the solution")
    parser.add_argument(
        "--node-cuts",
        choices=NODE_CUTS,
        default="never",
        help="where a Gurobi MIP also cuts fractional points",
    )
    parser.add_argument(
        "--separation", choices=ENGINES, default="auto", help="auto sorts where that is exact"
    )
    parser.add_argument(
        "--write-compact", metavar="FILE.mps", help="also write the paper's compact counterpart"
    )
    options.add_plot(parser, "the convergence")


def run(chosen: Namespace) -> int:
    def work(robust: RobustModel) -> tuple[Result, Result | None]:
        result = robust.optimize(
            chosen.method,
            time_limit=chosen.time_limit,
            node_cuts=chosen.node_cuts,
            separation=chosen.separation,
            gap=chosen.gap,
        )
        if chosen.write_compact is not None:
            robust.write_compact(chosen.write_compact)
        if chosen.output is not None and result.objective is not None:
            robust.write_solution(chosen.output, result)
        is_compared = not chosen.json and result.status != Status.interrupted
        return result, _nominal(robust, chosen, result) if is_compared else None

    options.check_outputs(chosen)
    with live_progress():
        result, nominal = on_files(chosen.model, chosen.uncertainty, chosen.solver, work)
    options.save_plot(chosen.plot, plot.convergence, result)
    if chosen.output is not None and result.objective is None:
        print(f"mb-lazy: there is no robust solution, so {chosen.output} was not written.", file=sys.stderr)
    print(result.to_json() if chosen.json else _summary(chosen, result, nominal))
    return 0


def _nominal(robust: RobustModel, chosen: Namespace, result: Result) -> Result | None:
    """Only for comparison, so it gets the time that is left and may fail."""
    left = None if chosen.time_limit is None else max(chosen.time_limit - result.stats.total_seconds, 0)
    _log.debug("solving the nominal model for comparison")
    try:
        return robust.nominal(time_limit=left)
    except SolverError:
        return None


def _summary(chosen: Namespace, result: Result, nominal: Result | None) -> str:
    stats, solved = result.stats, nominal is not None and nominal.status == Status.optimal
    fell_back = chosen.solver == "auto" and result.solver == "highs"
    why = (
        "Gurobi's licence does not cover this"
        if sys.modules.get("gurobipy")
        else "gurobipy cannot be imported"
    )
    lines = {
        "status": result.status,
        "solver": f"{result.solver}, by {result.method}" + f" ({why})" * fell_back,
    }
    if result.reason is not None:
        lines["reason"] = result.reason
    if nominal is not None:
        lines["nominal objective"] = (
            f"{nominal.objective or 0.0:.10g}" if solved else f"none ({nominal.status})"
        )
    lines["robust objective"] = "none" if result.objective is None else f"{result.objective + 0.0:.10g}"
    if result.bound is not None and (result.status != Status.optimal or chosen.gap is not None):
        lines["bound"] = f"{result.bound + 0.0:.10g}"
    if nominal is not None and solved and result.objective is not None:
        lines["price of robustness"] = percent(result.price(nominal))
    lines["cuts"] = stats.describe_cuts()
    lines["time"] = stats.describe_time()
    if result.status == Status.infeasible:
        lines["next"] = "mb-lazy explain, with the same files, names the conflicting rows"
    return "\n".join(f"{name:21}{value}" for name, value in lines.items())
