"""Phase-type and matrix-geometric distributions in discrete time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self, cast, overload

import sympy
from sympy import Expr, Rational, S

from exactph.aliases import MatrixLike, NumberLike, VectorLike
from exactph.arithmetic.algebra.stability import roots_within
from exactph.arithmetic.numbers.domains import to_domain, to_sympy_all
from exactph.arithmetic.numbers.signs import is_zero, sign
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import exact
from exactph.distributions.closure import Closed
from exactph.distributions.distribution_functions import DiscreteFunctions
from exactph.distributions.evaluation.signatures import (
    Argument,
    Result,
    transform,
)
from exactph.distributions.evaluation.transform_values import transform_value
from exactph.distributions.exchange import Exchangeable
from exactph.distributions.representation import checks, shapes
from exactph.distributions.representation.mending import Mending, mended
from exactph.distributions.representation.pair import Representation
from exactph.distributions.representation.reading import read_entry, read_line
from exactph.distributions.representation.transforms import chain_converges
from exactph.distributions.sampling import Sampled
from exactph.errors import ArgumentError
from exactph.limits import PHASES
from exactph.moments.conversions import raw_from_factorial, rising_factorials


class MG(DiscreteFunctions, Sampled, Closed, Exchangeable):
    """A matrix-geometric pair: P(X > k) = alpha B^k 1, for any B without the eigenvalue 1.

    Nothing checks that its probabilities are non-negative.

    Parameters
    ----------
    alpha : vector
        The initial vector. What it lacks of 1 is the mass at zero.
    matrix : matrix
        The matrix B.
    tolerance : number, optional
        The share of its size by which a rounded entry may be mended. A `RoundingWarning` says what
        changed.

    Raises
    ------
    RepresentationError
        If the sizes differ, or the matrix has the eigenvalue 1.

    Examples
    --------
    >>> MG([2, -1], [["1/2", 0], [0, "1/4"]]).mean()
    8/3
    """

    markovian = False

    if TYPE_CHECKING:

        def __add__(self, other: MG | NumberLike) -> MG: ...  # type: ignore[override]
        def random_sum(self, count: MG) -> MG: ...  # type: ignore[override]
        def minimal(self, tolerance: NumberLike | None = None) -> MG: ...
        def similar(self, matrix: MatrixLike) -> MG: ...

    def _raw_moments(self, count: int) -> tuple[Expr, ...]:
        rising = to_domain(self._series(rising_factorials(1, count)[1:]))
        return to_sympy_all(raw_from_factorial(rising, step=1))

    @transform
    def pgf(self, z: Argument, *, digits: int | None = None) -> Result:
        """Return the probability generating function E[z^X].

        Parameters
        ----------
        z : number, symbol or array
        digits : int, optional
            Return this many certified digits, as an mpmath number.

        Returns
        -------
        Expr, mpf or ndarray
            Exact at a number or a symbol, and floats for an array; `oo` where it diverges.

        Raises
        ------
        ArgumentError
            If the series does not converge at a negative `z`.

        Examples
        --------
        >>> DPH.geometric("1/2").pgf("1/2")
        1/3
        """
        return transform_value(self._pgf, z, "z", digits)

    @transform
    def mgf(self, t: Argument, *, digits: int | None = None) -> Result:
        """Return the moment generating function E[exp(t X)].

        Parameters
        ----------
        t : number, symbol or array
        digits : int, optional
            Return this many certified digits, as an mpmath number.

        Returns
        -------
        Expr, mpf or ndarray
            Exact at a number or a symbol, and floats for an array; `oo` where it diverges.

        Raises
        ------
        NumberError
            If an argument is not a real number.

        Examples
        --------
        >>> print(DPH.geometric("1/2").mgf("1/2", digits=10))
        4.693484499
        """
        return transform_value(lambda x: self._pgf(sympy.exp(x)), t, "t", digits)

    @transform
    def laplace(self, s: Argument, *, digits: int | None = None) -> Result:
        """Return the Laplace transform E[exp(-s X)].

        Parameters
        ----------
        s : number, symbol or array
        digits : int, optional
            Return this many certified digits, as an mpmath number.

        Returns
        -------
        Expr, mpf or ndarray
            Exact at a number or a symbol, and floats for an array; `oo` where it diverges.

        Raises
        ------
        NumberError
            If an argument is not a real number.

        Examples
        --------
        >>> print(DPH.geometric("1/2").laplace(1, digits=10))
        0.2253996736
        """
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

    def __mul__(self, factor: NumberLike) -> Self:
        """Return the law of factor * X, for a whole factor."""
        constant = DPH.deterministic(_whole(factor, "the factor", least=1))
        return cast(Self, constant.random_sum(self))

    __rmul__ = __mul__

    def _shifted(self, shift: NumberLike) -> Self:
        steps = _whole(shift, "the shift", least=0)
        return cast(Self, self + DPH.deterministic(steps)) if steps else self


class DPH(MG):
    """The number of steps until a Markov chain ends: a discrete phase-type distribution.

    Parameters
    ----------
    alpha : vector
        The initial vector. What it lacks of 1 is the mass at zero.
    matrix : matrix
        The transition probabilities among the transient phases.
    tolerance : number, optional
        The share of its size by which a rounded entry may be mended. A `RoundingWarning` says what
        changed.

    Raises
    ------
    RepresentationError
        If the entries are not those of a chain that ends.

    Examples
    --------
    >>> d = DPH(["1/2"], [["1/2"]])
    >>> d.mass_at_zero, d.mean(), d.var()
    (1/2, 1, 2)
    """

    markovian = True

    if TYPE_CHECKING:

        @overload  # type: ignore[override]
        def __add__(self, other: DPH | NumberLike) -> DPH: ...
        @overload
        def __add__(self, other: MG) -> MG: ...
        def __add__(self, other: MG | NumberLike) -> MG: ...

        @overload  # type: ignore[override]
        def random_sum(self, count: DPH) -> DPH: ...
        @overload
        def random_sum(self, count: MG) -> MG: ...
        def random_sum(self, count: MG) -> MG: ...

    @classmethod
    def cf1(cls, a: VectorLike, p: VectorLike, *, tolerance: NumberLike | None = None) -> Self:
        """Phases in series, entered with probabilities `a`; a step leaves phase i with chance p[i].

        With ascending `p` this is the first canonical form of Bobbio, Horváth, Scarpa and Telek,
        "Acyclic discrete phase type distributions: properties and a parameter estimation
        algorithm".

        Parameters
        ----------
        a, p : vector
        tolerance : number, optional
            The share of its size by which a rounded entry may be mended.

        Returns
        -------
        DPH

        Raises
        ------
        RepresentationError
            If the lengths differ, or a probability is out of range.

        Examples
        --------
        >>> DPH.cf1([1, 0], ["1/3", "1/2"]).mean()
        5
        """
        alpha, chances = read_line(a, "a"), read_line(p, "p")
        checks.check_lengths("a", len(alpha), "p", len(chances))

        def build(mending: Mending) -> Representation:
            starts, leaving = mending.probabilities(alpha, "a"), mending.chances(chances)
            checks.check_probabilities(starts, "a")
            for i, chance in enumerate(leaving):
                checks.check_success(chance, f"p[{i}]")
            return Representation.in_series(starts, leaving)

        return cls._of(mended(build, tolerance))

    @classmethod
    def geometric(cls, p: NumberLike) -> Self:
        """The number of trials up to the first success: 1, 2, ...

        Parameters
        ----------
        p : number or symbol
            The probability of success.

        Returns
        -------
        DPH

        Raises
        ------
        RepresentationError
            If `p` is not in (0, 1].

        Examples
        --------
        >>> DPH.geometric("1/4").mean()
        4
        """
        return cls.negative_binomial(1, p)

    @classmethod
    def negative_binomial(cls, k: int, p: NumberLike) -> Self:
        """The number of trials up to the k-th success: k, k + 1, ...

        Parameters
        ----------
        k : int
        p : number or symbol
            The probability of success.

        Returns
        -------
        DPH

        Raises
        ------
        RepresentationError
            If `p` is not in (0, 1].

        Examples
        --------
        >>> DPH.negative_binomial(3, "1/4").mean()
        12
        """
        k, (chance,) = PHASES.check(k, "k"), Mending().chances({0: read_entry(p, "p")})
        checks.check_success(chance, "p")
        return cls._of(shapes.parallel_erlangs([S.One], [k], [chance]))

    @classmethod
    def deterministic(cls, k: int) -> Self:
        """The constant k, in k phases.

        Parameters
        ----------
        k : int

        Returns
        -------
        DPH

        Raises
        ------
        ArgumentError
            If `k` is not a whole number from 0 up.

        Examples
        --------
        >>> DPH.deterministic(2)
        DPH([1, 0], [[0, 1], [0, 0]])
        """
        k = PHASES.check(k, "k", least=0)
        return cls.uniform(k, k)

    @classmethod
    def uniform(cls, low: int, high: int) -> Self:
        """Each of low, ..., high with the same probability.

        Parameters
        ----------
        low, high : int

        Returns
        -------
        DPH

        Raises
        ------
        ArgumentError
            Unless they are whole numbers with 0 <= low <= high.

        Examples
        --------
        >>> DPH.uniform(1, 6).mean()
        7/2
        """
        low = PHASES.check(low, "low", least=0)
        high = PHASES.check(high, "high", least=low)
        share, order = Rational(1, high - low + 1), max(high, 1)
        alpha = [share if low <= order - i <= high else S.Zero for i in range(order)]
        return cls._of(Representation.in_series(alpha, [S.One] * order))


def _whole(value: NumberLike, name: str, least: int) -> int:
    number = exact(value, name)
    if not number.is_Integer:
        raise ArgumentError(f"{name} is {brief(number)}; in discrete time it must be whole")
    return PHASES.check(number.p, name, least)
