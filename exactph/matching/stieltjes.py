"""Certificates from the Stieltjes conditions on the raw moments."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Expr, S

from exactph.arithmetic.display import Show, counted
from exactph.arithmetic.fields import finished
from exactph.arithmetic.hankel import Minor, first_nonpositive_minor, minor, minor_sign
from exactph.forms.verdict import Certificate, Question, Status
from exactph.moments.sequence import Moments, raw_series


@dataclass(frozen=True)
class FailedMinor(Certificate):
    """A Hankel determinant of the raw moments that is not positive.

    A law with infinitely many values makes them all positive, so this rules out every order.
    """

    moments: Moments
    failing: Minor

    @property
    def reason(self) -> str:
        return "discrete_law" if self.failing.terminates else "not_moments"

    @property
    def forbids_every_order(self) -> bool:
        return True

    def proves(self, question: Question) -> bool:
        index = self.failing.index
        return (
            index <= len(question.moments)
            and minor_sign(raw_series(question.moments), index) == self.failing.sign <= 0
        )

    def witness(self) -> Mapping[str, Any]:
        series, k = raw_series(self.moments), self.failing.index
        value = minor(series, k)
        cofactor = minor(series, k - 2) if k > 1 else S.One
        bound: Expr = finished(self.moments[k - 1] - value / cofactor)
        return {"moment": k, "minor": value, "lower_bound": bound}

    def explain(self, show: Show) -> str:
        k = self.failing.index
        if self.failing.terminates:
            values = k // 2 + k % 2
            law = "a deterministic law" if values == 1 else f"a law with {values} values"
            return f"Only {law} has them: the Hankel determinant that ends in m{k} is 0."
        if self.failing.sign == 0:
            return (
                f"No distribution has them: the first {counted(k, 'moment')} leave only one law, "
                "and the later ones are not its moments."
            )
        bound = show(self.witness()["lower_bound"])
        given = f"with the moments before it, m{k}" if k > 1 else "m1"
        return (
            f"No distribution has them: {given} must be at least {bound}, "
            f"and it is {show(self.moments[k - 1])}."
        )


def failed_minor(moments: Moments) -> FailedMinor | None:
    failing = first_nonpositive_minor(raw_series(moments))
    return None if failing is None else FailedMinor(moments, failing)


@dataclass(frozen=True)
class Open(Certificate):
    """No answer. All that is claimed is that the first `sound` moments belong to some PH."""

    status = Status.UNDECIDED
    code: str
    cause: str
    sound: int

    @property
    def reason(self) -> str:
        return self.code

    def proves(self, question: Question) -> bool:
        series = raw_series(question.moments)
        return self.sound < len(series) and all(
            minor_sign(series, index) > 0 for index in range(self.sound + 1)
        )

    def explain(self, show: Show) -> str:
        return self.cause
