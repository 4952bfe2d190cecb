"""Text as numbered records: the lines that are neither blank nor comments."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import TextIO

from exactph.arithmetic.text.parsing import quoted
from exactph.files.data.reporting import Reporter
from exactph.limits import NUMBER_DIGITS

Record = tuple[int, str]

# Room for the longest fraction and its label. A longer line arrives as several records with the
# same number, all but the last of exactly this length.
LONGEST_RECORD = 2 * NUMBER_DIGITS.most + 4096

_BLOCK = 1 << 17
_LINE = re.compile(r"[^\n]*+\n|[^\n]++")
_BARE_NUMBERS = re.compile(r"(?:[0-9][-+0-9.,;eE/\t ]*+(?<! )\n)++")
_SPREADSHEET_ERROR = r"(?:N/A|NV|NA|DIV/0!|[^\W\d]+[!?]|#+)(?:[,;\t]|\s*$)"
_COMMENT = re.compile(rf"\s*(?:#(?!(?!#+\s*$){_SPREADSHEET_ERROR})|%|//|```)")
_TRAILING_COMMENT = re.compile(rf"(?<=[\d\],]) +#(?!{_SPREADSHEET_ERROR})(?: [^\"]*|[^\d,;\t\"]*)$")
_OCTAVE_NAME = re.compile(r"[#%] name: (\w+)\s*")
_OCTAVE_TYPE = re.compile(r"[#%] (?:type: (?:global )?(.*)|ndims: \d+)")
_QUOTED_CELL = re.compile(r'(?<![^,;\t |])"(?:[^"]++|"")*+("?)')
_DIGIT_GROUP_SPACE = re.compile(r"(?<=[0-9])[\xa0\u2009\u202f](?=[0-9]{3}(?![0-9]))")
_PLAIN_FORMS = {
    **{0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)},
    **{0xFEE0 + code: chr(code) for code in range(0x21, 0x7F)},  # full-width ASCII
    **dict.fromkeys([0xFEFF, 0x200B, 0x200E, 0x200F], ""),  # marks of no width
    0x2212: "-",
}


def plain_text(text: str) -> str:
    """Spell digits and signs in ASCII, and bytes that were not UTF-8 as Windows-1252.

    Unicode's compatibility forms would not do: they turn ten squared into 102.
    """
    return _DIGIT_GROUP_SPACE.sub("", text.translate(_PLAIN_FORMS))


class Records:
    """The records of a stream, to be iterated once."""

    def __init__(self, stream: TextIO, skip: int, reporter: Reporter) -> None:
        self._stream = stream
        self._lines: Iterator[str] = self._stream_lines()
        self._skip = skip
        self._reporter = reporter
        self._number = 0
        self._has_started = False
        self._variables: list[str] = []
        self._last_name = ""
        # The last comment above the first record, which may name the columns.
        self.opening_comment = ""
        # Is offered each block, with the number of its first line, and may take all but the last.
        self.take: Callable[[int, str], bool] | None = None

    def __iter__(self) -> Iterator[Record]:
        return chain.from_iterable(self._batches())

    def _batches(self) -> Iterator[Iterator[Record]]:
        """The records by blocks of lines. A block of bare numbers needs no look at each line."""
        self._number = self._skip_lines()
        while block := self._stream.read(_BLOCK):
            begun = len(block) - block.rfind("\n") - 1
            block += self._stream.readline(LONGEST_RECORD - begun)
            if self.take and len(block) < LONGEST_RECORD and self.take(self._number + 1, block):
                self._number += block.count("\n") - 1
                block = block[block.rfind("\n", 0, -1) + 1 :]
            if len(block) < LONGEST_RECORD and _BARE_NUMBERS.fullmatch(block):
                texts = block.splitlines()
                yield enumerate(texts, self._number + 1)
                self._number += len(texts)
                self._has_started = True
            else:
                lines = iter(_LINE.findall(block))
                self._lines = chain(lines, self._stream_lines())
                yield self._sift(lines)

    def _stream_lines(self) -> Iterator[str]:
        return iter(partial(self._stream.readline, LONGEST_RECORD), "")

    def _sift(self, lines: Iterator[str]) -> Iterator[Record]:
        for line in lines:
            number = self._number = self._number + 1
            if len(line) == LONGEST_RECORD:
                pieces = self._pieces(line)
                is_comment = _COMMENT.match(line)
                yield from ((number, piece) for piece in pieces if not is_comment)
                continue
            if not line.isascii():
                line = plain_text(line)
            text = line.strip(" \n\x1a")
            if not "0" <= text[:1] <= "9":
                if not text.strip():
                    continue
                if comment := _COMMENT.match(text):
                    self._check_octave(number, text)
                    if not self._has_started:
                        self.opening_comment = text[comment.end() :]
                    continue
            if "#" in text:
                text = _TRAILING_COMMENT.sub("", text)
            self._has_started = True
            if '"' in text and text.count('"') % 2 and _has_open_quote(text):
                text = self._close_quote(number, text)
                self._number += text.count("\n")
            yield number, text

    def _check_octave(self, number: int, comment: str) -> None:
        """Octave's comments say where a variable starts, and whether its lines are its values."""
        if name := _OCTAVE_NAME.fullmatch(comment):
            self._last_name = name[1]
        elif self._last_name and (kind := _OCTAVE_TYPE.fullmatch(comment)):
            if kind[1]:
                self._variables.append(self._last_name)
            is_plain = re.fullmatch(r"(?:\w+ )?(?:matrix|scalar)", kind[1] or "")
            if len(self._variables) == 1 and is_plain and not kind[1].startswith("sparse"):
                return
            later = (found[1] for line in self._lines if (found := _OCTAVE_NAME.fullmatch(line)))
            names = [quoted(name) for name in chain(self._variables, islice(later, 6))]
            fault = "several variables" if len(names) > 1 else "no plain matrix"
            raise self._reporter.error(
                number, f"the file holds {fault}: {', '.join(names)}; save one with save -ascii"
            )

    def _skip_lines(self) -> int:
        skipped = 0
        while skipped < self._skip and (line := next(self._lines, "")):
            skipped += line.endswith("\n") or len(line) < LONGEST_RECORD
        if skipped:
            lines = "line 1" if skipped == 1 else f"lines 1 to {skipped}"
            self._reporter.remark(f"skipped {lines} (--skip)")
        return skipped

    def _pieces(self, piece: str) -> Iterator[str]:
        while len(piece) == LONGEST_RECORD and not piece.endswith("\n"):
            yield piece
            piece = next(self._lines, "")
        yield piece.removesuffix("\n")

    def _close_quote(self, number: int, text: str) -> str:
        """Join the lines of a quoted cell that has line breaks in it."""
        parts, size = [text], len(text)
        while size < LONGEST_RECORD and (line := next(self._lines, "")):
            parts.append(plain_text(line).removesuffix("\n"))
            size += len(line)
            if line.count('"') % 2:
                last = number + len(parts) - 1
                self._reporter.remark(
                    f"read lines {number} to {last} as one row: a quote spans them"
                )
                return "\n".join(parts)
        raise self._reporter.error(number, "a quotation mark is never closed")


def _has_open_quote(text: str) -> bool:
    return any(not closing for closing in _QUOTED_CELL.findall(text))
