"""Mending a negative initial probability by phases whose poles cancel.

A phase of rate mu, put after phase j of a canonical form, turns the initial vector p into

    q_i = p_i (1 - rate_i / mu) + p_(i-1) rate_(i-1) / mu   for i <= j,
    q_(j+1) = p_j rate_j / mu,   and the later entries unchanged.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flint import arb
from sympy import Expr, Rational, S

from exactph.arithmetic.algebra.formulas import cancellation_safe
from exactph.arithmetic.numbers.balls import working_precision
from exactph.arithmetic.numbers.shortest import short_between
from exactph.arithmetic.numbers.signs import accurate_ball, ascending, compare, sign
from exactph.arithmetic.text.display import Show
from exactph.forms.cf1 import CF1
from exactph.verdicts.obstacles import NegativeProbability
from exactph.verdicts.problem import FeasibilityProblem

_MOST_EXTRA = 400
_GRID = [Rational(k, 8) for k in (8, 9, 10, 12, 14, 16, 20, 24, 32, 48, 64, 128, 256, 1024, 4096)]


def one_phase_range(form: CF1, discrete: bool) -> tuple[Expr, Expr] | None:
    """Return the least and the greatest rate of one mending phase, or None if there is none.

    The phase must come after every negative entry. Each q_i >= 0 is then linear in mu.
    """
    p, rates = form.probabilities, form.rates or []
    lower, upper = [], [S.One] if discrete else []
    for i in range(len(p)):
        if sign(p[i]) < 0:
            if not 0 < i < len(p) - 1 or sign(p[i - 1]) <= 0 or sign(p[i + 1]) <= 0:
                return None
            upper.append(rates[i] - p[i - 1] * rates[i - 1] / p[i])
            lower.append(rates[i + 1] - p[i] * rates[i] / p[i + 1])
    low, high = max(lower, key=ascending), min(upper, key=ascending)
    return (low, high) if compare(low, high) <= 0 else None


def with_one_extra_phase(form: CF1, discrete: bool) -> CF1 | None:
    ends = one_phase_range(form, discrete)
    if ends is None:
        return None
    rate = short_between(*ends) if compare(*ends) else cancellation_safe(ends[0])
    return CF1(form.function, (rate,))


def with_extra_phases(form: CF1, discrete: bool, most: float) -> CF1 | None:
    """Search for the fewest copies of one fast rate that mend the form, up to `most` of them."""
    p, rates = (
        [accurate_ball(x, 128).mid() for x in part]
        for part in (form.probabilities, form.rates or [])
    )
    trials = []
    for rate in _trial_rates((form.rates or [])[-1], discrete):
        if count := _copies_needed(p, rates, rate, int(min(most, _MOST_EXTRA))):
            trials.append((count, rate))
    for count, rate in sorted(trials)[:3]:
        mended = CF1(form.function, (rate,) * count)
        if mended.negative_place is None:
            return mended
    return None


def _trial_rates(fastest: Expr, discrete: bool) -> Iterator[Expr]:
    base = fastest if fastest.is_Rational else short_between(fastest, fastest * Rational(101, 100))
    yield from (base * step for step in _GRID if not discrete or base * step < 1)
    if discrete:
        yield S.One


def _copies_needed(p: list[arb], rates: list[arb], extra: Expr, most: int) -> int:
    """Propose a count, from midpoints: each copy settles one more entry behind the old phases."""
    with working_precision(128):
        shares = [rate * extra.q / extra.p for rate in rates]
        for count in range(1, most + 1):
            if p[-1] < 0:
                break
            moved = [value * share for value, share in zip(p, shares, strict=True)]
            p = [
                (value - out + into).mid()
                for value, out, into in zip(p, moved, [0, *moved], strict=False)
            ]
            if all(value >= 0 for value in p):
                return count
    return 0


@dataclass(frozen=True)
class OneExtraPhaseFails(NegativeProbability):
    """The canonical form is improper, and so is every form with one phase more."""

    def refutes_up_to(self, problem: FeasibilityProblem) -> float:
        return min(self.function.order + 1, problem.forced_up_to(self.function.order))

    def _is_improper(self, problem: FeasibilityProblem) -> bool:
        """Try each rate at which an entry changes sign: a closed range of rates ends in one."""
        if not super()._is_improper(problem):
            return False
        p, rates = self.form.probabilities, self.form.rates or []
        ends = [rates[i] - p[i - 1] * rates[i - 1] / p[i] for i in range(1, len(p)) if sign(p[i])]
        allowed = (
            mu
            for mu in (*ends, *rates, S.One)
            if sign(mu) > 0 and not (problem.discrete and sign(mu - 1) > 0)
        )
        return all(any(sign(q) < 0 for q in _inserted(p, rates, mu)) for mu in allowed)

    def explain(self, show: Show) -> str:
        return f"{super().explain(show)} No rate for one extra phase mends that."


def _inserted(p: Sequence[Expr], rates: Sequence[Expr], extra: Expr) -> list[Expr]:
    before = sum(compare(rate, extra) <= 0 for rate in rates)
    moved = [value * rate / extra for value, rate in zip(p[:before], rates, strict=False)]
    kept = [value - out for value, out in zip(p, moved, strict=False)]
    return [a + b for a, b in zip([*kept, S.Zero], [S.Zero, *moved], strict=True)] + list(
        p[before:]
    )
