"""Model files read by HiGHS."""

import re
from pathlib import Path

import highspy
import numpy as np

from .build import pass_names

# Warnings that leave the model as the file meant it.
_HARMLESS = ("with spaces", "summed", "occurs", "less than or equal to", "inconsistent bounds", "same name")
# HiGHS's LP reader rejects Gurobi's names, such as x[1,2], so their signs pass through it in disguise.
_SIGNS = "[]+-*/^"
_DISGUISED = "".join(chr(0xE000 + k) for k in range(len(_SIGNS)))
_INDEXED_NAME = re.compile(r"(?<![^\s:+-])[^\W\d][^\s\[:+-]*\[[^\s:]*\]")


def read(path: Path) -> tuple[highspy.Highs | None, str]:
    """The model, or else what HiGHS had against the file."""
    disguised = 0
    if path.suffix == ".lp":
        hide = str.maketrans(_SIGNS, _DISGUISED)
        text, disguised = _INDEXED_NAME.subn(lambda name: name[0].translate(hide), path.read_text("utf-8"))
        path = path.with_stem("disguised")
        path.write_text(text, "utf-8")
    highs, messages = highspy.Highs(), list[str]()
    highs.setOptionValue("log_to_console", False)
    highs.cbLogging.subscribe(lambda event: messages.append(event.message.strip()))
    status = highs.readModel(str(path))
    highs.cbLogging.clear()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("log_to_console", True)
    doubts = [
        m for m in messages if m.startswith(("WARNING", "ERROR")) and not any(h in m for h in _HARMLESS)
    ]
    if doubts or status == highspy.HighsStatus.kError:
        return None, doubts[0].replace(str(path), "the file") if doubts else "it is not in this format"
    lp = highs.getLp()
    bounds = (*lp.row_lower_, *lp.row_upper_, *lp.col_lower_, *lp.col_upper_)
    if not np.isfinite([*lp.a_matrix_.value_, *lp.col_cost_, lp.offset_]).all() or np.isnan(bounds).any():
        return None, "it holds NaN or an infinite coefficient"
    if disguised:
        show = str.maketrans(_DISGUISED, _SIGNS)
        pass_names(
            highs, *([name.translate(show) for name in names] for names in (lp.row_names_, lp.col_names_))
        )
    return highs, ""
