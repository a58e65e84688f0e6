"""Which of the user's options a private model gets."""

import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import highspy

from ...core.errors import UnsupportedError
from ...core.linear import LinearModel
from ..log import SILENT, Log
from .build import option, require_ok, set_options, silent_highs

# They speak of the model that HiGHS is given, which has other rows than the user's, or of points not yet checked.
_REFUSED = (
    "read_basis_file",
    "write_basis_file",
    "write_presolved_model_file",
    "write_iis_model_file",
    "mip_improving_solution_file",
    "mip_improving_solution_save",
)
_OUTPUT = ("_file", "output_flag", "log_to_console")


@cache
def defaults() -> dict[str, Any]:
    """HighsOptions lacks some options, and their file lacks others."""
    highs = silent_highs()
    with tempfile.TemporaryDirectory() as folder:
        require_ok(highs.writeOptions(str(path := Path(folder, "all.txt"))), "listing its options")
        lines = path.read_text(errors="replace").splitlines()
    names = [line.partition("=")[0].strip() for line in lines if "=" in line and not line.startswith("#")]
    names += [name for name in dir(highspy.HighsOptions) if not name.startswith("_")]
    return {name: option(highs, name) for name in names}


def portable_options(highs: highspy.Highs) -> dict[str, Any]:
    """Those that the user has changed, less all that reads, writes or prints."""
    values = {name: option(highs, name) for name in defaults() if not name.endswith(_OUTPUT)}
    return {name: value for name, value in values.items() if value != defaults()[name]}


def copy_options(source: highspy.Highs, target: highspy.Highs) -> None:
    """Like `portable_options`, and with those that HiGHS does not list."""
    require_ok(target.passOptions(source.getOptions()), "copying the options")
    set_options(target, **{name: value for name, value in defaults().items() if name.endswith(_OUTPUT)})


def refuse_relaxation(highs: highspy.Highs, linear: LinearModel) -> None:
    if linear.is_discrete and option(highs, "solve_relaxation"):
        raise UnsupportedError(
            "The HiGHS option solve_relaxation is not supported. Switch it off, and make the variables "
            "continuous instead."
        )


def refuse_files(highs: highspy.Highs) -> None:
    for name in _REFUSED:
        if option(highs, name):
            raise UnsupportedError(
                f"The HiGHS option {name} is not supported, since the robust solve runs on a copy with other "
                "rows. Clear it. write_compact() gives a model for which it works."
            )


def log_of(highs: highspy.Highs) -> Log:
    if not option(highs, "output_flag"):
        return SILENT

    def tell_subscribers(message: str) -> None:
        kind = highspy.cb.HighsCallbackType.kCallbackLogging
        highs.cbLogging.fire(kind, message, highspy.cb.HighsCallbackOutput(), highspy.cb.HighsCallbackInput())

    listener = tell_subscribers if highs.cbLogging.callbacks else None
    return Log(option(highs, "log_to_console"), option(highs, "log_file"), listener)
