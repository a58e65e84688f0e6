"""Where the user has asked the solver's output to go."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass


@dataclass(frozen=True)
class Log:
    """False if the output is off."""

    console: bool = False
    file: str = ""
    listener: Callable[[str], object] | None = None

    def __bool__(self) -> bool:
        return self.console or bool(self.file) or self.listener is not None

    def write(self, line: str) -> None:
        if self.console:
            print(line, flush=True)
        if self.file:
            # Both solvers append too, and neither gives up a solve over its log.
            with suppress(OSError), open(self.file, "a", encoding="utf-8") as file:
                print(line, file=file)
        if self.listener is not None:
            self.listener(line + "\n")


SILENT = Log()
