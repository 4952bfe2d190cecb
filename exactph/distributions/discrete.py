"""Phase-type and matrix-geometric distributions in discrete time."""

from collections.abc import Iterable
from typing import Any, Self

import sympy
from sympy import Expr, Rational, S

from exactph.arithmetic.algebra.stability import roots_within
from exactph.arithmetic.numbers.domains import to_domain, to_sympy_all
from exactph.arithmetic.numbers.signs import is_zero, sign
from exactph.arithmetic.text.display import brief, counted
from exactph.arithmetic.text.intake import exact
from exactph.distributions.closure import Closed
from exactph.distributions.distribution_functions import DiscreteFunctions
from exactph.distributions.evaluation.transform_values import transform_value
from exactph.distributions.exchange import Exchangeable
from exactph.distributions.representation import checks, shapes
from exactph.distributions.representation.mending import Mending, mended
from exactph.distributions.representation.pair import Representation
from exactph.distributions.representation.reading import read_entry, read_line
from exactph.distributions.representation.transforms import chain_converges
from exactph.distributions.sampling import Sampled
from exactph.errors import ArgumentError, RepresentationError
from exactph.limits import PHASES
from exactph.moments.conversions import raw_from_factorial, rising_factorials


class MG(DiscreteFunctions, Sampled, Closed, Exchangeable):
    """A matrix-geometric pair: P(X > k) = alpha B^k 1, for any B without the eigenvalue 1.

    Nothing checks that its probabilities are non-negative.
    """

    markovian = False

    def _raw_moments(self, count: int) -> tuple[Expr, ...]:
        rising = to_domain(self._series(rising_factorials(1, count)[1:]))
        return to_sympy_all(raw_from_factorial(rising, step=1))

    def pgf(self, z: Any, *, digits: int | None = None) -> Any:
        """Return E[z^X]: exactly at a number or a symbol, as floats for an array."""
        return transform_value(self._pgf, z, "z", digits)

    def mgf(self, t: Any, *, digits: int | None = None) -> Any:
        """Return E[exp(t X)], as `pgf` does; `oo` where it diverges."""
        return transform_value(lambda x: self._pgf(sympy.exp(x)), t, "t", digits)

    def laplace(self, s: Any, *, digits: int | None = None) -> Any:
        """Return E[exp(-s X)], as `pgf` does."""
        return transform_value(lambda x: self._pgf(sympy.exp(-x)), s, "s", digits)

    def _pgf(self, z: Expr) -> Expr:
        if is_zero(z) or self.mass_at_zero == 1:
            return self.mass_at_zero
        if not z.free_symbols and not self._converges(z * sign(z)):
            if sign(z) < 0:
                raise ArgumentError(f"the series of the pgf does not converge at z = {brief(z)}")
            return S.Infinity
        return self._transform_at(1 - 1 / z)

    def _converges(self, radius: Expr) -> bool:
        if self.markovian and sign(radius - 1) <= 0:
            return True
        if self.markovian and self._construction is None:
            return chain_converges(self._pair, 1 - 1 / radius)
        return roots_within(self._transform.denominator, S.One, 1 / radius)

    def __mul__(self, factor: Any) -> Any:
        """Return the law of factor * X, for a whole factor."""
        return DPH.deterministic(_whole(factor, "the factor", least=1)).random_sum(self)

    __rmul__ = __mul__

    def _shifted(self, shift: Any) -> Any:
        steps = _whole(shift, "the shift", least=0)
        return self + DPH.deterministic(steps) if steps else self


class DPH(MG):
    """The number of steps until a Markov chain ends, started by `alpha` and moved by `matrix`.

    `tolerance` mends entries that were rounded, as for `PH`.

    >>> d = DPH(["1/2"], [["1/2"]])
    >>> d.mass_at_zero, d.mean(), d.var()
    (1/2, 1, 2)
    """

    markovian = True

    @classmethod
    def cf1(cls, a: Iterable[Any], p: Iterable[Any], *, tolerance: Any = None) -> Self:
        """Phases in series, entered with probabilities `a`; a step leaves phase i with chance p[i].

        With ascending `p` this is the first canonical form.
        """
        alpha, chances = read_line(a, "a"), read_line(p, "p")
        if len(alpha) != len(chances):
            raise RepresentationError(
                f"a has {counted(len(alpha), 'entry', 'entries')}, but p has {len(chances)}"
            )

        def build(mending: Mending) -> Representation:
            starts, leaving = mending.probabilities(alpha, "a"), mending.chances(chances)
            checks.check_probabilities(starts, "a")
            for i, chance in enumerate(leaving):
                checks.check_success(chance, f"p[{i}]")
            return Representation.in_series(starts, leaving)

        return cls._of(mended(build, tolerance))

    @classmethod
    def geometric(cls, p: Any) -> Self:
        """The number of trials up to the first success: 1, 2, ..."""
        return cls.negative_binomial(1, p)

    @classmethod
    def negative_binomial(cls, k: int, p: Any) -> Self:
        """The number of trials up to the k-th success: k, k + 1, ..."""
        k, (chance,) = PHASES.check(k, "k"), Mending().chances({0: read_entry(p, "p")})
        checks.check_success(chance, "p")
        return cls._of(shapes.parallel_erlangs([S.One], [k], [chance]))

    @classmethod
    def deterministic(cls, k: int) -> Self:
        k = PHASES.check(k, "k", least=0)
        return cls.uniform(k, k)

    @classmethod
    def uniform(cls, low: int, high: int) -> Self:
        """Each of low, ..., high with the same probability."""
        low = PHASES.check(low, "low", least=0)
        high = PHASES.check(high, "high", least=low)
        share, order = Rational(1, high - low + 1), max(high, 1)
        alpha = [share if low <= order - i <= high else S.Zero for i in range(order)]
        return cls._of(Representation.in_series(alpha, [S.One] * order))


def _whole(value: Any, name: str, least: int) -> int:
    number = exact(value, name)
    if not number.is_Integer:
        raise ArgumentError(f"{name} is {brief(number)}; in discrete time it must be whole")
    return PHASES.check(number.p, name, least)
