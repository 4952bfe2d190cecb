"""A match for any moments inside the Stieltjes cone: a mixture of Erlang laws of one shape.

For shape k the moments are m_i = k (k+1) ... (k+i-1) sum_j w_j tau_j^i, so the weights and the
phase means are the atoms of a classical moment problem. It is solvable for every large enough k
(Johnson and Taaffe).
"""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property, reduce

from sympy import Expr, Rational, S

from exactph.arithmetic.algebra import polynomials
from exactph.arithmetic.algebra.expansions import PartialFractions, summing_to, with_radicals
from exactph.arithmetic.algebra.hankel import first_nonpositive_minor
from exactph.arithmetic.algebra.pade import pade_approximant
from exactph.arithmetic.algebra.roots import all_real_roots
from exactph.arithmetic.algebra.series import RationalFunction, Series
from exactph.arithmetic.numbers.domains import to_domain, to_sympy, to_sympy_all
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.signs import rounded
from exactph.distributions.representation.companion import companion_pair
from exactph.distributions.representation.construction import Construction
from exactph.distributions.representation.pair import Representation
from exactph.distributions.representation.shapes import parallel_erlangs
from exactph.distributions.representation.transforms import transform_at
from exactph.moments.conversions import rising_factorials
from exactph.moments.sequence import Moments, reduced_series


@dataclass(frozen=True)
class ErlangMixture(Construction):
    """Erlang laws of one shape, where `atoms` is sum_j w_j / (1 - x/rate_j)."""

    shape: int
    atoms: RationalFunction

    @property
    def order(self) -> int:
        return self.shape * self.atoms.order

    def pair(self) -> Representation:
        rates = all_real_roots(self.atoms.denominator) or []
        weights = [with_radicals(w) for w in PartialFractions.of(self.atoms.numerator, rates)]
        return parallel_erlangs(
            summing_to(weights, S.One), [self.shape] * len(rates), list(map(with_radicals, rates))
        )

    @cached_property
    def stand_in(self) -> Representation:
        """The same chain of `shape` stages, with the companion matrix of the rates as each rate."""
        block, size = companion_pair(self.atoms), self.atoms.order
        rows = [
            {stage * size + j: value for j, value in row.items()}
            | {(stage + 1) * size + j: -value for j, value in row.items() if stage + 1 < self.shape}
            for stage in range(self.shape)
            for row in block.rows
        ]
        return Representation.of(block.alpha + (S.Zero,) * (self.order - size), rows)

    def at(self, x: Expr) -> Expr:
        return self.transform.at(x) if x.free_symbols else transform_at(self.stand_in, x)

    def series(self, count: int) -> tuple[Expr, ...]:
        rising, factorials = (rising_factorials(base, count - 1) for base in (self.shape, 1))
        terms = zip(to_domain(self.atoms.series(count)), rising, factorials, strict=True)
        return to_sympy_all(term * (top // bottom) for term, top, bottom in terms)

    def _transform(self) -> RationalFunction:
        bottom = reduce(polynomials.product, [self.atoms.denominator] * self.shape)
        top = polynomials.product(bottom, self.series(self.order), self.order)
        return RationalFunction(polynomials.trimmed(top), bottom)


def erlang_mixture(moments: Moments, most: int) -> ErlangMixture | None:
    """Return the mixture of the least shape, or None if that has more than `most` phases.

    A shape that works keeps working as it grows, because Erlang(k) is Erlang(k+1) times a beta
    variable. So the least one is found by doubling and bisection.
    """
    high = 1
    while not _has_atoms(moments, high):
        if high >= most:
            return None
        high = min(2 * high, most)
    shapes = range(high // 2 + 1, high + 1)
    shape = shapes[bisect_left(shapes, True, key=lambda k: _has_atoms(moments, k))]
    series = reduced_series(moments, shape)
    if shape * (len(moments) // 2 + 1) > most and first_nonpositive_minor(series) is None:
        return None  # it has all its branches, which take long to find
    mixture = ErlangMixture(shape, _atoms(series))
    return mixture if mixture.order <= most else None


def _has_atoms(moments: Moments, shape: int) -> bool:
    """Tell whether m_i / (shape)_i are moments of a law on the open half-line."""
    failing = first_nonpositive_minor(reduced_series(moments, shape))
    return failing is None or (failing.terminates and failing.index % 2 == 0)


def _atoms(series: Series) -> RationalFunction:
    fit = pade_approximant(series, by_formulas=False)
    if fit.is_complete:
        return fit.function
    # An even number of moments leaves the next one free, above a bound. Take a short number there.
    count = len(series)
    bound = pade_approximant(Series(series.terms[1:]), by_formulas=False).function.series(count)[-1]
    free = rounded(to_sympy(bound * (1 + Rational(1, count - 2))), 5).as_rational()
    return pade_approximant(Series((*series.terms, from_fmpq(free))), by_formulas=False).function
