"""Mistakes in model files that one solver or the other would read past without a word."""

import re

from ..core.errors import InputError

_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?|inf(inity)?)", re.IGNORECASE | re.ASCII)
_BOUNDS_WITHOUT_VALUE = ("FR", "MI", "PL", "BV", "SC")


def screen_mps(text: str, path: object) -> None:
    if not re.search(r"^\s*ENDATA\b", text, re.MULTILINE | re.IGNORECASE):
        raise InputError(
            f"{path} has no ENDATA line, so it is cut short or not an MPS file. Export it again."
        )
    section = ""
    for number, line in enumerate(text.split("\n"), 1):
        fields = line.split(" $", 1)[0].split()
        if not fields or line.startswith("*"):
            continue
        if not line[0].isspace() and (
            len(fields) <= 2 or section not in ("COLUMNS", "RHS", "RANGES", "BOUNDS")
        ):
            section = fields[0].upper()
            continue
        if section == "BOUNDS":
            values = [] if fields[0].upper() in _BOUNDS_WITHOUT_VALUE else fields[-1:]
        elif section in ("COLUMNS", "RHS", "RANGES") and "'MARKER'" not in line.upper():
            # Fixed-format names may hold spaces, so there the value is found by its place in the line.
            has_two = len(fields) == 5 or (len(fields) == 4 and section != "COLUMNS")
            fixed = (
                _NUMBER.fullmatch(line[24:36].strip()) and not line[22:24].strip() and not line[36:39].strip()
            )
            values = [fields[-1], fields[-3]] if has_two and not fixed else fields[-1:]
        else:
            continue
        for value in values:
            if not _NUMBER.fullmatch(value):
                raise InputError(
                    f"Line {number} of {path} has {value!r} where a number belongs. "
                    "Write numbers plainly, with a point for decimals."
                )


def screen_lp(text: str, path: object) -> None:
    code = re.sub(r"\\.*", "", text)
    if not re.search(r"(^|\s)end\s*\Z", code[-200:] if code[-200:].strip() else code, re.IGNORECASE):
        raise InputError(f"{path} does not finish with an End line, so it may be cut short. Export it again.")
    if found := re.search(
        r"(?:^|[\s=<>:])([+-]?\d+(?:\.\d+)*,\d\S*)|(\S*[\u00a0\u2013\u2212\u2264\u2265]\S*)", code
    ):
        number = code.count("\n", 0, found.end()) + 1
        raise InputError(
            f"Line {number} of {path} has {found[1] or found[2]!r}, which the LP format does not allow. "
            "Write decimals with a point, and signs and spaces in plain ASCII."
        )
