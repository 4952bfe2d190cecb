"""What the label of a number in a moment file means."""

import re
import unicodedata
from typing import NamedTuple


class Meaning(NamedTuple):
    """A kind of moment or a statistic, and the order of the raw moment that it determines."""

    kind: str
    order: int


# A figure of a summary, such as the median, that says nothing about the moments.
NO_MOMENT = Meaning("other", 0)

_VARIATION = r"(?:cv|coeff?(?:icient)?(?:of)?var(?:iation)?|variationcoefficient)"
_STATISTICS = {
    Meaning(
        "raw", 1
    ): r"mean(?:value)?|average|avg|mu|expectation|expectedvalue|ex|e[(\[][a-z][)\]]",
    Meaning("var", 2): r"var(?:iance)?|v[(\[][a-z][)\]]|(?:sigma|s|sd|std)\^?2|sigmasquared",
    Meaning("std", 2): r"sigma|sd|std|(?:st|std|standard)dev(?:iation)?",
    Meaning("cv", 2): _VARIATION,
    Meaning("scv", 2): rf"scv|(?:c[asx]?|cv)\^?2|sq(?:uared)?{_VARIATION}|{_VARIATION}sq(?:uared)?",
    Meaning("skewness", 3): r"skew(?:ness)?",
    Meaning("excess", 4): r"(?:excess|ex|fisher)kurt(?:osis)?|kurt(?:osis)?\(?excess\)?",
    Meaning("pearson", 4): r"pearson(?:'s)?kurt(?:osis)?|kurt(?:osis)?\(?pearson\)?",
    Meaning("kurtosis", 4): r"kurt(?:osis)?",
    NO_MOMENT: (
        r"n|(?:null)?count|n?obs|observations|size|min(?:imum)?|max(?:imum)?|median|mode|range|sum"
        r"|\d+%|(?:1st|3rd)qu|q[13]|iqr|sem?|(?:std|standard)err(?:or)?|na'?s|vars|trimmed|mad"
        r"|(?:confidencelevel|largest|smallest)\(.*\)"
    ),
}
_OF_A_VARIABLE = re.compile(r"(?:sample|population)?(.+?)(?:[(\[][a-z][)\]])?")
_KINDS = {
    "central": r"cent(?:ral|e?red)|aboutthemean",
    "factorial": r"factorial",
    "reduced": r"reduced",
    "normalized": r"normali[sz]ed",
    "standardized": r"standardi[sz]ed",
    "cumulant": r"cumulant",
    "raw": r"raw|noncentral",
}
_SYMBOLS = {
    **dict.fromkeys(["m", "mom", "moment", "mu'"], "raw"),
    **dict.fromkeys(["k", "kappa"], "cumulant"),
    "mu": "mu",
    "n": "normalized",
    "r": "reduced",
    "f": "factorial",
}
_ORDINALS = ("zeroth", "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")
_ORDER = r"(?P<order>\d{1,6}|[kinj])"
_NUMBERED = [
    (re.compile(pattern), kind)
    for pattern, kind in [
        (rf"(?P<name>[a-z']+?)(?:\^?[(\[])?{_ORDER}[)\]]?", ""),
        (rf"(?P<order>\d{{1,6}}|{'|'.join(_ORDINALS)})(?:st|nd|rd|th)?(?P<name>[a-z]+)", ""),
        (rf"e[(\[]?[a-z]\^?{_ORDER}[)\]]?", "raw"),
        (rf"e[(\[]\([a-z]-(?:mu|m1?|mean|ex|e[(\[][a-z][)\]])\)\^?{_ORDER}[)\]]", "central"),
        (rf"mu{_ORDER}'", "raw"),
    ]
]
_UNIT = re.compile(
    r"\s*[(\[]([mnu\xb5\u03bc]?s|sec|seconds|min|minutes|h|hours|days|bytes)\^?[\d\xb2\xb3]?[)\]]$"
)
_SPELLED = str.maketrans(
    {"\u03bc": "mu", "\u03c3": "sigma", "\u03ba": "kappa", "\u2032": "'", "\u2019": "'"}
    | dict.fromkeys(' \t_.{}$\\"`:')
)


def meaning_of(label: str) -> Meaning | None:
    """Return what a label stands for, or None if it is not understood.

    >>> meaning_of("E[X^2]"), meaning_of("Std. Dev."), meaning_of("E[X]^2")
    (Meaning(kind='raw', order=2), Meaning(kind='std', order=2), None)
    """
    if len(label) > 80:
        return None
    key = _key(label if re.fullmatch(r"E[(\[]\w[)\]]", label) else _UNIT.sub("", label))
    bare = found[1] if (found := _OF_A_VARIABLE.fullmatch(key)) else key
    for meaning, pattern in _STATISTICS.items():
        if re.fullmatch(pattern, key) or re.fullmatch(pattern, bare):
            return meaning
    kind, order = _numbered(key)
    return Meaning(kind, int(order)) if kind and order.isdigit() else None


def unit_of(label: str) -> str | None:
    """The unit in a label such as "variance (ms^2)", without its power."""
    found = _UNIT.search(label)
    return found[1] if found else None


def kinds_named(heading: str) -> list[str]:
    """The kinds of moment that a heading of several numbers names, such as "Central moments"."""
    key = _key(heading[:200])
    kind, order = _numbered(key)
    if kind and order.isalpha():
        return [kind]
    words = re.sub("non-?central", "raw", re.sub(r"[a-z]raw", "", heading[:200].casefold()))
    words = words.replace("about the mean", "central")
    return [kind for kind, pattern in _KINDS.items() if re.search(pattern, words)]


def is_order_heading(heading: str) -> bool:
    return bool(re.fullmatch(r"[kinjrp]|(?:moment)?order(?:\(?k\)?)?|power|degree", _key(heading)))


def _key(label: str) -> str:
    powered = re.sub(r"[\xb2\xb3\xb9\u2070-\u2079]+", r"^\g<0>", label.replace("**", "^"))
    key = unicodedata.normalize("NFKC", powered).casefold().translate(_SPELLED)
    return re.sub(r"(?<=[a-z]{2})-(?=[a-z]{4})", "", key)


def _numbered(key: str) -> tuple[str, str]:
    """The kind and the order, which may be a letter, of a label such as m2 or "3rd cumulant"."""
    for pattern, kind in _NUMBERED:
        if (found := pattern.fullmatch(key)) and (kind := kind or _kind_called(found["name"])):
            order = found["order"]
            return kind, str(_ORDINALS.index(order)) if order in _ORDINALS else order
    return "", ""


def _kind_called(name: str) -> str:
    named = (k for k, word in _KINDS.items() if re.fullmatch(f"(?:{word})(?:moment|m)?", name))
    return _SYMBOLS.get(name) or next(named, "")
