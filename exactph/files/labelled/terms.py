"""From labelled numbers of any kinds, in any order, to one sequence of moments."""

from collections.abc import Callable, Sequence
from decimal import MAX_PREC, Context, Decimal
from typing import Any, NamedTuple

from sympy import Expr, Rational, S

from exactph.arithmetic.numbers.signs import compare
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import exact
from exactph.arithmetic.text.parsing import quoted
from exactph.errors import ArgumentError
from exactph.files.data.reporting import Reporter
from exactph.moments.sequence import Moments

# For each kind of sequence: the attribute of `Moments` that holds it, the order at which that
# starts, and the constructor that takes the mean and the terms from order 2.
_SEQUENCES: dict[str, tuple[str, int, Callable[[Any, list[Any]], Moments]]] = {
    "raw": ("raw", 1, lambda mean, rest: Moments([mean, *rest])),
    "reduced": ("reduced", 1, lambda mean, rest: Moments.from_reduced([mean, *rest])),
    "factorial": ("factorial", 1, lambda mean, rest: Moments.from_factorial([mean, *rest])),
    "cumulant": ("cumulants", 1, lambda mean, rest: Moments.from_cumulants([mean, *rest])),
    "central": ("central", 1, lambda mean, rest: Moments.from_central([0, *rest], mean)),
    "normalized": ("normalized", 2, lambda mean, rest: Moments.from_normalized(rest, mean)),
}
_KEYWORDS = {
    **{name: name for name in ("var", "std", "cv", "scv", "skewness")},
    **dict.fromkeys(["excess", "pearson"], "kurtosis"),
}
_ALWAYS = {("central", 1): 0, ("normalized", 1): 1, ("cumulant", 0): 0}


class Term(NamedTuple):
    """A number as it was printed, which determines the raw moment of this order."""

    kind: str
    order: int
    text: str
    label: str
    line: int


def moments_of(terms: Sequence[Term], mean: str | None, reporter: Reporter) -> Moments:
    """Take one term for each order, and check that the others agree with it."""
    by_order: dict[int, list[Term]] = {}
    for term in terms:
        if term.order == 0 or (term.kind, term.order) in _ALWAYS:
            _check_constant(term, reporter)
        else:
            by_order.setdefault(term.order, []).append(term)
    if mean is not None:
        line = by_order.get(1, terms)[0].line
        by_order.setdefault(1, []).insert(0, Term("raw", 1, mean, "--mean", line))
    elif 1 not in by_order and all(term.kind == "normalized" for term in terms):
        by_order[1] = [Term("raw", 1, "1", "mean", terms[0].line)]
    for order in range(1, max(by_order, default=1) + 1):
        if order not in by_order:
            later = by_order[min(k for k in by_order if k > order)][0] if by_order else terms[0]
            missing = "the mean" if order == 1 else f"moment {order}"
            raise reporter.error(
                later.line,
                f"{quoted(later.label)} needs {missing}, which the file lacks; add it"
                + (", or give --mean" if order == 1 else ", as no order can be left out"),
            )
    chosen = [min(by_order[order], key=_rounding) for order in sorted(by_order)]
    moments = _joined(chosen, reporter)
    if _one_kind(chosen)[1] and any(map(_rounding, chosen[:-1])):
        reporter.remark(
            f"the kinds are mixed, so only {quoted(chosen[-1].label)} can count as rounded"
        )
    for term in chosen:
        for other in by_order[term.order]:
            if other is not term:
                _check_agreement(chosen[: term.order], other, moments, reporter)
    return moments


def _check_constant(term: Term, reporter: Reporter) -> None:
    always = _ALWAYS.get((term.kind, term.order), 1)
    if exact(term.text) != always:
        raise reporter.error(
            term.line,
            f"{quoted(term.label)} is always {always}, not {quoted(term.text)}; "
            "correct it, or label the mean as m1",
        )


def _one_kind(terms: Sequence[Term]) -> tuple[list[Term], list[Term]]:
    """Split the terms from order 2 into those that one constructor takes, and the others."""
    rest = list(terms[1:])
    if len(rest) > 1 and {rest[0].kind, rest[1].kind} <= {"var", "central", "cumulant", "skewness"}:
        rest[0] = rest[0]._replace(kind="var" if rest[1].kind == "skewness" else rest[1].kind)
    kinds = ["named" if term.kind in _KEYWORDS else term.kind for term in rest]
    count = next((k for k, kind in enumerate(kinds) if kind != kinds[0]), len(rest))
    return rest[:count], rest[count:]


def _joined(terms: Sequence[Term], reporter: Reporter) -> Moments:
    mean, (alike, others) = terms[0].text, _one_kind(terms)
    term = (alike or terms)[0]
    try:
        if term.kind in _KEYWORDS:
            moments = Moments.from_mean(mean, **dict(map(_keyword, alike)))
        else:
            moments = _SEQUENCES[term.kind][2](mean, [each.text for each in alike])
        for term in others:
            moments = _extended(moments, term)
    except ArgumentError as error:
        raise reporter.error(term.line, str(error)) from None
    return moments


def _keyword(term: Term) -> tuple[str, Any]:
    if term.kind != "pearson":
        return _KEYWORDS[term.kind], term.text
    if "/" in term.text:
        return "kurtosis", exact(term.text) - 3
    return "kurtosis", str(Context(MAX_PREC).subtract(Decimal(term.text), 3))


def _extended(moments: Moments, term: Term) -> Moments:
    if term.kind in _SEQUENCES:
        attribute, start, build = _SEQUENCES[term.kind]
        return build(moments[0], [*getattr(moments, attribute)[2 - start :], term.text])
    variance = moments.central[1]
    if term.kind == "skewness":
        return Moments.from_mean(moments[0], var=variance, skewness=term.text)
    fourth = (exact(_keyword(term)[1]) + 3) * variance**2
    return Moments.from_central([*moments.central, fourth], moments[0])


def _rounding(term: Term) -> Expr:
    """Half a unit of the last printed place, relative to the number. Whole numbers are exact."""
    digits = term.text.lower().partition("e")[0]
    if "." not in digits or "/" in term.text:
        return S.Zero
    return S.Half / max(abs(exact(digits.replace(".", ""))), S.One)


def _check_agreement(terms: list[Term], other: Term, moments: Moments, reporter: Reporter) -> None:
    """Excel prints both the variance and the deviation. They may differ by their rounding."""
    *lower, chosen = terms
    used, implied = moments[other.order - 1], _joined([*lower, other], reporter)[-1]
    slack = other.order * sum(map(_rounding, [*terms, other]), Rational(1, 10**15))
    if compare((used - implied) ** 2, (slack * used) ** 2) > 0:
        raise reporter.error(
            other.line,
            f"{quoted(other.label)} gives m{other.order} = {brief(implied)}, but "
            f"{quoted(chosen.label)} gives {brief(used)}; keep one of them",
        )
