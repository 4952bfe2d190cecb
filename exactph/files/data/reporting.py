"""Errors and remarks about a data file, each on one line that names the file and the place."""

from collections.abc import Callable
from dataclasses import dataclass

from exactph.errors import FileError


@dataclass(frozen=True)
class Reporter:
    """The name that a file has in messages, and where remarks about it go."""

    name: str
    notify: Callable[[str], object] | None = None

    def place(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def error(self, line: int, cause: str) -> FileError:
        return FileError(f"{self.place(line)}: {cause}")

    def remark(self, text: str) -> None:
        if self.notify is not None:
            self.notify(text)
