"""The exception family."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class Error(Exception):
    """Base of everything mb_lazy raises on purpose."""


class InputError(Error, ValueError):
    """An argument or a file is wrong, or a call came at the wrong moment. Nothing was changed."""


class UnsupportedError(InputError):
    """The model uses a feature that the chosen method or solver cannot keep correct."""


class SolverError(Error):
    """The solver failed, or its answer did not pass the final check."""


class LicenceError(SolverError):
    """Gurobi has no licence, or one too small for the work."""


class ModelWarning(UserWarning):
    """A call is valid, but probably does not mean what it does."""


def warn(message: str) -> None:
    """Points at the user's own line, however deep in the library it is called."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in ("mb_lazy", "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ModelWarning, stacklevel=level)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence naming the nearest known word, or nothing."""
    by_fold = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold(), by_fold, n=1)
    return f" Did you mean {by_fold[close[0]]!r}?" if close else ""


def require_choice(argument: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise InputError(f"{argument}={value!r} is not one of {listed}.{suggestion(str(value), choices)}")


@contextmanager
def missing_extra(package: str) -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise UnsupportedError(f"This needs {package}. Install it with: pip install {package}") from error
