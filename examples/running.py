"""The command line that the examples share."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

import mb_lazy as mb


def run(
    example: Callable[[Path | None, Figure], None], about: str | None, picture: str, data: str = ""
) -> None:
    parser = argparse.ArgumentParser(description=about)
    parser.set_defaults(data=None)
    if data:
        parser.add_argument("--data", type=Path, help=f"{data}; without it, data are generated")
    parser.add_argument("--out", type=Path, default=Path(picture), help=f"the picture; default: {picture}")
    chosen, figure = parser.parse_args(), Figure(figsize=(10, 4.4), layout="constrained")
    try:
        example(chosen.data, figure)
        figure.savefig(chosen.out, dpi=100)
    except (mb.Error, OSError) as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    print(f"Drew {chosen.out}")
