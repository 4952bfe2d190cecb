"""The finished columns of a map, kept so that a sweep can go on after an interruption.

The file is JSON lines: the format, the version and the request, and then a line for each column.

The first line has "format": "exactph-region-checkpoint", "version": 1 and the `request`. Each other
has a `column`, its `runs` of label and length from the bottom up, and a CRC-32 `check`. A column
with undecided cells also notes its `budget`, which counts as 0 if it is missing. A torn last line
is dropped and its column computed again. Another request, another version, or damage further up is
refused, and the file is left as it is.
"""

import json
import math
import os
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from exactph.atomic_files import PathLike, as_path, replacing
from exactph.errors import FileError
from exactph.regions.columns import Runs
from exactph.regions.grid import UNDECIDED, Grid

FORMAT, VERSION = "exactph-region-checkpoint", 1
_LONGEST_REQUEST = 2**26


class Checkpoint:
    """The checkpoint file of one request."""

    def __init__(self, path: PathLike, grid: Grid, budget: float) -> None:
        self.path: Path = as_path(path)
        self.grid, self.request = grid, grid.request
        self._budget = budget
        # For each column on file: the budget that left some of it undecided, or infinity.
        self._spent: dict[int, float] = {}
        self._request_sum = zlib.crc32(json.dumps(self.request).encode())

    def resume(self) -> dict[int, Runs]:
        """Return the columns on file, and leave the file ready for more."""
        with self._naming_faults("read"):
            columns = self._read() if self.path.exists() else {}
        with replacing(self.path) as stream:
            header = {"format": FORMAT, "version": VERSION, "request": self.request}
            stream.write(json.dumps(header) + "\n" + self._lines(columns))
        return columns

    def is_final(self, index: int) -> bool:
        """Tell whether a column is on file, with no cell that a smaller budget left undecided."""
        return self._spent.get(index, -1) >= self._budget

    def add(self, columns: Mapping[int, Runs]) -> None:
        for index, runs in columns.items():
            self._note(index, runs, self._budget)
        with self._naming_faults("write"), self.path.open("ab") as stream:
            stream.write(self._lines(columns).encode())
            stream.flush()
            os.fsync(stream.fileno())

    def _lines(self, columns: Mapping[int, Runs]) -> str:
        return "".join(self._line(index, runs) for index, runs in columns.items())

    def _line(self, index: int, runs: Runs) -> str:
        spent = {"budget": self._spent[index]} if self._spent[index] < math.inf else {}
        entry = {"column": index, "runs": runs, **spent, "check": self._check(index, runs)}
        return json.dumps(entry) + "\n"

    def _note(self, index: int, runs: Runs, budget: float) -> None:
        self._spent[index] = budget if any(label == UNDECIDED for label, _ in runs) else math.inf

    def _check(self, index: int, runs: Runs) -> int:
        """A checksum that ties a column to its place and to the request."""
        return zlib.crc32(json.dumps([index, runs]).encode(), self._request_sum)

    def _read(self) -> dict[int, Runs]:
        if not self.path.is_file():
            raise FileError(f"{self.path} is not a regular file, so it cannot be a checkpoint")
        with self.path.open("rb") as start:
            encoding = json.detect_encoding(start.read(4))
        with self.path.open(encoding=encoding, errors="replace") as stream:
            pieces = iter(lambda: stream.readline(_LONGEST_REQUEST), "")
            lines = ((number, line) for number, line in enumerate(pieces, 1) if line.strip())
            if first := next(lines, None):
                self._accept(_parsed(first[1]))
            columns, damaged = {}, None
            for number, line in lines:
                if damaged:  # only the last write can have been torn
                    raise FileError(
                        f"{self.path}, line {damaged}: the line is damaged; "
                        "delete it, and its column will be computed again"
                    )
                if column := self._column(_parsed(line)):
                    columns.update(column)
                else:
                    damaged = number
        return columns

    def _accept(self, header: object) -> None:
        if not isinstance(header, dict) or header.get("format") != FORMAT:
            raise FileError(f"{self.path} is not the checkpoint of a map; name another file")
        if header.get("version") != VERSION:
            raise FileError(
                f"{self.path} is a checkpoint of version {header.get('version')!r:.20}, and "
                f"this exactph reads version {VERSION}; upgrade exactph or name another file"
            )
        saved = header.get("request")
        for key, value in self.request.items():
            if not isinstance(saved, dict) or saved.get(key) != value:
                what = "other moments" if key == "normalized" else f"another {key}"
                raise FileError(
                    f"{self.path} is the checkpoint of a map with {what}; "
                    "repeat the request in its first line, or name another file"
                )

    def _column(self, entry: Any) -> dict[int, Runs] | None:
        try:
            index, runs = entry["column"], [(label, length) for label, length in entry["runs"]]
            labels, budget = self.grid.labels, float(entry.get("budget", 0))
            sound = (
                entry["check"] == self._check(index, runs)
                and index in range(self.grid.x.count)
                and all(label in labels and type(n) is int and n > 0 for label, n in runs)
                and sum(length for _, length in runs) == self.grid.y.count
            )
        except (KeyError, TypeError, ValueError, OverflowError):
            return None
        if not sound:
            return None
        self._note(index, runs, budget)
        return {index: runs}

    @contextmanager
    def _naming_faults(self, verb: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = (error.strerror or str(error)).lower()
            raise FileError(f"cannot {verb} {self.path}: {cause}") from None


def _parsed(line: str) -> object:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None
