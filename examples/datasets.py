"""Readers for the public data. docs/examples.md says where each set is published."""

import csv
import re
from pathlib import Path

import numpy as np

import mb_lazy as mb
from mb_lazy.core.arrays import Floats
from mb_lazy.formats.text import read_text

Pair = tuple[int, int]
_TO_MBIT_PER_SECOND = 800 / 300 / 1e6
_KM_PER_DEGREE = 111.2


def _numbers(path: Path, skip: int, width: int) -> Floats:
    lines = [line for line in read_text(path, "data file").split("\n") if line.strip()][skip:]
    try:
        return np.loadtxt(lines, ndmin=2).reshape(len(lines), width)
    except ValueError as error:
        raise mb.InputError(f"{path} must hold {width} numbers on each line: {error}") from None


def abilene_links(folder: Path) -> dict[Pair, float]:
    """Each directed link's OSPF weight, which is roughly its length."""
    table = _numbers(folder / "topology.txt", 2, 5)
    if not len(table) or table[0, 0] != 0:
        raise mb.InputError(f"{folder / 'topology.txt'} must have two header lines, and then link 0.")
    return {(int(source), int(target)): weight for _, source, target, weight, _ in table.tolist()}


def abilene_traffic(folder: Path, week: int) -> dict[Pair, Floats]:
    """Mbit/s between each pair of nodes, every five minutes."""
    matrices = (
        _numbers(folder / f"abilene_raw_week{week}.txt.gz", 0, 144).reshape(-1, 12, 12) * _TO_MBIT_PER_SECOND
    )
    return {(s, t): matrices[:, s, t] for s in range(12) for t in range(12) if s != t}


def fcc_sites(path: Path, states: tuple[str, ...]) -> Floats:
    """Distinct transmitter sites, in km east and north."""
    lines = read_text(path, "FCC list").strip().split("\n")
    reader = csv.DictReader(
        lines, delimiter=max(",;\t", key=lines[0].count), restval="", skipinitialspace=True
    )
    reader.fieldnames = [name.strip().lower() for name in reader.fieldnames or ()]
    if not {"st", "lat", "lon"} <= set(reader.fieldnames):
        raise mb.InputError(f"The first line of {path} must name the columns St, Lat and Lon.")
    places = [
        [_degrees(row[name].strip(), f"Line {reader.line_num} of {path}") for name in ("lon", "lat")]
        for row in reader
        if row["st"].strip().upper() in states
    ]
    if not places:
        raise mb.InputError(f"{path} has no station in {', '.join(states)}. Give the full list.")
    west, north = np.unique(np.round(places, 1), axis=0).T
    return np.column_stack([-west * np.cos(np.radians(north.mean())), north]) * _KM_PER_DEGREE


def _degrees(packed: str, where: str) -> float:
    if not (parts := re.fullmatch(r"(\d{2,3})(\d\d)(\d\d)(\.0*)?", packed)):
        raise mb.InputError(f"{where} has {packed!r}. Write coordinates as DDMMSS or DDDMMSS.")
    return int(parts[1]) + int(parts[2]) / 60 + int(parts[3]) / 3600
