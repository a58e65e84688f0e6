"""The parameters with which Gurobi finds its licence or server. They may be secret."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from ..core.errors import InputError
from ..formats.text import PathLike

# What a licence file calls a parameter, where that differs.
_IN_LICENCE_FILES = {"password": "ServerPassword", "cloudkey": "CloudSecretKey", "port": "TSPort"}


class Connection(dict[str, str | float]):
    """Shows no value, so that none ends up in a log or a traceback."""

    def __repr__(self) -> str:
        return f"Connection({', '.join(self)})"

    def censor(self, message: str) -> str:
        for value in sorted((v for v in self.values() if isinstance(v, str) and len(v) > 3), key=len)[::-1]:
            message = message.replace(value, "***")
        return message


_CURRENT: ContextVar[Connection | None] = ContextVar("connection", default=None)


def current_connection() -> Connection:
    return _CURRENT.get() or Connection()


@contextmanager
def gurobi_connection(parameters: Mapping[str, str | float] | PathLike) -> Iterator[None]:
    """Inside the block, each Gurobi environment that mb_lazy opens starts with these parameters.

    parameters: such as WLSAccessID or ComputeServer; or a file with a line `NAME=value` for each.
    """
    if isinstance(parameters, str | os.PathLike):
        parameters = _read(Path(parameters))
    if not isinstance(parameters, Mapping) or not all(
        isinstance(name, str) and isinstance(value, str | int | float) for name, value in parameters.items()
    ):
        raise InputError(
            "gurobi_connection takes a dict from parameter names to text or numbers, or a file's path."
        )
    token = _CURRENT.set(Connection(parameters))
    try:
        yield
    finally:
        _CURRENT.reset(token)


def _read(path: Path) -> Connection:
    """Errors repeat neither a line nor the path, in case a secret was given in its place."""
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
        raise InputError(f"Cannot read the connection file: {cause}. Give a text file's path.") from None
    found = Connection()
    for number, line in enumerate(map(str.strip, lines), 1):
        if entry := re.fullmatch(r"(\w+)(?:\s*=\s*|\s+)(.+)", line):
            found[_IN_LICENCE_FILES.get(entry[1].lower(), entry[1])] = entry[2]
        elif line and not line.startswith("#"):
            raise InputError(f"Line {number} of the connection file is not NAME=value. Correct it.")
    return found
