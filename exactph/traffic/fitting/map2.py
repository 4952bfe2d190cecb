"""All MAPs of two phases with three given moments. `proofs_checks/map2` proves the formulas.

Time is in mean gaps. The eigenvalues of (-D0)^-1 are `slow` >= `fast`, and those of (-D0)^-1 D1 are
1 and `decay`. A MAP with these eigenvalues is fixed by its two arrival rates. Multiplied by
slow * fast they are called `quiet` and `busy`, and 0 <= quiet <= fast <= busy <= slow.
"""

from functools import cached_property

from sympy import Expr, FiniteSet, Interval, S, Set

from exactph.arithmetic.algebra.formulas import cancellation_safe
from exactph.arithmetic.algebra.roots import all_real_roots, square_root
from exactph.arithmetic.numbers.comparable import with_comparable_ends
from exactph.arithmetic.numbers.domains import to_sympy, to_sympy_all
from exactph.arithmetic.numbers.rationals import all_rational
from exactph.arithmetic.numbers.shortest import short_between
from exactph.arithmetic.numbers.signs import ascending, compare, equal, is_zero, sign, spelled_out
from exactph.moments.sequence import Moments
from exactph.traffic.map.process import MAP


class TwoPhaseArrivals:
    """The MAP(2)s whose gaps have these moments, which must be an APH(2)'s and no exponential's."""

    def __init__(self, moments: Moments) -> None:
        self.mean, m2, m3 = moments
        r2, r3 = m2 / (2 * self.mean**2), m3 / (6 * self.mean**3)
        self.excess = to_sympy(r2 - 1)  # (slow - 1) (1 - fast), which is (scv - 1) / 2
        self.trace = to_sympy((r3 - r2) / self.excess)  # slow + fast
        self.product = to_sympy(self.trace - r2)  # slow * fast
        self.fast, self.slow = _roots(self.trace, self.product)
        self.correlation_per_decay = to_sympy(self.excess / (2 * r2 - 1))

    @cached_property
    def correlations(self) -> Set:
        """The lag-1 correlations. A decay of 1 would split the chain in two, so it is left out."""
        if equal(self.trace, S.One):  # two phases in series, which every gap passes through
            return FiniteSet(0)
        if compare(self.trace, S(2)) <= 0:
            least = 1 - self.trace
        else:
            least = -((1 - self.fast) ** 2) / self.excess
        if is_variable := sign(self.excess) > 0:
            decays = least, S.One
        else:
            mixed = square_root(to_sympy(-self.excess * self.product))
            decays = self.product - self.excess - 2 * mixed, least
        low, high = (cancellation_safe(decay * self.correlation_per_decay) for decay in decays)
        return with_comparable_ends(Interval(low, high, right_open=is_variable))

    def process(self, correlation: Expr) -> MAP:
        """Build a MAP with one of the `correlations`, without square roots wherever that can be."""
        decay = to_sympy(spelled_out(correlation) / self.correlation_per_decay)
        pivot, memory = to_sympy_all([self.trace - 1 + decay, decay * self.product])
        if sign(decay) >= 0:
            # These roots only fence in a fraction, so it does not pay to write them as radicals.
            polynomial = memory, -pivot, S.One
            isolated = all_real_roots(polynomial) if all_rational(polynomial) else None
            low, high = isolated or _roots(pivot, memory)
            below, above = sorted([high, self.fast], key=ascending)
            quiet, busy = _plainest(low, below), _plainest(self.slow, above)
        elif compare(self.trace, S(2)) >= 0 and equal(correlation, self.correlations.start):
            # The only choice, and known without a test for zero.
            quiet, busy = self.fast, self.slow
        else:
            busy = _plainest(self.slow, max(self.fast, pivot - decay * self.slow, key=ascending))
            quiet = to_sympy(memory / (pivot - busy))
        hidden = (
            self.product - quiet * (self.trace - quiet),
            busy * (self.trace - busy) - self.product,
        )
        unit = self.mean * self.product * (busy - quiet)
        d0, d1 = [], []
        for i, level in enumerate([quiet, busy]):
            rates = hidden[i], level * (busy - pivot) + memory, level * (pivot - quiet) - memory
            switch, *arrivals = to_sympy_all(rate / unit for rate in to_sympy_all(rates))
            d0.append({i: to_sympy(-switch - sum(arrivals)), 1 - i: switch})
            d1.append(dict(enumerate(arrivals)))
        return MAP._of(d0, d1)


def _roots(total: Expr, product: Expr) -> tuple[Expr, ...]:
    """Return the two real numbers with this sum and this product, the smaller first."""
    if is_zero(product):
        return S.Zero, total
    discriminant = to_sympy(total**2 - 4 * product)
    spread = S.Zero if is_zero(discriminant) else square_root(discriminant)
    return to_sympy_all([(total - spread) / 2, (total + spread) / 2])


def _plainest(first: Expr, second: Expr) -> Expr:
    """Choose in a closed range: a rational end, which makes a rate zero, or else a fraction."""
    first, second = to_sympy_all([first, second])
    if first.is_Rational or second.is_Rational:
        return first if first.is_Rational else second
    return first if equal(first, second) else short_between(*sorted([first, second], key=ascending))
