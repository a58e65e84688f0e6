"""MPS and LP files as clean text."""

import re
from pathlib import Path

from ..core.errors import InputError
from .model_screening import screen_lp, screen_mps
from .text import COMPRESSED_SUFFIXES, PathLike, read_text

_GUROBI_ONLY = re.compile(
    r"^\s*(SOS|INDICATORS|GENCONS|QCMATRIX|PWLOBJ|LAZYCONS|USERCUTS|SCENARIOS|General Constraints|Lazy Constraints"
    r"|User Cuts)\b[^:\n]*$|\b(multi-objectives)\b|^ *N +\S+ +(\d+ +\S+ +\S+ +\S+) *$|( -> )",
    re.MULTILINE | re.IGNORECASE,
)


def read_model_text(path: PathLike) -> tuple[str, str]:
    suffixes = [s for s in map(str.lower, Path(path).suffixes) if s not in (*COMPRESSED_SUFFIXES, ".txt")]
    suffix = suffixes[-1] if suffixes else ""
    text = read_text(path, "model file", comment=r"\\.*" if suffix == ".lp" else r"^\*.*")
    if suffix not in (".mps", ".lp"):
        raise InputError(
            f"Cannot tell the format of the model file {path}. Its name must end in .mps or .lp, "
            f"which one of {', '.join(COMPRESSED_SUFFIXES)} may follow."
        )
    (screen_mps if suffix == ".mps" else screen_lp)(text, path)
    return suffix, text.rstrip() + "\n"


def gurobi_only_part(text: str) -> str | None:
    found = _GUROBI_ONLY.search(re.sub(r"^\*.*|\\.*", "", text, flags=re.MULTILINE))
    if found is None:
        return None
    return found[1] or ("indicator constraints" if found[4] else "multiple objectives")
