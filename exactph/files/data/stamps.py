"""Time stamps as the gaps between them."""

from collections.abc import Iterator
from itertools import chain, islice, pairwise
from typing import cast

from flint import fmpq

from exactph.arithmetic.text.parsing import quoted
from exactph.files.data.reporting import Reporter
from exactph.files.data.runs import LEADING_CELLS, PlainRun, Value
from exactph.files.data.times import is_stamp

_OFFSET_FACTOR = 10


def gaps(
    stamps: Iterator[Value | PlainRun], origin: str | None, reporter: Reporter
) -> Iterator[Value | PlainRun]:
    """The differences of stamps, led by the first stamp itself where the clock started at 0.

    A gap has the line and the text of the stamp that ends it.
    """
    head = cast(list[Value], list(islice(stamps, LEADING_CELLS)))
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
        yield head[0]
    last = head[0]
    for part in chain(head[1:], stamps):
        if not isinstance(part, PlainRun):
            yield _gap(last, last := part, reporter)
        elif widths := part.numbers.differences():
            yield _gap(last, part.value(0), reporter)
            yield PlainRun(part.line + 1, part.texts[1:], widths)
            last = part.value(-1)
        else:
            for stamp in part.values():
                yield _gap(last, last := stamp, reporter)


def _gap(start: Value, end: Value, reporter: Reporter) -> Value:
    (_, earlier_text, earlier), (line, text, later) = start, end
    if later < earlier:
        raise reporter.error(
            line,
            f"the time stamp {quoted(text)} is less than the one before, "
            f"{quoted(earlier_text)}; --cumulative needs them in order",
        )
    return line, text, later - earlier


def _is_origin(stamps: list[fmpq]) -> bool:
    """Whether the first stamp is no gap: it is not positive, or it dwarfs those that follow."""
    widths = [later - earlier for earlier, later in pairwise(stamps)]
    return stamps[0] <= 0 or (bool(widths) and stamps[0] > _OFFSET_FACTOR * max(widths))
