"""The check that the labels beside moments agree with reading them in order."""

import re
import unicodedata
from collections.abc import Sequence

from exactph.arithmetic.parsing import quoted
from exactph.files.data.reporting import Reporter
from exactph.files.data.rows import Cell

_ORDER = re.compile(r"(m|mu|\u03bc|n|r|f|moment|E[\[(]\w)[ _^*(\[{']*([0-9]{1,6})[)\]}]*", re.I)
_STATISTIC = re.compile(
    r"var(?:iance)?|s?cv2?|sd|std(?:ev)?|standard deviation|skew(?:ness)?|kurt(?:osis)?", re.I
)


def check_moment_labels(cells: Sequence[Cell], reporter: Reporter) -> None:
    """Refuse labels such as m0, m3 after m1, and "variance". Normalized moments start at n2."""
    first = 1
    for position, (line, _, label) in enumerate(cells):
        if _STATISTIC.fullmatch(label):
            raise reporter.error(
                line, f"{quoted(label)} is not a moment; give m1, m2, ... in order"
            )
        if found := _ORDER.fullmatch(unicodedata.normalize("NFKC", label)):
            order = int(found[2])
            if position == 0 and (found[1].lower(), order) == ("n", 2):
                first = 2
            if order != first + position:
                raise reporter.error(
                    line,
                    f"{quoted(label)} stands where moment {first + position} belongs; "
                    "give the moments in order, from the first",
                )
