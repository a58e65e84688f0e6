"""The options of the commands that try plans on data: their sources and workers."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from typing import Any

from ..core.arguments import whole_number
from ..core.options import EVERYTHING_ELSE
from . import options


def add_source(parser: ArgumentParser, draws: int | None = 1000) -> None:
    options.add_data(parser)
    parser.add_argument(
        "--history-of",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "FILE.csv"),
        help="other observations for one name of data, some rows, or the objective",
    )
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
    """Checks the outputs, and reads the data."""
    source = {EVERYTHING_ELSE: chosen}
    source |= {name: Namespace(**vars(chosen) | {"history": path}) for name, path in chosen.history_of}
    for own in source.values():
        options.check_outputs(own)
    arguments = {
        name: getattr(chosen, name)
        for name in ("draws", "truncate", "relative", "rows", "confidence", "seed")
    }
    return arguments | {"source": {name: options.data_source(own) for name, own in source.items()}}


def add_workers(parser: ArgumentParser) -> None:
    parser.add_argument("--workers", type=int, default=1, help="processes to solve in")


@contextmanager
def workers(chosen: Namespace) -> Iterator[Executor | None]:
    if whole_number("--workers", chosen.workers, 1) == 1:
        yield None
    else:
        with ProcessPoolExecutor(chosen.workers, get_context("spawn")) as executor:
            yield executor
