"""MPS and LP files, read by one strict grammar.

The solvers' own readers disagree on dialects, and pass over much that they do not understand. Here every word
has a meaning or is an error, and both solvers are given the same arrays.
"""

from pathlib import Path

from ...core.errors import InputError
from ..text import COMPRESSED_SUFFIXES, PathLike, read_text
from .lp import read_lp
from .mps import read_mps
from .parsed import ModelFile
from .words import Mistake


def read_model_file(path: PathLike) -> ModelFile:
    suffixes = [s for s in map(str.lower, Path(path).suffixes) if s not in (*COMPRESSED_SUFFIXES, ".txt")]
    suffix = suffixes[-1] if suffixes else ""
    text = read_text(path, "model file", comment=r"\\.*" if suffix == ".lp" else r"^\*.*")
    if suffix not in (".mps", ".lp"):
        raise InputError(
            f"Cannot tell the format of the model file {path}. Its name must end in .mps or .lp, "
            f"which one of {', '.join(COMPRESSED_SUFFIXES)} may follow."
        )
    try:
        return read_mps(text) if suffix == ".mps" else read_lp(text)
    except Mistake as mistake:
        if mistake.line is None:
            raise InputError(f"{path} {mistake}") from None
        shown = " ".join(text.split("\n", mistake.line)[mistake.line - 1].split())[:80]
        raise InputError(f"Line {mistake.line} of {path} ({shown!r}) {mistake}") from None
