"""The folder for the compiled kernel, found without importing numba.

numba notices edits only in the file of an entry point. So the folder is named after all the kernel's source.
"""

import hashlib
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

_HERE = Path(__file__).parent
_TALLY = "uncompiled"  # its length counts, so that several processes can add to it at once


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def _version() -> str:
    from importlib.metadata import version

    beside = [
        text for path in sorted(_HERE.parent.glob("*.py")) if b".jit import" in (text := path.read_bytes())
    ]
    return _digest(version("numba"), beside, [path.read_bytes() for path in sorted(_HERE.glob("*.py"))])


@cache
def folder() -> Path | None:
    """In NUMBA_CACHE_DIR, beside the source, or in the user's cache folder: the first that is writable."""
    setting = os.environ.get
    users = setting("XDG_CACHE_HOME") or setting("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    name = Path(f"mb_lazy-{_digest(str(_HERE), sys.implementation.cache_tag)}", _version())
    for base in (setting("NUMBA_CACHE_DIR"), _HERE / "__pycache__", users):
        if base and not str(base).startswith("~"):  # it stays a tilde for a user without a home
            with suppress(OSError):
                (path := Path(base, name).absolute()).mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=path).close()
                return path
    return None


@cache
def holds(name: str) -> bool:
    return (path := folder()) is not None and any(path.glob(f"*/*.{name}-*.nbc"))


def remove_outdated() -> None:
    """Remove what this installation compiled from other source, or with another numba."""
    if path := folder():
        for other in set(path.parent.glob("*")) - {path}:
            shutil.rmtree(other, ignore_errors=True)


def tally() -> int:
    if path := folder():
        with suppress(OSError):
            return (path / _TALLY).stat().st_size
    return 0


def add_to_tally(marks: int) -> None:
    if path := folder():
        with suppress(OSError), (path / _TALLY).open("ab") as file:
            file.write(b"." * marks)
