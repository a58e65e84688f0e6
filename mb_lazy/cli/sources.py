"""The options of the commands that try plans on data: their sources and workers."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from typing import Any

from .. import InputError, read_history
from ..core.arguments import whole_number
from ..core.options import EVERYTHING_ELSE
from . import options


def add_tables(parser: ArgumentParser, with_forecasts: bool = True) -> None:
    pair: dict[str, Any] = {"nargs": 2, "action": "append", "default": [], "metavar": ("NAME", "FILE.csv")}
    about = "other observations for one name of data, some rows, or the objective"
    parser.add_argument("--history-of", **pair, help=about)
    add_period(parser)
    parser.set_defaults(forecasts=None, forecasts_of=[])
    if with_forecasts:
        parser.add_argument(
            "--forecasts", metavar="FILE.csv", help="what was expected for each line of the history"
        )
        parser.add_argument("--forecasts-of", **pair, help="the same for a --history-of")


def add_period(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--period",
        type=lambda text: int(text) if text.isdecimal() else text,
        metavar="day|week|N",
        help="fold one long series into a line for each day, week, or N lines",
    )


def add_source(parser: ArgumentParser, draws: int | None = 1000, with_forecasts: bool = True) -> None:
    options.add_data(parser)
    add_tables(parser, with_forecasts)
    parser.add_argument(
        "--draws", type=int, default=draws, help=f"from the distribution; default: {draws or 'enough'}"
    )
    parser.add_argument("--truncate", action="store_true", help="draw only within the outer bands")
    parser.add_argument(
        "--relative",
        action=BooleanOptionalAction,
        help="draw shares of each coefficient, also where the bands have a scale",
    )
    parser.add_argument("--rows", nargs="+", metavar="PATTERN", help="test only these protected rows")
    parser.add_argument("--confidence", type=float, default=0.95, help="default: 0.95")


def source_arguments(chosen: Namespace) -> dict[str, Any]:
    source, forecasts = read_source(chosen)
    arguments = {
        name: getattr(chosen, name)
        for name in ("draws", "truncate", "relative", "rows", "confidence", "seed")
    }
    return arguments | {"source": source} | ({} if forecasts is None else {"forecasts": forecasts})


def files(chosen: Namespace) -> list[str | None]:
    return [chosen.history, chosen.forecasts, *(path for _, path in chosen.history_of + chosen.forecasts_of)]


def read_source(chosen: Namespace) -> tuple[dict[str, Any], dict[str, Any] | None]:
    """Checks the outputs, and reads the data and any forecasts."""

    def with_history(path: str | None) -> Namespace:
        return Namespace(**vars(chosen) | {"history": path})

    def read(paths: list[tuple[str, str | None]]) -> dict[str, Any]:
        return {name: read_data(with_history(path)) for name, path in paths}

    for path in files(chosen):
        options.check_outputs(with_history(path))
    forecasts = [(EVERYTHING_ELSE, chosen.forecasts)] * (chosen.forecasts is not None) + chosen.forecasts_of
    return read([(EVERYTHING_ELSE, chosen.history), *chosen.history_of]), read(forecasts) or None


def read_data(chosen: Namespace) -> Any:
    if chosen.period is None or (chosen.history is None and getattr(chosen, "history_of", None)):
        return options.data_source(chosen)
    if chosen.history is None:
        raise InputError("--period applies to a history, not to a distribution. Drop it.")
    return read_history(
        chosen.history, period=chosen.period, **{name: getattr(chosen, name) for name in options.READING}
    )


def add_workers(parser: ArgumentParser) -> None:
    parser.add_argument("--workers", type=int, default=1, help="processes to solve in")


@contextmanager
def workers(chosen: Namespace) -> Iterator[Executor | None]:
    if whole_number("--workers", chosen.workers, 1) == 1:
        yield None
    else:
        with ProcessPoolExecutor(chosen.workers, get_context("spawn")) as executor:
            yield executor
