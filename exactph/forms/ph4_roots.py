"""The real roots of a small polynomial that may have complex ones too."""

from functools import cached_property
from itertools import pairwise

from sympy import Expr

from exactph.arithmetic.algebra.polynomials import (
    Polynomial,
    derivative,
    divide,
    squarefree_factors,
)
from exactph.arithmetic.algebra.roots import RealRoots, exact_root, visible_factors
from exactph.arithmetic.algebra.series import integer_polynomial
from exactph.arithmetic.numbers.isolation import real_roots
from exactph.arithmetic.numbers.rationals import all_rational
from exactph.arithmetic.numbers.signs import ascending, sign


class SomeRealRoots(RealRoots):
    """The real roots, in ascending order, of a polynomial without repeated roots."""

    name = "some_real_roots"

    @cached_property
    def _count(self) -> int:
        """Count them by Sturm's theorem."""
        chain = [self.inputs[0], derivative(self.inputs[0])]
        while len(chain[-1]) > 1:
            chain.append(tuple(-value for value in divide(*chain[-2:])[1]))
        ends = [(sign(part[-1]), len(part) % 2) for part in chain if part]
        return sum(a * b for (a, odd), (b, other) in pairwise(ends) if odd != other)

    def __len__(self) -> int:
        return self._count


def distinct_real_roots(polynomial: Polynomial) -> list[tuple[Expr, int]]:
    """Return each real root with its multiplicity, in ascending order."""
    if all_rational(polynomial):
        return [(exact_root(x), count) for x, count in real_roots(integer_polynomial(polynomial))]
    found: list[tuple[Expr, int]] = []
    for squarefree, count in squarefree_factors(polynomial):
        for factor in visible_factors(squarefree):
            if all_rational(factor):
                roots = [root for root, _ in distinct_real_roots(factor)]
            else:
                roots = [-factor[0]] if len(factor) == 2 else SomeRealRoots(factor).members()
            found += [(root, count) for root in roots]
    return sorted(found, key=lambda item: ascending(item[0]))
