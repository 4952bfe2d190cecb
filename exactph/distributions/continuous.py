"""Phase-type distributions in continuous time."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, Self, overload

from sympy import Expr, S

from exactph.aliases import MatrixLike, NumberLike, VectorLike
from exactph.arithmetic.algebra.stability import roots_right_of
from exactph.arithmetic.numbers.signs import sign
from exactph.arithmetic.text.display import counted
from exactph.arithmetic.text.intake import exact, limited
from exactph.distributions.closure import Closed
from exactph.distributions.distribution_functions import ContinuousFunctions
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
from exactph.distributions.representation.reading import read_line, read_vector
from exactph.distributions.representation.transforms import chain_converges
from exactph.distributions.sampling import Sampled
from exactph.distributions.scaling import Scaled
from exactph.errors import RepresentationError
from exactph.limits import PHASES, whole_number
from exactph.moments.conversions import rising_factorials

if TYPE_CHECKING:
    from exactph.distributions.discrete import DPH, MG


class ME(ContinuousFunctions, Sampled, Closed, Exchangeable):
    """A matrix-exponential pair: P(X > t) = alpha exp(T t) 1, for any regular matrix T.

    Nothing checks that its density is non-negative.

    Parameters
    ----------
    alpha : vector
        The initial vector. What it lacks of 1 is the mass at zero.
    matrix : matrix
        The regular matrix T.
    tolerance : number, optional
        The share of its size by which a rounded entry may be mended. A `RoundingWarning` says what
        changed.

    Raises
    ------
    RepresentationError
        If the sizes differ, or the matrix is singular.

    Examples
    --------
    >>> ME([2, -1], [[-1, 0], [0, -2]]).mean()
    3/2
    """

    markovian = False

    if TYPE_CHECKING:

        def __add__(self, other: ME | Literal[0]) -> ME: ...  # type: ignore[override]
        def random_sum(self, count: MG) -> ME: ...  # type: ignore[override]
        def minimal(self, tolerance: NumberLike | None = None) -> ME: ...
        def similar(self, matrix: MatrixLike) -> ME: ...

    def _raw_moments(self, count: int) -> tuple[Expr, ...]:
        return self._series(rising_factorials(1, count)[1:])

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
        >>> PH.erlang(2, 1).laplace(1)
        1/4
        """
        return transform_value(lambda x: self._mgf(-x), s, "s", digits)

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
        >>> PH.erlang(2, 1).mgf("1/2"), PH.erlang(2, 1).mgf(1)
        (4, oo)
        """
        return transform_value(self._mgf, t, "t", digits)

    def _mgf(self, x: Expr) -> Expr:
        if self.mass_at_zero == 1:
            return S.One
        return self._transform_at(x) if x.free_symbols or self._converges(x) else S.Infinity

    def _converges(self, x: Expr) -> bool:
        if self.markovian and sign(x) <= 0:
            return True
        if self.markovian and (self._construction is None or self.is_acyclic):
            return chain_converges(self._pair, x)
        return roots_right_of(self._transform.denominator, x)

    def __mul__(self, factor: NumberLike) -> Self:
        """Return the law of factor * X."""
        value = exact(factor, "the factor", symbols=True)
        checks.check_positive(value, "the factor")
        return self._built(Scaled(self, value))

    __rmul__ = __mul__

    def __truediv__(self, divisor: NumberLike) -> Self:
        value = exact(divisor, "the divisor", symbols=True)
        checks.check_positive(value, "the divisor")
        return self * (1 / value)


class PH(ME):
    """The time until a Markov chain ends: a phase-type distribution.

    Parameters
    ----------
    alpha : vector
        The initial vector. What it lacks of 1 is the mass at zero.
    matrix : matrix
        The generator among the transient phases.
    tolerance : number, optional
        The share of its size by which a rounded entry may be mended. A `RoundingWarning` says what
        changed.

    Raises
    ------
    RepresentationError
        If the entries are not those of a chain that ends.

    Notes
    -----
    With `tolerance`, three things are mended. A negative entry becomes 0; it may be as large as the
    tolerance, for a rate times the largest entry of its row. A row that sums to too much is brought
    to its limit, with each entry moving by the same share of its size. An initial vector that sums
    to nearly 1 is brought to 1 in the same way.

    Decimals that leave a mass at zero as small as their last digits get a `RoundingWarning`. Write
    them as fractions if the mass is meant.

    Examples
    --------
    >>> d = PH([1, 0], [[-2, 2], [0, -2]])
    >>> d == PH.erlang(2, rate=2), d.mean(), d.scv()
    (True, 1, 1/2)
    """

    markovian = True

    if TYPE_CHECKING:

        @overload  # type: ignore[override]
        def __add__(self, other: PH | Literal[0]) -> PH: ...
        @overload
        def __add__(self, other: ME) -> ME: ...
        def __add__(self, other: ME | Literal[0]) -> ME: ...

        @overload  # type: ignore[override]
        def random_sum(self, count: DPH) -> PH: ...
        @overload
        def random_sum(self, count: MG) -> ME: ...
        def random_sum(self, count: MG) -> ME: ...

    @classmethod
    def cf1(cls, p: VectorLike, rates: VectorLike, *, tolerance: NumberLike | None = None) -> Self:
        """Phases in series, entered at phase i with probability p[i].

        With ascending rates this is Cumani's first canonical form.

        Parameters
        ----------
        p, rates : vector
        tolerance : number, optional
            The share of its size by which a rounded entry may be mended.

        Returns
        -------
        PH

        Raises
        ------
        RepresentationError
            If the lengths differ, a rate is not positive, or `p` does not hold probabilities.

        Examples
        --------
        >>> PH.cf1(["1/3", "2/3"], [1, 2])
        PH(["1/3", "2/3"], [[-1, 1], [0, -2]])
        """
        return cls._of(Representation.in_series(*_branches(p, rates, tolerance)))

    @classmethod
    def exponential(cls, rate: NumberLike) -> Self:
        """One phase: the exponential distribution with mean 1 / rate.

        Parameters
        ----------
        rate : number or symbol

        Returns
        -------
        PH

        Raises
        ------
        RepresentationError
            If the rate is not positive.

        Examples
        --------
        >>> PH.exponential(2)
        PH([1], [[-2]])
        """
        return cls.erlang(1, rate)

    @classmethod
    def erlang(cls, k: int, rate: NumberLike) -> Self:
        """The sum of `k` exponentials, each of this rate.

        Parameters
        ----------
        k : int
        rate : number or symbol

        Returns
        -------
        PH

        Raises
        ------
        RepresentationError
            If the rate is not positive.
        LimitError
            If there would be too many phases.

        Examples
        --------
        >>> PH.erlang(2, rate=3)
        PH([1, 0], [[-3, 3], [0, -3]])
        """
        k = PHASES.check(k, "k")
        value = exact(rate, "rate", symbols=True)
        checks.check_positive(value, "rate")
        return cls._of(shapes.parallel_erlangs([S.One], [k], [value]))

    @classmethod
    def hyperexponential(
        cls, p: VectorLike, rates: VectorLike, *, tolerance: NumberLike | None = None
    ) -> Self:
        """With probability p[i], an exponential of rate rates[i].

        Parameters
        ----------
        p, rates : vector
        tolerance : number, optional
            The share of its size by which a rounded entry may be mended.

        Returns
        -------
        PH

        Raises
        ------
        RepresentationError
            If the lengths differ, a rate is not positive, or `p` does not hold probabilities.

        Examples
        --------
        >>> PH.hyperexponential(["1/3", "2/3"], [1, 2])
        PH(["1/3", "2/3"], [[-1, 0], [0, -2]])
        """
        weights, values = _branches(p, rates, tolerance)
        return cls._of(shapes.parallel_erlangs(weights, [1] * len(values), values))

    @classmethod
    def hypoexponential(cls, rates: VectorLike) -> Self:
        """The sum of exponentials of these rates.

        Parameters
        ----------
        rates : vector

        Returns
        -------
        PH

        Raises
        ------
        RepresentationError
            If a rate is not positive.

        Examples
        --------
        >>> PH.hypoexponential([1, 2])
        PH([1, 0], [[-1, 1], [0, -2]])
        """
        values = _rates(rates)
        return cls._of(Representation.in_series(shapes.first_phase(len(values)), values))

    @classmethod
    def coxian(
        cls, rates: VectorLike, p: VectorLike, *, tolerance: NumberLike | None = None
    ) -> Self:
        """Phases in series, where phase i leads on with probability p[i], and otherwise ends.

        Parameters
        ----------
        rates : vector
        p : vector
            One probability for each phase but the last.
        tolerance : number, optional
            The share of its size by which a rounded entry may be mended.

        Returns
        -------
        PH

        Raises
        ------
        RepresentationError
            If the lengths do not fit, or a rate or a probability is out of range.

        Examples
        --------
        >>> PH.coxian([3, 1], ["1/3"])
        PH([1, 0], [[-3, 1], [0, -1]])
        """
        values = _rates(rates)
        given = limited(p, "p", PHASES)
        if len(given) != len(values) - 1:
            raise RepresentationError(
                f"p has {counted(len(given), 'entry', 'entries')}, but "
                f"{counted(len(values), 'rate needs', 'rates need')} {len(values) - 1}: "
                "one for each phase but the last"
            )
        line = read_line(given, "p") if given else {}

        def build(mending: Mending) -> Representation:
            onward = mending.chances(line)
            for i, value in enumerate(onward):
                checks.check_probability(value, f"p[{i}]")
            return shapes.coxian(values, onward)

        return cls._of(mended(build, tolerance))

    @classmethod
    def hyper_erlang(
        cls,
        p: VectorLike,
        k: Iterable[int],
        rates: VectorLike,
        *,
        tolerance: NumberLike | None = None,
    ) -> Self:
        """With probability p[i], an Erlang of k[i] phases, each of rate rates[i].

        Parameters
        ----------
        p, rates : vector
        k : sequence of int
        tolerance : number, optional
            The share of its size by which a rounded entry may be mended.

        Returns
        -------
        PH

        Raises
        ------
        RepresentationError
            If the lengths differ, a rate is not positive, or `p` does not hold probabilities.

        Examples
        --------
        >>> PH.hyper_erlang(["1/2", "1/2"], [1, 2], [1, 4]).mean()
        3/4
        """
        weights, values = _branches(p, rates, tolerance)
        lengths = [whole_number(n, f"k[{i}]") for i, n in enumerate(limited(k, "k", PHASES))]
        checks.check_lengths("k", len(lengths), "p", len(weights))
        PHASES.check(sum(lengths), "the sum of k")
        return cls._of(shapes.parallel_erlangs(weights, lengths, values))


def _rates(rates: VectorLike) -> list[Expr]:
    values = read_vector(rates, "rates")
    for i, value in enumerate(values):
        checks.check_positive(value, f"rates[{i}]")
    return values


def _branches(
    p: VectorLike, rates: VectorLike, tolerance: NumberLike | None
) -> tuple[list[Expr], list[Expr]]:
    weights, values = read_line(p, "p"), _rates(rates)
    checks.check_lengths("p", len(weights), "rates", len(values))
    return checks.checked_probabilities(weights, "p", tolerance), values
