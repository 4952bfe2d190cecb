"""How dates, clocks and numbers with units are written."""

import re
from itertools import pairwise

from flint import fmpq

from exactph.arithmetic.text.parsing import parse_rational

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SECONDS = {
    name: parse_rational(seconds)
    for seconds, names in {
        "1e-9": "ns nsec nanosecond nanoseconds",
        "1e-6": "us \xb5s \u03bcs usec microsecond microseconds",
        "1e-3": "ms msec msecs millisecond milliseconds",
        "1": "s S sec secs second seconds",
        "60": "m M min mins minute minutes",
        "3600": "h H hr hrs hour hours",
        "86400": "d D day days",
        "604800": "w W wk week weeks",
    }.items()
    for name in names.split()
}
# Alone, these may as well be metres, millions or watts.
DOUBTFUL_UNITS = ("m", "M", "W")

_TIME_UNIT = "|".join(f"(?i:{name})" if len(name) > 2 else name for name in _SECONDS)
_OTHER_UNIT = r"[kKMGT]i?[Bb]|B|bytes?|bits?|[kcm]m|k?g|yrs?|years?|months?"
_AMOUNT = (
    r"(?:[0-9]++(?:[.,'][0-9]++| [0-9]{3}(?![0-9]))*+|\.[0-9]++)(?:[eE][+-]?[0-9]++|/[0-9]++)?"
)
_MONTH = rf"(?i:{'|'.join(MONTHS)})[a-z]{{0,6}}"
_SECOND = r"(?::(?P<second>[0-5]\d(?:[.,]\d{1,30})?))?(?: ?(?P<half>[AaPp])\.?[Mm]\b\.?)?"
_ZONE_NAME = "UTC|GMT|[CEW]ES?T|(?:[CEMP]|A[CE]|NZ)[SD]T|[BIJK]ST"
_ZONE = rf"(?: ?(?P<zone>Z|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?|{_ZONE_NAME})(?: UTC)?\b)?"

TERM = re.compile(rf"({_AMOUNT}) ?({_TIME_UNIT}|{_OTHER_UNIT})(?![^\W\dT])")
# R's lubridate adds a rounded form: 83s (~1.38 minutes).
_TERMS = re.compile(rf"-?(?:P(?=[\dT]))?(?:T?{TERM.pattern} ?){{1,8}}(?:\(~[^()]*\))?")
CLOCK = re.compile(
    r"(?P<sign>-?)(?:(?P<days>\d{1,9})(?: days?,? \+?|d |[-.:](?=\d\d:\d\d:\d\d)))?"
    rf"(?P<hour>\d{{1,9}}):(?P<minute>[0-5]\d)(?P<decimals>[.,]\d{{1,30}}$)?{_SECOND}",
    re.A,
)
STAMP = re.compile(
    rf"\[?(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? )?(?P<date>\d{{4}}([-/.])\d\d?\2\d\d?"
    rf"|\d\d?([-/.])\d\d?\3\d{{4}}|\d\d?/\d\d?/\d\d(?= \d\d?:)|\d{{8}}(?=T\d)"
    rf"|\d\d?[-/ ]{_MONTH}[-/ ]\d{{4}}|{_MONTH} \d\d?,? \d{{4}})"
    rf"(?:(?:[T_:]|,? +)(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d){_SECOND}{_ZONE}"
    rf"|T(?P<packed>(?:[01]\d|2[0-3])[0-5]\d[0-5]\d(?:\.\d{{1,30}})?)(?P<utc>Z)?)?\]?",
    re.A,
)
_LONGEST = 200


def is_stamp(cell: str) -> bool:
    """Whether the cell is a date, with or without a time of day."""
    return STAMP.fullmatch(cell) is not None


def is_measure(cell: str) -> bool:
    """Whether the cell is a time stamp, a clock reading or a number with its unit.

    >>> [is_measure(cell) for cell in ("2024-03-01", "0:01:23", "PT1M23S", "850 ms", "850")]
    [True, True, True, True, False]
    """
    if len(cell) > _LONGEST:
        return False
    if not _TERMS.fullmatch(cell):
        return bool(STAMP.fullmatch(cell) or CLOCK.fullmatch(cell))
    units = [unit for _, unit in TERM.findall(cell.partition("(")[0])]
    return "P" in cell or all(seconds_in(a) > seconds_in(b) > 0 for a, b in pairwise(units))


def seconds_in(unit: str) -> fmpq:
    """The length of a unit of time, and 0 for any other word."""
    return _SECONDS.get(unit.lower() if len(unit) > 2 else unit, fmpq(0))
