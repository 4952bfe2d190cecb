"""Time stamps, durations and numbers with units as exact numbers. Times become seconds."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from itertools import chain, islice

from flint import fmpq

from exactph.arithmetic.text.parsing import parse_rational, quoted
from exactph.files.data.notation import Notation, is_number
from exactph.files.data.reporting import Reporter
from exactph.files.data.rows import Cell
from exactph.files.data.tables import HEAD_RECORDS
from exactph.files.data.times import (
    CLOCK,
    DOUBTFUL_UNITS,
    MONTHS,
    STAMP,
    TERM,
    is_measure,
    is_stamp,
    seconds_in,
)

_DURATIONS = "durations as seconds"
_EPOCH = date(1970, 1, 1)
_EITHER_ORDER = re.compile(r"(\d\d?)[-/](\d\d?)[-/]\d+")


def value_reader(
    cells: Iterator[Cell], notation: Notation, cumulative: bool, reporter: Reporter
) -> tuple[Iterator[Cell], Callable[[int, str], fmpq]]:
    """The cells again, and the function that reads them: as plain numbers, or as measures."""
    head = list(islice(cells, HEAD_RECORDS))
    measures = [(line, text) for line, text, _ in head if is_measure(text)]
    if not measures:
        return chain(head, cells), notation.read
    line, text = measures[0]
    if is_stamp(text) and not cumulative:
        raise reporter.error(
            line, f"{quoted(text)} is a time stamp; give --cumulative to take the gaps as samples"
        )
    return chain(head, cells), _Measures(measures, notation, reporter).read


class _Measures:
    """Reads one column, and holds it to the kind of its first measure."""

    def __init__(
        self, head: Sequence[tuple[int, str]], notation: Notation, reporter: Reporter
    ) -> None:
        self._notation, self._reporter = notation, reporter
        self._first = head[0]
        terms = [(line, term[1], term[2]) for line, text in head for term in TERM.finditer(text)]
        for line, amount, _ in terms:
            notation.preview(line, amount)
        self._has_times = any(seconds_in(unit) and unit not in DOUBTFUL_UNITS for *_, unit in terms)
        dates = [found for _, text in head if (found := _EITHER_ORDER.match(text.lstrip("[")))]
        self._is_day_first = any(int(found[1]) > 12 for found in dates)
        self._has_order = self._is_day_first or any(int(found[2]) > 12 for found in dates)
        self._only_date = dates[0][0] if dates else ""
        self._kind = self._measure(*self._first)[0]
        reporter.remark(f"read {self._kind}, as on line {head[0][0]}: {quoted(head[0][1])}")

    def read(self, line: int, text: str) -> fmpq:
        if is_number(text) or not is_measure(text):
            if self._notation.read(line, text) == 0 and not is_stamp(self._first[1]):
                return fmpq(0)
        elif (measure := self._measure(line, text))[0] == self._kind:
            return measure[1]
        raise self._reporter.error(
            line,
            f"{quoted(text)} cannot be compared with {quoted(self._first[1])} on line "
            f"{self._first[0]}; write every value in the same way, with its unit or time zone",
        )

    def _measure(self, line: int, text: str) -> tuple[str, fmpq]:
        if stamp := STAMP.fullmatch(text):
            return self._stamp(line, stamp)
        if clock := CLOCK.fullmatch(text):
            return _DURATIONS, self._clock(line, clock)
        terms = TERM.findall(text.partition("(")[0])
        sign = -1 if text[0] == "-" else 1
        amount, unit = terms[0]
        is_iso = "P" in text[:2]
        is_doubtful = unit in DOUBTFUL_UNITS and not (self._has_times or is_iso)
        if len(terms) == 1 and (is_doubtful or not seconds_in(unit)):
            kind = f"numbers in the unit {quoted(unit.removesuffix('s'))}"
            return kind, sign * self._notation.read(line, amount)
        if not all(seconds_in(unit) for _, unit in terms) or re.match(r"-?P[^T]*M", text):
            raise self._reporter.error(
                line, f"{quoted(text)} is no fixed number of seconds; write it in one unit"
            )
        # In an ISO duration, a point or a comma can only mark decimals.
        amounts = [
            _decimal(a) if is_iso and "/" not in a else self._notation.read(line, a)
            for a, _ in terms
        ]
        return _DURATIONS, sign * sum(
            amount * seconds_in(unit) for amount, (_, unit) in zip(amounts, terms, strict=True)
        )

    def _clock(self, line: int, clock: re.Match[str]) -> fmpq:
        if clock["decimals"]:
            time = 60 * int(clock["hour"]) + _decimal(clock["minute"] + clock["decimals"])
        elif clock["second"] or clock["half"] or clock["days"]:
            time = _time_of_day(clock)
        else:
            raise self._reporter.error(
                line,
                f"{quoted(clock[0])} may be hours and minutes, or minutes and seconds; "
                "write it as hours:minutes:seconds",
            )
        days = 86400 * int(clock["days"] or 0)
        if not clock["sign"]:
            return days + time
        return time - days if "day" in clock[0] else -time - days

    def _stamp(self, line: int, stamp: re.Match[str]) -> tuple[str, fmpq]:
        seconds = fmpq(86400 * (self._date(line, stamp["date"]) - _EPOCH).days)
        if packed := stamp["packed"]:
            seconds += 3600 * int(packed[:2]) + 60 * int(packed[2:4]) + _decimal(packed[4:])
        elif stamp["hour"]:
            seconds += _time_of_day(stamp)
        zone = stamp["zone"] or stamp["utc"]
        if not zone:
            return "time stamps as seconds", seconds
        if offset := re.search(r"([+-])(\d\d):?(\d\d)?", zone):
            seconds -= int(offset[1] + "60") * (60 * int(offset[2]) + int(offset[3] or 0))
        elif zone not in ("Z", "UTC", "GMT"):
            return f"time stamps in {zone} as seconds", seconds
        return "time stamps with their zones as seconds", seconds

    def _date(self, line: int, text: str) -> date:
        parts = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.findall(r"\w+", text)
        first, second, last = parts
        if len(first) == 4 and first.isdigit():
            year, month, day = parts
        elif first.isalpha():
            year, month, day = last, first, second
        elif second.isalpha() or "." in text or self._is_day_first:
            year, month, day = last, second, first
        elif self._has_order or text == self._only_date:  # within a day, the order changes no gap
            year, month, day = last, first, second
        else:
            raise self._reporter.error(
                line, f"{quoted(text)} may have the day or the month first; write it as 2024-03-01"
            )
        number = MONTHS.index(month[:3].lower()) + 1 if month.isalpha() else int(month)
        try:
            return date(int(year) + 2000 * (len(year) == 2), number, int(day))
        except ValueError:
            raise self._reporter.error(line, f"{quoted(text)} is not a date; correct it") from None


def _decimal(text: str) -> fmpq:
    return parse_rational(text.replace(",", "."))


def _time_of_day(found: re.Match[str]) -> fmpq:
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] in "Pp")
    return 3600 * hour + 60 * int(found["minute"]) + _decimal(found["second"] or "0")
