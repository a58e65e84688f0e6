"""Options that several subcommands share."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import InputError, lognormal_db, read_history
from ..core.errors import missing_extra, require_choice, suggestion
from ..core.options import METHODS, SOLVERS, VALUES
from ..formats.text import replacing, require_writable

_INPUTS = ("model", "uncertainty", "solution", "history")
A_HISTORY = "a CSV file or workbook: a column for each coefficient, headed by its variable's name"
READING = ("values", "columns", "long", "sheet", "decimal", "skip_blank")
_OUTPUTS = ("output", "csv", "plot", "write_compact", "write_solution")


def add_problem(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="an MPS or LP file, compressed or not")
    parser.add_argument(
        "-u", "--uncertainty", metavar="SPEC.toml", required=True, help="the uncertainty file"
    )
    parser.add_argument(
        "--solver",
        choices=("auto", *SOLVERS),
        default="auto",
        help="auto: Gurobi if its licence covers the work, else HiGHS",
    )
    parser.add_argument("--json", action="store_true", help="print only JSON on standard output")


def add_solving(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--method", choices=METHODS, default="auto", help="cuts and compact are the paper's two methods"
    )
    parser.add_argument("--time-limit", type=float, metavar="S", help="seconds for each solve")


def add_csv(parser: ArgumentParser) -> None:
    parser.add_argument("--csv", metavar="FILE.csv", help="write the full table")


def add_plot(parser: ArgumentParser, what: str) -> None:
    parser.add_argument("--plot", metavar="FILE.png", help=f"draw {what} (needs matplotlib)")


def add_data(parser: ArgumentParser, positional: bool = False) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    if positional:
        source.add_argument("history", nargs="?", metavar="HISTORY.csv", help=A_HISTORY)
    else:
        source.add_argument("--history", metavar="FILE.csv", help=A_HISTORY)
    source.add_argument(
        "--distribution",
        metavar="NAME:ARGS",
        help="of a deviation, from scipy.stats: norm:0,0.05, or lognormal_db:5.5",
    )
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    add_reading(parser)


def add_reading(parser: ArgumentParser) -> None:
    reading = parser.add_argument_group("reading the history")
    reading.add_argument(
        "--values",
        choices=VALUES,
        help="ratios to the model's values (1.05), or deviations from them (0.05 or 5%%)",
    )
    reading.add_argument("--columns", nargs="+", metavar="NAME", help="read only these columns, or items")
    reading.add_argument(
        "--long",
        nargs="+",
        metavar="NAME",
        help="the columns of the date, the item and the value in a long table",
    )
    reading.add_argument("--sheet", metavar="NAME", help="of a workbook that has several")
    reading.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="if the file leaves a doubt")
    reading.add_argument("--skip-blank", action="store_true", help="leave out observations with a blank")


def data_source(chosen: Namespace) -> Any:
    reading = {name: getattr(chosen, name) for name in READING}
    if chosen.history is not None:
        return read_history(chosen.history, **reading)
    if given := [name for name, value in reading.items() if value and name != "decimal"]:
        raise InputError(
            f"--{given[0].replace('_', '-')} applies to a history, not to a distribution. Drop it."
        )
    import scipy.stats

    name, _, listed = chosen.distribution.partition(":")
    known: dict[str, Any] = {
        n: f
        for n, f in vars(scipy.stats).items()
        if isinstance(f, scipy.stats.rv_continuous | scipy.stats.rv_discrete)
    }
    known["lognormal_db"] = lognormal_db
    if name not in known:
        raise InputError(f"--distribution: scipy.stats has no {name!r}.{suggestion(name, known)}")
    try:
        return known[name](*(float(word) for word in listed.split(",") if word))
    except (TypeError, ValueError):
        raise InputError(
            f"--distribution: {listed!r} are not parameters of {name}. List its shapes, location and scale, "
            "as in norm:0,0.05 or t:4,0,0.05."
        ) from None


def check_outputs(chosen: Namespace) -> None:
    """Before the work, and so that no output replaces an input or another output."""
    taken = [Path(path).resolve() for name in _INPUTS if (path := getattr(chosen, name, None))]
    for path in (path for name in _OUTPUTS if (path := getattr(chosen, name, None)) is not None):
        require_writable(path)
        if Path(path).resolve() in taken:
            raise InputError(
                f"{path} is also used for something else in this command. Write to another file."
            )
        taken.append(Path(path).resolve())
    if getattr(chosen, "plot", None):
        require_choice("the ending of --plot", Path(chosen.plot).suffix.lower(), (".png", ".svg", ".pdf"))
        with missing_extra("matplotlib"):
            import matplotlib.figure  # noqa: F401


def save_plot(path: str | None, draw: Callable[..., object], *subjects: Any) -> None:
    if path is not None:
        from matplotlib.figure import Figure

        figure = Figure(figsize=(6.8, 4.2), layout="constrained")
        draw(*subjects, ax=figure.subplots())
        with replacing(path) as scratch:
            figure.savefig(scratch, dpi=130)


def show(table: Any, chosen: Namespace) -> None:
    if chosen.csv is not None:
        table.to_csv(chosen.csv)
    print(table.to_json() if chosen.json else table)
