"""MPS and LP files, read by one grammar.

The solvers' own readers disagree on dialects, and pass over much that they do not understand. Here every word
has a meaning, draws a warning, is left to Gurobi or is an error, and both solvers are given the same arrays.
"""

import re
from itertools import islice
from pathlib import Path

from ...core.errors import InputError, warn
from ..text import COMPRESSED_SUFFIXES, PathLike, read_text, within_memory
from .lp import is_safe_with_gurobi, read_lp
from .mps import read_mps
from .parsed import BeyondGrammar, ModelFile
from .words import Mistake, Unmistakable


@within_memory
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
        found, doubts = read_mps(text) if suffix == ".mps" else (read_lp(text), [])
    except Mistake as mistake:
        where = _place(mistake, text, path)
        if suffix == ".mps" or isinstance(mistake, Unmistakable) or not is_safe_with_gurobi(text):
            raise InputError(f"{where} {mistake}") from None
        error = BeyondGrammar(f"{where} {mistake}")
        error.where, error.text = where, text
        raise error from None
    for doubt in doubts:
        warn(f"{_place(doubt, text, path)} {doubt}")
    return found


def _place(mistake: Mistake, text: str, path: PathLike) -> str:
    if mistake.line is None:
        return str(path)
    line = next(islice(re.finditer("(?m)^.*", text), mistake.line - 1, None))[0]
    return f"Line {mistake.line} of {path} ({' '.join(line[:1000].split())[:80]!r})"
