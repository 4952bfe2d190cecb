"""What `verify` checked, as text or JSON."""

from collections.abc import Iterable, Iterator

from sympy import Expr

from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.signs import rounded
from exactph.arithmetic.text.display import counted, full_text, is_readable
from exactph.cli.reports.verdict import json_value
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.outline import outline
from exactph.files.model import json_text
from exactph.files.verdicts import AnyVerdict
from exactph.moments.tolerance import Printed, Relative
from exactph.realization.canonical import ChangedVerdict
from exactph.traffic.fitting.map2_verdict import MAPVerdict

_LONGEST = 80
_DIGITS = 20
_ROUNDED = "A value after ~ is rounded here. It was checked exactly, as the file holds it."
_UNDECIDED = "Why the verdict is undecided cannot be proved, and was not checked."


def report_checks(verdict: AnyVerdict, checks: list[tuple[str, bool]], as_json: bool) -> None:
    failed = sum(not held for _, held in checks)
    claim, terms = (None, []) if failed else (verdict._headline(), list(_terms(verdict)))
    terms += [_ROUNDED] * any("~" in line for line in terms)
    terms += [_UNDECIDED] * (not failed and verdict.status == "undecided")
    if as_json:
        document = {
            "verified": not failed,
            "claim": claim,
            "terms": terms,
            "moments": [json_value(moment, None) for moment in verdict.moments],
            "checks": [{"statement": statement, "holds": held} for statement, held in checks],
        }
        print(json_text(document))
        return
    if claim:
        print(claim, *terms, sep="\n")
    for statement, held in checks:
        print(f"  {'holds' if held else 'FAILS'}  {statement}")
    print(f"Not verified: {counted(failed, 'check')} failed." if failed else "Verified.")


def _terms(verdict: AnyVerdict) -> Iterator[str]:
    """State all that the claim is about."""
    if isinstance(verdict, MAPVerdict):
        yield f"The moments are {_listed(verdict.moments)}."
        yield f"The correlation is {_shown(verdict.correlation)}."
        return
    law, tolerance = verdict._problem.law, verdict._problem.tolerance
    if isinstance(verdict, ChangedVerdict):
        yield from _law("given distribution", verdict._given)
    if law is None:
        yield f"The moments are {_listed(verdict.moments)}."
    else:
        yield from _law("distribution of the claim", law)
    if verdict._original is not None:
        yield f"They were adjusted from {_listed(verdict.requested)}."
    if isinstance(tolerance, Relative):
        yield f"Each may be off by {_shown(tolerance.distance)} of itself."
    elif isinstance(tolerance, Printed):
        yield (
            f"They were printed, in the {tolerance.view} view, as {_listed(tolerance.values)}, "
            f"and these may be off by {_listed(map(from_fmpq, tolerance.half_units))}."
        )


def _law(name: str, law: Distribution) -> list[str]:
    return [f"The {name}, of type {type(law).__name__}:", *outline(law, _shown)]


def _listed(values: Iterable[Expr]) -> str:
    return ", ".join(map(_shown, values))


def _shown(value: Expr) -> str:
    if (value.is_Rational or is_readable(value)) and len(text := full_text(value)) <= _LONGEST:
        return text
    return f"~{rounded(value, _DIGITS)}"
