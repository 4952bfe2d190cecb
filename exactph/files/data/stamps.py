"""Time stamps as the gaps between them."""

from collections.abc import Iterator
from itertools import chain, islice, pairwise

from flint import fmpq

from exactph.arithmetic.text.parsing import quoted
from exactph.files.data.reporting import Reporter
from exactph.files.data.times import is_stamp

# The line of a value, its text, and the number that it is.
Value = tuple[int, str, fmpq]

_COMPARED_GAPS = 1000
_OFFSET_FACTOR = 10


def gaps(stamps: Iterator[Value], origin: str | None, reporter: Reporter) -> Iterator[fmpq]:
    """The differences of stamps, led by the first stamp itself where the clock started at 0."""
    head = list(islice(stamps, _COMPARED_GAPS + 1))
    line, text, first = head[0]
    if is_stamp(text) and origin == "zero":
        raise reporter.error(line, f"the date {quoted(text)} has no zero; leave out --origin zero")
    is_origin = is_stamp(text) or _is_origin([value for _, _, value in head])
    if origin == "first" or (origin is None and is_origin):
        if len(head) == 1:
            raise reporter.error(line, "the only time stamp is the origin, so there are no gaps")
        if origin is None:
            other = (
                " (--origin zero counts it as a gap)" if first > 0 and not is_stamp(text) else ""
            )
            reporter.remark(f"took the first time stamp, {quoted(text)}, as the origin{other}")
    elif first < 0:
        raise reporter.error(line, f"the time stamp {quoted(text)} is before --origin zero")
    else:
        if origin is None:
            reporter.remark(
                f"counted the first time stamp, {quoted(text)}, as a gap from 0 "
                "(--origin first starts the clock there)"
            )
        yield first
    for (_, earlier_text, earlier), (line, text, later) in pairwise(chain(head, stamps)):
        if later < earlier:
            raise reporter.error(
                line,
                f"the time stamp {quoted(text)} is less than the one before, "
                f"{quoted(earlier_text)}; --cumulative needs them in order",
            )
        yield later - earlier


def _is_origin(stamps: list[fmpq]) -> bool:
    """Whether the first stamp is no gap: it is not positive, or it dwarfs those that follow."""
    widths = [later - earlier for earlier, later in pairwise(stamps)]
    return stamps[0] <= 0 or (bool(widths) and stamps[0] > _OFFSET_FACTOR * max(widths))
