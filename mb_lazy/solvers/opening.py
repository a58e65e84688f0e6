"""Opening an MPS or LP file on a solver, or refusing it with the reason."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from ..core.errors import InputError, UnsupportedError
from ..formats.model import gurobi_only_part, read_model_text
from ..formats.text import PathLike


@contextmanager
def open_model(path: PathLike, solver: str) -> Iterator[Any]:
    """A silent model of that solver, which lives as long as the block."""
    suffix, text = read_model_text(path)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        # Solvers get plain UTF-8 under a plain name, whatever the user's file is like.
        clean = Path(folder, "model" + suffix)
        clean.write_text(text, encoding="utf-8")
        if solver == "gurobi":
            yield _on_gurobi(path, clean, text, stack)
        else:
            yield _on_highs(path, clean, text)


def _on_highs(path: PathLike, clean: Path, text: str) -> Any:
    from .highs import reader

    if part := gurobi_only_part(text):
        raise UnsupportedError(f"{path} holds {part}, which HiGHS cannot solve. Use solver='gurobi'.")
    model, objection = reader.read(clean)
    if model is None:
        raise InputError(
            f"HiGHS cannot read {path} reliably: {objection}. Correct the file, or export it again."
        )
    return model


def _on_gurobi(path: PathLike, clean: Path, text: str, stack: ExitStack) -> Any:
    from .gurobi import reader
    from .gurobi.build import to_gurobi
    from .highs import reader as second_reader
    from .highs.extract import read_linear

    log = clean.with_name("gurobi.log")
    env = stack.enter_context(reader.open_env(log))
    model, objection = reader.read(clean, env, log)
    if model is None:
        # HiGHS reads what Gurobi does not, such as fixed-format names with spaces.
        highs, second_objection = (None, "") if gurobi_only_part(text) else second_reader.read(clean)
        if highs is None or (linear := read_linear(highs)).extras:
            also = f"; HiGHS: {second_objection}" if second_objection else ""
            raise InputError(
                f"Cannot read {path} reliably. Gurobi: {objection}{also}. Correct the file, or export it again."
            )
        model = to_gurobi(linear, env)
    return stack.enter_context(model)
