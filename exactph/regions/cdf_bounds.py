"""The limits that moments put on a distribution function: Chebyshev, Markov and Stieltjes's.

They are the masses below and up to x of the quadrature rule on [0, oo) that has a node at x.

The rule may have a node at 0, or a vanishing mass far out that adds to the last moment alone.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias, overload

from sympy import Add, Expr, S

from exactph.aliases import NumberLike, VectorLike
from exactph.arithmetic.algebra.hankel import first_nonpositive_minor
from exactph.arithmetic.algebra.polynomials import (
    Polynomial,
    derivative,
    product,
    trimmed,
    value_at,
)
from exactph.arithmetic.algebra.roots import all_real_roots
from exactph.arithmetic.numbers.domains import to_sympy, to_sympy_all
from exactph.arithmetic.numbers.lazy_reals import ExactReal, Root
from exactph.arithmetic.numbers.long_numbers import printable
from exactph.arithmetic.numbers.signs import compare, sign
from exactph.arithmetic.text.intake import entries, exact, is_sequence
from exactph.distributions.evaluation.signatures import Certified
from exactph.distributions.evaluation.transform_values import certified
from exactph.errors import ArgumentError
from exactph.limits import DIGITS
from exactph.moments.sequence import Moments, raw_series

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Probability: TypeAlias = Expr | Certified
Probabilities: TypeAlias = "NDArray[np.object_]"


@overload
def cdf_bounds(
    moments: VectorLike, x: NumberLike, *, digits: int | None = ...
) -> tuple[Probability, Probability]: ...


@overload
def cdf_bounds(
    moments: VectorLike, x: VectorLike, *, digits: int | None = ...
) -> tuple[Probabilities, Probabilities]: ...


def cdf_bounds(
    moments: VectorLike, x: NumberLike | VectorLike, *, digits: int | None = None
) -> tuple[Probability, Probability] | tuple[Probabilities, Probabilities]:
    """Return the infimum and supremum of P(X <= x) over all laws on [0, oo) with these moments.

    Parameters
    ----------
    moments : Moments or sequence
        The raw moments m1, m2, ...
    x : number or sequence
        Where to bound the distribution function.
    digits : int, optional
        Return this many certified digits, as mpmath numbers, in place of exact values.

    Returns
    -------
    low, high : Expr, mpf or ndarray
        The sharp limits, which a law need not attain. A sequence gives two arrays of objects.

    Raises
    ------
    ExactPHError
        If no law on [0, oo) has the moments, or x is not a finite real number.

    Notes
    -----
    The moments and x may be irrational. Where the moments leave only one law, which then has
    finitely many values, both limits are its cdf.

    Examples
    --------
    >>> cdf_bounds([1, 2], 3)
    (4/5, 1)
    >>> print(*cdf_bounds([1, 2, 6, 24, 120], "0.7", digits=5))
    0.17506 0.80108
    """
    digits = None if digits is None else DIGITS.check(digits, "digits")
    limits = CdfLimits(Moments(moments))

    def at(point: object) -> tuple[Probability, Probability]:
        low, high = limits.at(exact(point, "x"))
        if digits is None:
            return _tidied(low), _tidied(high)
        return certified(low, digits), certified(high, digits)

    if not is_sequence(x):
        return at(x)

    import numpy as np

    pairs = np.array([at(point) for point in entries(x, "x")], object).reshape(-1, 2)
    return pairs[:, 0], pairs[:, 1]


def _tidied(masses: Expr) -> Expr:
    return printable(Add(*to_sympy_all(Add.make_args(masses))))


class CdfLimits:
    """The quadrature rules of one moment sequence.

    A rule that meets an odd number of moments has a node at 0, and its other nodes are those of
    the measure t dF(t). `only_law` lists the nodes if the moments leave just one law.
    """

    def __init__(self, moments: Moments) -> None:
        series = raw_series(moments)
        failing = first_nonpositive_minor(series)
        if failing and not failing.terminates:
            cause = (
                f"the Hankel determinant that ends in m{failing.index} is negative"
                if failing.sign
                else f"those up to m{failing.index} leave one law, and a later one is not its own"
            )
            raise ArgumentError(
                f"no distribution on [0, oo) has these moments: {cause}; check them, or give fewer"
            )
        self._terms = series.terms[: failing.index + 1] if failing else series.terms
        self._orthogonal = [_orthogonal(self._terms[shift:]) for shift in (0, 1)]
        self.only_law: list[Expr] | None = None
        if failing:
            shift = failing.index % 2
            self._vanishing = (S.Zero,) * shift + self._orthogonal[shift][-1][0]
            self.only_law = _roots(self._vanishing)

    def at(self, x: Expr) -> tuple[Expr, Expr]:
        if sign(x) < 0:
            return S.Zero, S.Zero
        if self.only_law is not None:
            below = [node for node in self.only_law if compare(node, x) <= 0]
            above = self.only_law[len(below) :]
            mass = self._share(self._vanishing, below, above, S.One)
            return mass, mass
        count = len(self._terms) - 1
        if sign(x) == 0:
            return S.Zero, self._mass(product((S.Zero, S.One), self._kernel(0, x)), [x])
        # Where no rule on [0, oo) meets the last moment, a vanishing mass far out makes it up.
        rule = self._rule(count % 2, x) or self._rule(1 - count % 2, x)
        assert rule is not None
        vanishing, others = rule
        below = [node for node in others if compare(node, x) < 0]
        at_x = self._mass(vanishing, [x])
        low = self._share(vanishing, below, others[len(below) :], to_sympy(1 - at_x))
        return low, low + at_x

    def _rule(self, shift: int, x: Expr) -> tuple[Polynomial, list[Expr]] | None:
        """Return the polynomial of all nodes, and those beside x, if the rule is a law."""
        kernel = self._kernel(shift, x)
        nodes = _roots(kernel)
        vanishing = (S.Zero,) * shift + product((-x, S.One), kernel)
        if nodes and sign(nodes[0]) < shift:
            return None
        if shift and sign(self._mass(vanishing, [S.Zero])) < 0:
            return None
        return vanishing, [S.Zero] * shift + nodes

    def _kernel(self, shift: int, x: Expr) -> Polynomial:
        """The Christoffel-Darboux kernel at x, whose roots are the other nodes."""
        total = [S.Zero] * len(self._orthogonal[shift])
        for polynomial, norm in self._orthogonal[shift]:
            factor = value_at(polynomial, x) / norm
            for k, coefficient in enumerate(polynomial):
                total[k] += factor * coefficient
        return trimmed(to_sympy_all(total))

    def _share(
        self, vanishing: Polynomial, below: list[Expr], above: list[Expr], both: Expr
    ) -> Expr:
        """The mass of the nodes below, by the shorter of two sums."""
        if len(below) <= len(above):
            return self._mass(vanishing, below)
        return both - self._mass(vanishing, above)

    def _mass(self, vanishing: Polynomial, nodes: Sequence[Expr]) -> Expr:
        """The mass of a node is the mean of its Lagrange polynomial."""
        means = to_sympy_all(_mean(vanishing[k:], self._terms) for k in range(1, len(vanishing)))
        slope = derivative(vanishing)
        return Add(*(_quotient(means, slope, node) for node in nodes))


def _quotient(top: Polynomial, bottom: Polynomial, node: Expr) -> Expr:
    if node.has(Root, ExactReal):  # cancelling is slow, and no digit needs it
        above, below = (Add(*(c * node**k for k, c in enumerate(p))) for p in (top, bottom))
        return above / below
    return to_sympy(value_at(top, node) / value_at(bottom, node))


def _orthogonal(terms: Sequence[Expr]) -> list[tuple[Polynomial, Expr]]:
    """Return the monic orthogonal polynomials whose squared norms the moments give, with those."""
    found: list[tuple[Polynomial, Expr]] = []
    for degree in range((len(terms) + 1) // 2):
        polynomial = raised = (S.Zero, *found[-1][0]) if found else (S.One,)
        for earlier, norm in found[-2:]:
            factor = _mean(product(raised, earlier), terms) / norm
            head = to_sympy_all(a - factor * b for a, b in zip(polynomial, earlier, strict=False))
            polynomial = head + polynomial[len(head) :]
        found.append((polynomial, _mean(polynomial, terms[degree:])))
    return found


def _mean(polynomial: Polynomial, terms: Sequence[Expr]) -> Expr:
    return to_sympy(Add(*(c * terms[k] for k, c in enumerate(polynomial))))


def _roots(polynomial: Polynomial) -> list[Expr]:
    roots = all_real_roots(polynomial) if len(polynomial) > 1 else []
    assert roots is not None  # those of a quasi-orthogonal polynomial are real
    return roots
