"""What R, MATLAB, Octave and Python print around numbers, taken off line by line."""

import re
from collections.abc import Sequence

from exactph.files.data.notation import is_number
from exactph.files.labelled.labels import meaning_of

_DECORATION = re.compile(
    r"(?:\[,\d+\] *)+|>>?>? .*|>+"
    r"|(?:Name: .*, )?(?:Length: \d+, )?dtype: \w+|shape: \(.*\)|\[\d+ rows x .*\]"
    r"|Columns? \d+(?: (?:through|and) \d+)?:?|(?:\w+ )?struct with fields:|scalar structure .*:"
    r"|\d+\W?x?\d+ table|# A tibble.*|(?:<\w+> *)+|(?=.*(?:---|___|===))[-_=+|: ]+|[\u2500-\u257f]+"
)
_EMPHASIS = re.compile(r"\x1b\[[\d;]*m|(?<!\w)\*\*([^*]+)\*\*")
_NAME = re.compile(r"([^\W\d][\w.]*) *=|\$([\w.]+)")
_FACTOR = re.compile(r"1\.0+(e[+-]\d+) *\*")
_POSITION = re.compile(r"^\[\d+\] +")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")
_CALL = re.compile(r"(?:\w+ *(?:=|<-) *)?(?:\w+\(|\{)(?= *[\"']?[^\W\d][^=:()]*[=:])(.*)[)}];?")
_EXTREMES = re.compile(r"minmax=\([^()]*\), ")
_REMARK = re.compile(r"([-+.\d]\S*?)[,;]? +(?:#|%|//) *(.+)")


def without_decoration(lines: Sequence[str]) -> list[str]:
    """Return the same number of lines, with each printed vector or named scalar on one of them.

    >>> without_decoration(["m =", "", "   1.0e+03 *", "   0.0020   1.2000"])
    ['m', '', '', '0.0020e+03  1.2000e+03']
    """
    plain = [_plain(line) for line in lines]
    if any("dtype: " in line for line in lines):
        plain = _without_index(plain)
    for index, line in enumerate(plain):
        if name := _NAME.fullmatch(line.strip()):
            plain[index] = name[1] or name[2]
            if (first := _gather(plain, index + 1)) is not None and " " not in plain[first]:
                plain[index], plain[first] = "", f"{plain[index]} = {plain[first]}"
            elif first is None and not meaning_of(plain[index]):
                plain[index] = ""
        elif _POSITION.match(line.strip()) or _FACTOR.fullmatch(line.strip()):
            _gather(plain, index)
    return plain


def _plain(line: str) -> str:
    line = _EMPHASIS.sub(lambda found: found[1] or "", line)
    text = line.strip()
    if _DECORATION.fullmatch(text) or (text in "{}" and len(text) == 1):
        return ""
    if (remark := _REMARK.fullmatch(text)) and meaning_of(remark[2]):
        return f"{remark[2]} = {remark[1]}"
    if call := _CALL.fullmatch(_EXTREMES.sub("", _NUMPY_SCALAR.sub(r"\1", text))):
        return call[1]
    return re.sub("[\u2502\u2506]", "|", re.sub(r"^ *\[\d+,\] +", "", line))


def _without_index(lines: list[str]) -> list[str]:
    """A pandas Series prints its positions before its values."""
    rows = [line.split() for line in lines if line.strip()]
    index = [row[0] if len(row) == 2 else "" for row in rows]
    is_counted = any(index == [str(k + first) for k in range(len(rows))] for first in (0, 1))
    return ["".join(line.split()[1:]) for line in lines] if is_counted else lines


def _gather(lines: list[str], start: int) -> int | None:
    """Move the numbers of a vector that runs over several lines to its first, and say which."""
    exponent, first = "", None
    values: list[str] = []
    widths: list[int] = []
    places = []
    for index in range(start, len(lines)):
        text = lines[index].strip()
        cells = _POSITION.sub("", text).split()
        if not values and (factor := _FACTOR.fullmatch(text)):
            exponent = factor[1]
        elif not all(map(is_number, cells)) or (values and text.startswith("[1] ")):
            break
        elif cells:
            first = index if first is None else first
            values += [cell + exponent if cell != "0" else cell for cell in cells]
            is_continued = _POSITION.match(text) or not lines[index - 1].strip()
            widths.append(1 if is_continued or first == index else len(cells))
        places.append(index)
    if first is None or max(widths) > 1:  # a matrix, whose rows must not be strung together
        return None
    for index in places:
        lines[index] = ""
    lines[first] = "  ".join(values)
    return first
