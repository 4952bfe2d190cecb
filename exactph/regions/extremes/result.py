"""What `extremes` returns, and how it reads."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Literal

from flint import fmpq
from sympy import Expr, S

from exactph.arithmetic.numbers.balls import bits_for, midpoint, working_precision
from exactph.arithmetic.numbers.rationals import to_fmpq
from exactph.arithmetic.numbers.signs import accurate_ball
from exactph.arithmetic.text.display import brief, counted
from exactph.distributions.continuous import ME
from exactph.distributions.discrete import DPH
from exactph.verdicts.family import Family
from exactph.verdicts.verdict import Verdict

Outcome = Literal["exact", "bracketed", "unbounded", "budget", "loose"]

_WHY_WIDE = {
    "budget": "The search ended before the width was reached. More budget may help, to 1e-7.",
    "loose": "The proofs for this family are too weak to close the gap.",
}


@dataclass(frozen=True)
class Structure:
    """The shape of the CF1 at which the next moment is stationary. Phase 1 is the slowest.

    Attributes
    ----------
    multiplicities : tuple of int
        The numbers of phases that share a rate, from the slowest rate on.
    entered : tuple of int
        The phases whose initial probability is positive.
    instant : int
        The number of last phases that take no time, as a limit, or in discrete time one step.
    discrete : bool
        Whether time is discrete.
    """

    multiplicities: tuple[int, ...]
    entered: tuple[int, ...]
    instant: int
    discrete: bool

    def __str__(self) -> str:
        groups, first = [], 1
        for size in (*self.multiplicities, self.instant):
            phases = [f"r{k}" for k in range(first, first + size)]
            groups.append(" = ".join(phases if size < 4 else [phases[0], "...", phases[-1]]))
            first += size
        groups[-1] += (" = 1" if self.discrete else " -> oo") * bool(self.instant)
        entered = ", ".join(map(str, self.entered))
        plural = "s" * (len(self.entered) > 1)
        return f"rates {' < '.join(filter(None, groups))}, entered at phase{plural} {entered}"


@dataclass(frozen=True)
class Extreme:
    """One end of the next normalized moment. The true bound lies from `proved` to `attained`.

    Attributes
    ----------
    proved : sympy.Expr
        No member lies beyond this. It is `oo` for an upper end that has no proved bound.
    attained : sympy.Expr or None
        The exact value of the witness, or None if no member was found.
    witness : PH, DPH, ME or None
        A member with exactly the given moments.
    outcome : str
        "exact" if `proved` is the bound itself, "bracketed" if the width is met, "unbounded" if
        the moment is proved to have no upper bound, "budget" if the search ended before the
        width, and "loose" if the family's proofs cannot close the gap.
    structure : Structure or None
        The shape of a stationary point from which `attained` differs only beyond `digits`. At an
        exact end, that of one whose value agrees with the end to 12 digits.
    digits : int
        The digits that were asked for.
    """

    proved: Expr
    attained: Expr | None
    witness: ME | DPH | None
    outcome: Outcome
    structure: Structure | None
    digits: int

    @property
    def width(self) -> Expr:
        """The gap between the two values, as a share of the attained one."""
        if self.attained is None or not self.proved.is_finite:
            return S.Infinity
        return abs(self.proved / self.attained - 1)

    @property
    def proved_digits(self) -> str:
        """The digits with which the decimal expansion of the true bound begins."""
        ends = (self.proved, self.proved if self.outcome == "exact" else self.attained)
        if ends[1] is None or not self.proved.is_finite:
            return ""
        texts = [
            _decimal(_enclosing(end, self.digits, side), self.digits, -1)
            for end in ends
            for side in (-1, 1)
        ]
        whole = {len(text.partition(".")[0]) for text in texts}
        agreed = takewhile(lambda marks: len(set(marks)) == 1, zip(*texts, strict=False))
        shared = "".join(marks[0] for marks in agreed)
        return shared.rstrip(".") if len(whole) == 1 and len(shared) >= min(whole) else ""

    def lines(self, name: str, side: int) -> list[str]:
        """Describe the end in words. Each decimal is rounded so that its statement stays true."""
        title = f"The {'greatest' if side > 0 else 'least'} {name}"
        if self.outcome == "unbounded":
            return [f"{name} has no upper bound."]
        if self.outcome == "exact":
            shape = [f"  A search finds it at {self.structure}."] if self.structure else []
            reached = "" if self.attained == self.proved else ", as a limit"
            is_short = self.proved.is_Rational and self.proved.q < 10**6
            value = str(self.proved) if is_short else f"about {brief(self.proved, self.digits)}"
            return [f"{title} is {value}{reached}.", *shape]
        lines = [f"{title}:"]
        if self.proved.is_finite:
            outer = rounded_towards(self.proved, max(self.digits, 17), side)
            lines.append(f"  No member lies {'above' if side > 0 else 'below'} {outer}.")
        else:
            lines.append("  No upper bound was proved, nor that there is none.")
        if self.attained is None:
            return [*lines, "  No member was found."]
        lines.append(f"  A member reaches {rounded_towards(self.attained, self.digits, -side)}.")
        if self.structure:
            lines.append(f"  It lies next to a law with {self.structure}.")
        if self.proved.is_finite:
            digits = self.proved_digits
            told = f"the true bound begins with {digits}" if digits else "no digit is proved"
            lines.append(f"  The relative gap is {brief(self.width, 2)}, so {told}.")
        return lines if self.outcome == "bracketed" else [*lines, f"  {_WHY_WIDE[self.outcome]}"]


@dataclass(frozen=True)
class Extremes:
    """Brackets for the least and the greatest next normalized moment. `extremes` returns it.

    Attributes
    ----------
    moment : int
        The index k of the moment n_k.
    family : str
        The family of distributions.
    order : int
        The most phases allowed.
    status : str
        Whether the given moments are "feasible", "infeasible" or "undecided".
    lower, upper : Extreme or None
        The two ends, or None where the given moments are infeasible. Each has `proved`,
        `attained`, `witness`, `outcome`, `structure`, `width` and `proved_digits`.
    verdict : Verdict or None
        The verdict on the given moments, where they are not feasible or undecided.
    normalized : tuple of sympy.Expr
        The given moments.

    Examples
    --------
    >>> from exactph import extremes
    >>> found = extremes(["1.2"], order=4)
    >>> found.status, found.lower, found.verdict.least_order
    ('infeasible', None, 5)
    """

    moment: int
    family: str
    order: int
    status: str
    lower: Extreme | None
    upper: Extreme | None
    verdict: Verdict[ME | DPH] | None = None
    normalized: tuple[Expr, ...] = ()

    def __str__(self) -> str:
        name, member = f"n{self.moment}", Family.named(self.family).member(self.order)
        if self.lower is None or self.upper is None:
            return heading(self.normalized, member, is_feasible=False)
        count = counted(self.moment - 1, "moment")
        doubt = [f"It is undecided whether any has the first {count}."] * (
            self.status != "feasible"
        )
        lines = [*doubt, *self.lower.lines(name, -1), *self.upper.lines(name, 1)]
        return "\n  ".join([heading(self.normalized, member, is_feasible=True), *lines])

    __repr__ = __str__


def heading(normalized: Sequence[Expr], member: str, is_feasible: bool) -> str:
    """Repeat the given moments by name, since raw ones are easily given by mistake."""
    given = ", ".join(f"n{k} = {brief(value)}" for k, value in enumerate(normalized, 2))
    if is_feasible:
        return f"For {member}{f' with {given}' * bool(given)}:"
    return (
        f"No n{len(normalized) + 2} is feasible: the given moments are already beyond {member}."
        + f"\nThey were read as normalized moments: {given}." * bool(given)
    )


def rounded_towards(value: Expr, digits: int, side: int) -> str:
    """Write a number that is not negative with so many digits, rounded down (-1) or up (1)."""
    return _decimal(_enclosing(value, digits, side), digits, side).rstrip("0").rstrip(".")


def _enclosing(value: Expr, digits: int, side: int) -> fmpq:
    if value.is_Rational:
        return to_fmpq(value)
    ball = accurate_ball(value, bits := bits_for(digits) + 64)
    with working_precision(2 * bits):
        return midpoint(ball) + side * midpoint(ball.rad())


def _decimal(value: fmpq, digits: int, side: int) -> str:
    places = max(digits - len(value.floor().str()), 0)
    text = (side * (side * value * fmpq(10) ** places).ceil()).str().zfill(places + 1)
    return f"{text[: len(text) - places]}.{text[len(text) - places :]}"
