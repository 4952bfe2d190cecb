"""The library's sentences in the words of the page, which has fields and buttons but no flags."""

import re

from exactph.app.blocks import Answer, Headline, Offer, Paragraph, Remark
from exactph.errors import ExactPHError, UndecidedError
from exactph.verdicts.verdict import Advice

FAMILIES = {
    "aph": "APH: acyclic",
    "ph": "PH: cycles allowed",
    "adph": "ADPH: discrete, acyclic",
    "dph": "DPH: discrete, with cycles",
    "me": "ME: matrix-exponential",
}
FIT_METHODS = {
    "hyper_erlang": "Hyper-Erlang",
    "hyperexponential": "Hyperexponential",
    "cf1": "Acyclic (CF1)",
    "ph": "General PH",
    "ph3": "PH(3)",
    "adph": "Discrete acyclic",
}
# The labels of the fields that messages name by their flags.
FIELDS = {
    "budget": "Search effort",
    "column": "Column",
    "cumulative": "Time stamps",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
    "mean": "Mean",
    "origin": "Clock starts at",
    "skip": "Lines to skip",
    "tolerance": "Tolerance",
}
_FLAG = f"--({'|'.join(FIELDS)})"
_TOLERANCE = r'(?:pass )?tolerance="?([\w.+-]*\w)"?(?: \(or --tolerance \S+\))?'
_PHRASES = {
    r"give the file with --samples": "choose “A data file”",
    r"leave out --mean, or add --normalized|leave out --normalized": "choose “Raw moments”",
    r", or give --mean|; exact=True gives .*|; load_verdict and verify .*": "",
    r"\(low, high\), or on the command line as LOW:HIGH": "low:high",
    r"^width ": "the gap ",
    r"^q is": "a quantile's level is",
    r"^arrival_rate": "the arrival rate",
    r"(give|add) --cumulative": "tick --cumulative",
    r"--method adph": "the discrete method",
    r"give a larger one with budget= \(--budget\)": "give a larger --budget",
    _TOLERANCE: r"a tolerance of \1",
    rf"(?:give |use )?{_FLAG} (point|comma|zero|first|\d+)\b": r"set --\1 to \2",
}


def in_page_words(message: str) -> str:
    """Name fields in place of flags.

    >>> in_page_words("1,5 may be one number or two; give --decimal comma")
    '1,5 may be one number or two; set “Decimal mark” to comma'
    """
    for phrase, instead in _PHRASES.items():
        message = re.sub(phrase, instead, message)
    return re.sub(_FLAG, lambda flag: f"“{FIELDS[flag[1]]}”", message)


def remark(message: str) -> Remark:
    text = in_page_words(message)
    is_word = re.match(r"[a-z]+ ", text)  # and not a file's name, or a symbol such as m2
    return Remark(f"{text[0].upper() + text[1:] if is_word else text}{'.' * (text[-1:] != '.')}")


def refusal(error: ExactPHError, is_answered: bool, has_tolerance: bool) -> Answer:
    if is_answered:
        yield Headline("The rest of the answer cannot be shown.", "undecided")
    elif isinstance(error, UndecidedError):
        yield Headline("This could not be decided.", "undecided")
    else:
        yield Headline("This input cannot be used.", "infeasible")
    yield remark(str(error))
    if has_tolerance and (offered := re.search(_TOLERANCE, str(error))):
        fact = "The entries may have been rounded."
        yield Offer(fact, _action("tolerance", offered[1]).capitalize(), {"tolerance": offered[1]})


def prose(sentence: str) -> str:
    """Return plain text as Markdown, with the names of moments and rates typeset."""
    escaped = re.sub(r"[\\`*_\[\]<>|$~#&]", r"\\\g<0>", sentence)
    escaped = re.sub(r"\bt\^(\d+)\b", r"$t^{\1}$", escaped)
    return re.sub(r"\b([mnr])(\d+)\b", r"$\1_{\2}$", escaped)


def offer(advice: Advice, as_text: tuple[str, ...] = ()) -> Offer | Paragraph:
    """Turn the flags of advice into a button. Fields that are not `as_text` take whole numbers."""
    flags = {
        flag.replace("-", "_"): value
        for flag, value in re.findall(r"--([a-z-]+) (\S+)", advice.in_shell)
    }
    fact = prose(f"{advice.fact}.")
    if not flags:
        return Paragraph(fact)
    label = " and ".join(_action(name, value) for name, value in flags.items())
    settings = {name: value if name in as_text else int(value) for name, value in flags.items()}
    return Offer(fact, label[0].upper() + label[1:], settings)


def _action(name: str, value: str) -> str:
    return {
        "family": f"switch to {value.upper()}",
        "method": f"switch to {FIT_METHODS.get(value)}",
        "order": "allow any number of phases" if value == "any" else f"use {value} phases",
        "max_order": f"allow up to {value} phases",
        "count": "match the mean alone" if value == "1" else f"match the first {value}",
        "moments": f"keep {value} moments",
        "tolerance": "allow for rounding" if value == "printed" else f"allow an error of {value}",
    }[name]
