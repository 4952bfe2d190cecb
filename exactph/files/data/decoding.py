"""A path or standard input as a stream of text, whatever its compression and encoding."""

import codecs
import gzip
import io
import os
import re
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TextIO, cast

from exactph.errors import ArgumentError, FileError
from exactph.files.data.containers import SIGNATURE, table_lines
from exactph.files.data.reporting import Reporter

_HEAD_BYTES = 4096
_GZIP = b"\x1f\x8b"
# The little-endian mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old or a locked spreadsheet; save the data as .xlsx or CSV",
    rb"BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": "compressed, but not by gzip; unpack it first",
    rb"(?s:.{257})ustar[\0 ]": "a tar archive; unpack it first",
    rb"MATLAB 7\.3 MAT-file": "a MATLAB 7.3 file; save it again with save -v7, or as CSV",
    rb"\x80[\x02-\x05]": "a Python pickle, which is never loaded; save the data as .npy or CSV",
    rb"PAR1\x15|ARROW1|\x89HDF|RD[AX]\d\n|X\n\0\0": "a binary data set; save the data as CSV",
    rb"%PDF-|\{\\rtf": "a formatted document; save the data as plain text",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def display_name(path: str) -> str:
    """What a message calls the file."""
    if path == "-":
        return "standard input"
    return path if path and path.isprintable() else repr(path)


def check_encoding(encoding: str | None) -> None:
    """Refuse a name that is not that of a text encoding."""
    try:
        if encoding is not None:
            b"1".decode(encoding, "replace")
    except (LookupError, TypeError, ValueError):
        raise ArgumentError(
            f"--encoding {encoding!r} is not a known text encoding (try utf-8, utf-16 or cp1252)"
        ) from None


@contextmanager
def open_text(
    path: str,
    encoding: str | None,
    column: int | str | None = None,
    reporter: Reporter | None = None,
) -> Iterator[TextIO]:
    """Open a file, or standard input for "-", as text whose line ends are all "\\n".

    Without an encoding or a byte-order mark, bytes that are not UTF-8 arrive as lone surrogates.
    Numbers are ASCII in every legacy code page, so such bytes change none of them.
    A NumPy, MATLAB or Excel file arrives as the table that has the `column`.
    """
    name = display_name(path)
    with ExitStack() as stack:
        head, stream = _peek(_open_bytes(path, stack), name)
        if head.startswith(_GZIP):
            head, stream = _peek(stack.enter_context(gzip.GzipFile(fileobj=stream)), name)
        if SIGNATURE.match(head):
            table = stack.enter_context(tempfile.TemporaryFile("w+", encoding="utf-8"))
            table.writelines(table_lines(stream.read(), column, reporter or Reporter(name)))
            table.seek(0)
            yield cast(TextIO, table)
            return
        codec = _marked_encoding(head) or encoding or _unmarked_encoding(head)
        _refuse_binary(head, codec, name)
        errors = "surrogateescape" if codec.startswith("utf-8") else "replace"
        try:
            yield stack.enter_context(io.TextIOWrapper(stream, codec, errors))
        except UnicodeError:
            raise FileError(f"{name} is not {codec} text; give the right --encoding") from None


def _open_bytes(path: str, stack: ExitStack) -> Any:
    if path == "-":
        if sys.stdin is None or sys.stdin.closed:
            raise FileError("standard input is closed")
        return getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode())
    name = display_name(path)
    if os.path.isdir(path):
        raise FileError(f"{name} is a directory, not a file")
    try:
        return stack.enter_context(open(path, "rb"))
    except FileNotFoundError:
        raise FileError(f"{name} does not exist") from None
    except (OSError, ValueError) as error:
        raise FileError(f"{name} cannot be read: {getattr(error, 'strerror', error)}") from None


def _peek(stream: Any, name: str) -> tuple[bytes, io.BufferedReader]:
    """The first bytes of a stream, and the whole stream again."""
    replay = _Replay(stream, name)
    return replay.head, io.BufferedReader(replay, 1 << 16)


class _Replay(io.RawIOBase):
    """A stream that shows its head without seeking, which a pipe cannot do.

    Closing it leaves the underlying stream open.
    """

    def __init__(self, stream: Any, name: str) -> None:
        self._stream = stream
        self._name = name
        self.head = self._read(_HEAD_BYTES)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = len(buffer)
        data, self.head = self.head[:size] or self._read(size), self.head[size:]
        buffer[: len(data)] = data
        return len(data)

    def _read(self, size: int) -> bytes:
        try:
            return self._stream.read(size)
        except EOFError:
            raise FileError(f"{self._name} is a truncated gzip file; copy it again") from None
        except (gzip.BadGzipFile, zlib.error):
            raise FileError(f"{self._name} is a damaged gzip file; copy it again") from None
        except OSError as error:
            raise FileError(f"{self._name} cannot be read: {error.strerror or error}") from None


def _marked_encoding(head: bytes) -> str | None:
    return next((codec for mark, codec in _MARKS.items() if head.startswith(mark)), None)


def _unmarked_encoding(head: bytes) -> str:
    """Digits in UTF-16 have a zero in every other byte."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _refuse_binary(head: bytes, codec: str, name: str) -> None:
    for signature, kind in _OTHER_FORMATS.items():
        if re.match(signature, head):
            raise FileError(f"{name} is {kind}")
    text = head.decode(codec, "replace")
    if len(_CONTROL.findall(text)) > max(1, len(text) // 25):
        raise FileError(
            f"{name} is a binary file; save the data as text or CSV, or give its --encoding"
        )
