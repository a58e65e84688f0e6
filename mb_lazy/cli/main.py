"""Parsing, exit codes and error messages."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext

from .. import Error, InputError, ModelWarning, __version__, gurobi_connection
from .commands import calibrate, check, describe, explain, fit, rolling, simulate, solve, sweep


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="mb-lazy",
        description="Multi-band robust optimization of MPS and LP files.",
        epilog="Exit codes: 0 done, 2 bad input, 1 any other failure; check gives 3 for a solution that fails.",
    )
    top.add_argument("--version", action="version", version=f"mb-lazy {__version__}")
    commands = top.add_subparsers(metavar="COMMAND", required=True)
    for module in (solve, describe, check, explain, fit, simulate, sweep, calibrate, rolling):
        command = commands.add_parser(
            module.__name__.rpartition(".")[2], help=module.__doc__, description=module.__doc__
        )
        module.configure(command)
        command.add_argument(
            "--gurobi-connection",
            metavar="FILE",
            help="NAME=value lines for a WLS licence or a Compute Server",
        )
        command.set_defaults(run=module.run)
    return top


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Each once, although a second solver may take over the work, and without a line of our source."""
    shown: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            print(f"mb-lazy: warning: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", ModelWarning)
        warnings.showwarning = show
        yield


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name must not crash a narrow console
    chosen = parser().parse_args(arguments)
    try:
        connection = chosen.gurobi_connection
        with _plain_warnings(), nullcontext() if connection is None else gurobi_connection(connection):
            code = int(chosen.run(chosen))
        sys.stdout.flush()
    except Error as error:
        print(f"mb-lazy: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("mb-lazy: interrupted", file=sys.stderr)
        return 1
    except BrokenPipeError:  # as in `mb-lazy ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return code
