"""Refusing a labelled column whose labels contradict the way it is about to be read."""

import re

from exactph.arithmetic.text.arrays import labels
from exactph.errors import ArgumentError

_STATISTIC = re.compile(
    r"(?<![a-z])(var(iance)?|std(ev)?|sd|sigma|sem|s?cv|c2|skew(ness)?|kurt(osis)?|median|count)"
    r"(?![a-z])",
    re.IGNORECASE,
)
_NUMBERED = re.compile(r"(n|m|mu|moment|e[\[(]x\^?)[_ ]?([0-9]{1,4})[\])]?", re.IGNORECASE)


def check_moment_labels(values: object, normalized: bool) -> None:
    for order, label in enumerate(labels(values), 1 + normalized):
        numbered = _NUMBERED.fullmatch(label.strip())
        if _STATISTIC.search(label):
            fault = "is no moment; use Moments.from_mean(mean, var=...)"
        elif numbered and (numbered[1].lower() == "n") != normalized:
            fault = f"is a {'raw' if normalized else 'normalized'} moment; use Moments"
            fault += "" if normalized else ".from_normalized"
        elif numbered and int(numbered[2]) != order:
            fault = f"stands in the place of order {order}; list the moments in order, without m0"
        else:
            continue
        raise ArgumentError(
            f"the list of moments has an entry labelled {label[:40]!r}, which {fault}, "
            "or drop the labels with .to_numpy()"
        )


def check_sample_labels(values: object) -> None:
    if (
        hasattr(type(values), "iloc")
        and max(getattr(values, "shape", ())) <= 20
        and {"mean", "std"} <= set(labels(values))
    ):
        raise ArgumentError(
            "the samples are labelled mean and std, so they are a summary; pass the data itself, "
            "or use Moments.from_mean(mean, std=...)"
        )
