"""The answer of `match_map`, and its checker.

The search knows closed forms for the ends of the range. The checker does without them: it asks
where the canonical forms of Bodrog, Heindl, G. Horváth and Telek have valid probabilities.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

from sympy import Expr, FiniteSet, S, Set

from exactph.arithmetic.numbers.domains import to_sympy, to_sympy_all
from exactph.arithmetic.numbers.signs import compare, equal, is_zero, sign, spelled_out
from exactph.arithmetic.text.display import brief
from exactph.distributions.continuous import PH
from exactph.errors import UndecidedError
from exactph.matching.match import match
from exactph.moments.sequence import Moments
from exactph.traffic.map.process import MAP
from exactph.verdicts.certificate import Status
from exactph.verdicts.verdict import Verdict

_STATUS = {"matched": Status.FEASIBLE, "precision": Status.UNDECIDED}


@dataclass(frozen=True, repr=False)
class MAPVerdict:
    """The answer of `match_map`: feasible, infeasible or undecided. It is true only if feasible.

    Attributes
    ----------
    moments, correlation
        What was asked for, as exact numbers.
    reason
        "matched", "moments_infeasible", "correlation_too_low", "correlation_too_high", or
        "precision" for an undecided verdict.
    process
        The exact `MAP`, or None unless feasible.
    bounds
        The range that the correlation misses, if it is too low or too high, and else None.
    """

    moments: Moments
    correlation: Expr
    reason: str
    process: MAP | None = None
    bounds: Set | None = None

    @property
    def status(self) -> Status:
        """One of "feasible", "infeasible" or "undecided"."""
        return _STATUS.get(self.reason, Status.INFEASIBLE)

    def __bool__(self) -> bool:
        return self.status == Status.FEASIBLE

    def verify(self) -> bool:
        """Recheck the reason, the process and the bounds, by another route than the search.

        Returns
        -------
        bool
            False means that the verdict is wrong. An undecided verdict claims nothing.

        Raises
        ------
        UndecidedError
            If irrational numbers hide a zero that the second route needs and cannot prove.
        """
        if self.process is not None:
            return bool(self) and self.bounds is None and self._is_matched_by(self.process)
        if self.reason == "precision":
            return self.bounds is None
        gaps = matched_gaps(self.moments)
        if not gaps.verify():
            return False
        if gaps.distribution is None:
            return self.reason == "moments_infeasible" and self.bounds is None
        if self.bounds is None or not _is_range(self.bounds, gaps.distribution):
            return False
        low, high, is_open = ends(self.bounds)
        if self.reason == "correlation_too_low":
            return compare(self.correlation, low) < 0
        above = compare(self.correlation, high)
        return self.reason == "correlation_too_high" and (above > 0 or (is_open and above == 0))

    def _checks(self) -> Iterator[tuple[str, bool]]:
        if self.process is not None:
            yield "The process is a MAP(2) with the moments and the correlation.", self.verify()
        elif self.status == Status.UNDECIDED:
            yield "The verdict is undecided, and claims no range of correlations.", self.verify()
        else:
            yield f"The reason, {self.reason}, holds for both forms of a MAP(2).", self.verify()

    def _headline(self) -> str:
        return self._lines()[0]

    def _is_matched_by(self, process: MAP) -> bool:
        """A `MAP` is checked to be valid and irreducible when it is built."""
        gap = process.interarrival()
        return (
            process.order <= 2
            and all(equal(gap.moment(k), value) for k, value in enumerate(self.moments, 1))
            and equal(process.autocorrelation(1), self.correlation)
        )

    def _lines(self) -> list[str]:
        asked = f"these 3 moments and the lag-1 correlation {brief(self.correlation)}"
        if self.process is not None:
            name = "a Poisson process" if self.process.order == 1 else "a MAP(2)"
            return [f"Feasible: {name} has {asked}."]
        if self.status == Status.UNDECIDED:
            return [
                f"Undecided: no MAP(2) with {asked} was found, and there may be one.",
                "The values lie on a border or very near one, and no precision told which.",
                "Round them to fractions, and ask again.",
            ]
        if self.bounds is None:
            headline = "Infeasible: no MAP(2) has these 3 moments, whatever the correlation."
            return [headline, *_against_moments(self.moments)]
        return [f"Infeasible: no MAP(2) has {asked}.", *self._against_correlation(self.bounds)]

    def _against_correlation(self, bounds: Set) -> list[str]:
        low, high, is_open = ends(bounds)
        if bounds.is_FiniteSet:
            return [
                "With these moments, the gaps of a MAP(2) are independent.",
                "Pass the correlation 0, or fit more phases to a trace with fit_superposition.",
            ]
        allowed = f"from {brief(low)} to {'below ' if is_open else ''}{brief(high)}"
        is_low = self.reason == "correlation_too_low"
        miss = to_sympy(low - self.correlation if is_low else self.correlation - high)
        cause = "at the upper end the chain would never change its phase"
        if sign(miss):
            cause = f"this one is {brief(miss)} {'below' if is_low else 'above'} that range"
        end = f"correlation_bounds(m).{'inf' if is_low else 'sup'}"
        step = f"The nearest that can be matched is {end}."
        if is_open and not is_low:
            step = f"Pass a correlation a little below {end}."
        return [f"These moments allow correlations {allowed}; {cause}.", step]

    def __str__(self) -> str:
        lines = self._lines()
        if self.process is not None:
            for name, matrix in (("d0", self.process.d0), ("d1", self.process.d1)):
                rows = (f"[{', '.join(map(brief, row))}]" for row in matrix.tolist())
                lines.append(f"  {name} = [{', '.join(rows)}]")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"MAPVerdict(status={self.status!r}, reason={self.reason!r})"

    def _repr_markdown_(self) -> str:
        headline, *rest = (escape(line, quote=False) for line in self._lines())
        shown = [] if self.process is None else [self.process._repr_latex_()]
        return "\n\n".join([f"**{headline}**", *rest, *shown])


def matched_gaps(moments: Moments) -> Verdict[PH]:
    """Decide the law of the gaps. It is a PH(2) without mass at zero, and so an APH(2)."""
    gaps = match(moments, order=2)
    if gaps.status == Status.UNDECIDED:
        raise UndecidedError("the moments lie on a border of APH(2) or very near one; round them")
    return gaps


def ends(bounds: Set) -> tuple[Expr, Expr, bool]:
    """Return the ends of an interval or of one point, and whether the upper end is left out."""
    if bounds.is_Interval:
        return bounds.start, bounds.end, bool(bounds.right_open)
    return bounds.args[0], bounds.args[0], False


def _against_moments(moments: Moments) -> list[str]:
    gaps = matched_gaps(moments)
    cause = gaps._certificate.explain(brief)
    if gaps.least_order is None:
        return [cause, "No number of phases would help: check the moments."]
    return [
        f"Its gaps would be an APH(2) without mass at zero, and none has them. {cause}",
        "match(m, order=2, adjust=True).moments are nearby moments that a MAP(2) has, and "
        'MAP.renewal(match(m, order="any").distribution) keeps these without the correlation.',
    ]


def _is_range(bounds: Set, gap: PH) -> bool:
    """Tell whether these are exactly the correlations that the canonical forms reach.

    Both have D0 = [[-1/x, (1-a)/x], [0, -1/y]], with x >= y in mean gaps. The decays of each form
    reach from 0 to the one place where the probabilities a and b cease to exist. Only x + y and xy
    are used, which the transform gives without a square root.
    """
    if gap.order == 1:
        return bounds == FiniteSet(0)
    constant, linear, square = gap._transform.denominator
    mean = gap.mean()
    total, product = to_sympy_all([-linear / constant / mean, square / constant / mean**2])
    if equal(total, S.One):
        return bounds == FiniteSet(0)
    if not bounds.is_Interval or bounds.left_open or bounds.end is S.Infinity:
        return False
    excess = total - product - 1  # (x - 1) (1 - y)
    least, most = to_sympy_all(spelled_out(end) * (2 + 1 / excess) for end in bounds.args[:2])
    # In the first form, ay and bx are the roots of z^2 - (x + y - 1 + decay) z + xy decay.
    if is_variable := sign(excess) > 0:  # y lies between the roots for every decay below 1
        is_greatest = equal(most, S.One)
    else:  # they are below y until they first meet, and after that complex or above y
        least, most = most, least
        discriminant = to_sympy((total - 1 + most) ** 2 - 4 * product * most)
        is_greatest = compare(most, product - excess) < 0 and is_zero(discriminant)
    # In the second form, bx = 1 - y - decay and ab = -decay.
    if compare(total, S(2)) <= 0:  # b reaches 1 first
        is_least = equal(least, 1 - total)
    else:  # a does, at (y - 1) / (x - 1); the other root here is its reciprocal
        residual = to_sympy(excess * (1 + least) ** 2 + (total - 2) ** 2 * least)
        is_least = compare(least, S.NegativeOne) > 0 and is_zero(residual)
    return is_greatest and is_least and bool(bounds.right_open) == is_variable
