"""The answer on moments: a verdict, its distribution, and what to try next."""

from contextlib import suppress
from typing import Any

import exactph as ep
from exactph.app.answers.inputs import Reading, Upload, pasted_moments, uploaded_samples
from exactph.app.answers.recipes import Recipe, library
from exactph.app.answers.typesetting import entries, exports, number, pictures
from exactph.app.answers.wording import in_page_words, offer, prose, remark
from exactph.app.blocks import Answer, Headline, Offer, PageTable, Paragraph
from exactph.effort import Progress
from exactph.errors import ArgumentError, LimitError
from exactph.verdicts.goodness import Goodness, signed_percent

FROM_SAMPLES = 3


def match_answer(
    progress: Progress,
    given: str | Upload,
    reading: Reading,
    mean: str | None,
    count: int | None,
    family: str,
    order: str,
    tolerance: str,
    budget: int,
) -> Answer:
    remarks: list[str] = []
    if isinstance(given, Upload):
        progress("reading the file", 0)
        samples = uploaded_samples(given, reading, remarks.append)
        moments = library("Moments.from_samples").call(samples, count or FROM_SAMPLES)
        moments = moments.named("moments")
    else:
        moments = _first(pasted_moments(given, reading, mean, remarks.append), count)
    yield from map(remark, remarks)
    progress("matching", 0)
    made = library("match").call(
        moments,
        family,
        order=int(order) if order.isdecimal() and len(order) < 30 else order.lower() or None,
        tolerance=tolerance or None,
        budget=None if budget == 1 else budget,
        progress=progress,
    )
    made, verdict = made.named("verdict"), made.value
    yield Headline(prose(verdict._headline()), verdict.status)
    if verdict:
        yield from _match(verdict, verdict.distribution)
        made = made.attribute("distribution").named("d")
    else:
        progress("looking for what would work", 0)
        yield from causes(verdict)
        yield from _advice(verdict)
    if verdict.status == "undecided":
        yield longer_search("A longer search may decide it.", budget)
    yield exports(made, verdict)


def _first(moments: Recipe, count: int | None) -> Recipe:
    if count is None:
        return moments
    if count > len(moments.value):
        raise ArgumentError(f"{count} moments are to be used, but {len(moments.value)} are given")
    return Recipe(moments.value[:count], f"{moments.code}[:{count}]", moments.lines)


def _match(verdict: "ep.Verdict[Any]", law: ep.ME | ep.MG) -> Answer:
    if verdict.distance:
        yield Paragraph(
            "Its moments are near the given ones, not equal to them: the largest relative "
            f"distance is {number(verdict.distance)}."
        )
    yield from entries(law)
    if (goodness := verdict._goodness) is not None:
        figures = closeness(goodness)
        yield PageTable(list(figures), [list(figures.values())])
        if warning := goodness.warning():
            method = "adph" if law.discrete else "hyper_erlang"
            fact = prose(f"{warning}. A fit can follow the shape and keep three moments.")
            yield Offer(fact, "Fit these data", {"method": method, "moments": 3}, "Fit data")
    with suppress(LimitError):  # a match is worth showing without advice
        yield from _advice(verdict)
    yield from pictures(law, None if goodness is None else verdict)


def causes(verdict: "ep.Verdict[Any]") -> Answer:
    """Say why there is no match: the verdict's message without its headline and its advice."""
    advice = {item.text(shell=False) for item in verdict._advice}
    lines = [line for line in str(verdict).split("\n")[1:] if line not in advice]
    yield Paragraph(prose(in_page_words(" ".join(lines))))


def _advice(verdict: "ep.Verdict[Any]") -> Answer:
    return (offer(item, as_text=("family", "order", "tolerance")) for item in verdict._advice)


def longer_search(fact: str, budget: int) -> Offer:
    return Offer(fact, "Search ten times as long", {"budget": 10 * budget})


def closeness(goodness: Goodness) -> dict[str, str]:
    """How near a model is to its data, by the heading of each figure."""
    errors = {
        f"Error of $m_{k}$": signed_percent(e) for k, e in enumerate(goodness.moment_errors, 1)
    }
    return {"Kolmogorov-Smirnov distance": f"{goodness.ks_distance:.3g}", **errors}
