"""The `Moments` class: one sequence, seen as raw, normalized, reduced and other moments."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal, overload

from sympy import Expr, S

from exactph.aliases import NumberLike, VectorLike
from exactph.arithmetic.algebra.hankel import first_nonpositive_minor, minor
from exactph.arithmetic.algebra.pade import PadeApproximant, pade_approximant
from exactph.arithmetic.algebra.series import Series
from exactph.arithmetic.numbers.domains import Number, to_domain, to_sympy_all
from exactph.arithmetic.numbers.long_numbers import printable
from exactph.arithmetic.numbers.rationals import all_rational
from exactph.arithmetic.numbers.signs import equal, is_zero, rounded
from exactph.arithmetic.text.display import brief, counted, latex_number, literal
from exactph.arithmetic.text.half_units import half_units
from exactph.arithmetic.text.intake import exact, exact_all, limited
from exactph.errors import ArgumentError, RoundingWarning
from exactph.limits import MOMENTS, Limit
from exactph.moments import conversions
from exactph.moments.empirical import empirical_moments
from exactph.moments.labels import check_moment_labels
from exactph.moments.least_squares import nearby_moments
from exactph.moments.tolerance import Printed, read_tolerance, relative_distance
from exactph.moments.views import VIEWS, shape_arguments

if TYPE_CHECKING:
    from exactph.moments.empirical_law import Observed

_ADVISED_MOMENTS = 41


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Moments(Sequence[Expr]):
    """The raw moments m1, m2, ... of a non-negative random variable, held exactly.

    It is a sequence of those moments, so `m[0]` is the mean and `m[:3]` the first three.

    Parameters
    ----------
    raw
        E[X], E[X^2], ... Text such as "7/50" is exact, and a float means its shortest decimal.
        Symbols are allowed.

    Raises
    ------
    ExactPHError
        If there is no moment, a value is not a finite real number, or there are more than 1,023.

    Examples
    --------
    >>> m = Moments(["1", "42/25", "61614/15625"])
    >>> m.normalized
    (42/25, 1467/625)
    >>> Moments.from_normalized(m.normalized) == m
    True
    """

    raw: tuple[Expr, ...]
    _observed: "Observed | None" = None  # the sample that the moments were taken from

    def __init__(self, raw: VectorLike) -> None:
        if not isinstance(raw, Moments):
            raw = Moments._stated("raw", _listed(raw), lambda k: f"moment m{k + 1}")
        vars(self).update(vars(raw))

    @classmethod
    def _of(
        cls, raw: Iterable[Expr], printed: Printed | None = None, observed: "Observed | None" = None
    ) -> "Moments":
        """Wrap values that are exact already."""
        moments = object.__new__(cls)
        vars(moments).update(raw=tuple(map(printable, raw)), _printed=printed, _observed=observed)
        return moments

    @classmethod
    def _stated(cls, view: str, given: list[object], name: Callable[[int], str]) -> "Moments":
        """Read values of one of the `VIEWS`, and remember the digits that they were given to."""
        values = exact_all(given, name, symbols=True)
        if view != "raw":
            raw = _convert(VIEWS[view].to_raw, values)
        else:  # a fraction is printable as it is read
            raw = values if all_rational(values) else tuple(map(printable, values))
        moments = object.__new__(cls)
        vars(moments).update(raw=raw, _given=(view, given, values))
        return moments

    @cached_property
    def _printed(self) -> Printed | None:
        """The digits that the moments were given to, unless all are exact."""
        view, given, values = vars(self)["_given"]
        return Printed(view, values, half_units(given, values)).first(len(values))

    @classmethod
    def from_mean(
        cls,
        mean: NumberLike,
        *,
        scv: NumberLike | None = None,
        cv: NumberLike | None = None,
        var: NumberLike | None = None,
        std: NumberLike | None = None,
        skewness: NumberLike | None = None,
        kurtosis: NumberLike | None = None,
    ) -> "Moments":
        """Build up to four moments from the mean, one measure of spread, and the shape.

        Parameters
        ----------
        mean
            A positive number.
        scv, cv, var, std
            At most one of the squared coefficient of variation, the coefficient of variation, the
            variance and the standard deviation.
        skewness
            The third standardised moment. It needs a measure of spread.
        kurtosis
            The excess kurtosis, which is 0 for a normal law. It needs the skewness.

        Returns
        -------
        Moments
            One moment for each value that is given.

        Raises
        ------
        ExactPHError
            If two measures of spread are given, one is negative, or a lower order is missing.

        Examples
        --------
        >>> Moments.from_mean(2, scv="1/3")
        Moments([2, "16/3"])
        >>> Moments.from_mean(1, std=1, skewness=2, kurtosis=6)
        Moments([1, 2, 6, 24])
        """
        view, named = shape_arguments(mean, (scv, cv, var, std), skewness, kurtosis)
        return cls._stated(view, [*named.values()], [*named].__getitem__)

    @classmethod
    def from_distribution(cls, law: object, count: int = 3) -> "Moments":
        """Take the first moments of a law from scipy.stats, from sympy.stats or from exactph.

        Parameters
        ----------
        law
            A distribution on [0, oo). The moments of a sympy variable are exact.
        count
            The number of moments.

        Returns
        -------
        Moments
            The raw moments of orders 1 to `count`.

        Raises
        ------
        ExactPHError
            If the law takes negative values, or one of the moments is infinite.

        Examples
        --------
        >>> import scipy.stats
        >>> Moments.from_distribution(scipy.stats.expon(scale=2), count=3)
        Moments([2, 8, 48])
        """
        from exactph.moments.laws import law_moments

        return cls(law_moments(law, MOMENTS.check(count, "count")))

    @classmethod
    def from_normalized(cls, normalized: VectorLike, mean: NumberLike = 1) -> "Moments":
        """Build from n2, n3, ..., where n_k = m_k / (m_(k-1) m_1), and the mean.

        Parameters
        ----------
        normalized
            n2, n3, ..., which do not depend on the unit of time.
        mean
            The first moment.

        Returns
        -------
        Moments
            The raw moments from m1.

        Raises
        ------
        ExactPHError
            If a value is not a finite real number, or there are more than 1,023.

        Examples
        --------
        >>> Moments.from_normalized([2, 3], mean=2)
        Moments([2, 8, 48])
        """
        limit = Limit(MOMENTS.most - 1, "normalized moments")
        given = [mean, *limited(normalized, "the list of moments", limit)]
        check_moment_labels(normalized, normalized=True)
        return cls._stated("normalized", given, _after_mean("normalized moment n{}"))

    @classmethod
    def from_reduced(cls, reduced: VectorLike) -> "Moments":
        """Build from r1, r2, ..., where r_k = m_k / k!.

        Parameters
        ----------
        reduced
            The reduced moments from order 1.

        Returns
        -------
        Moments
            The raw moments of the same orders.

        Raises
        ------
        ExactPHError
            If a value is not a finite real number, or there are more than 1,023.

        Examples
        --------
        >>> Moments.from_reduced([1, 1, 1])
        Moments([1, 2, 6])
        """
        return cls._stated("reduced", _listed(reduced), lambda k: f"reduced moment r{k + 1}")

    @classmethod
    def from_factorial(cls, factorial: VectorLike) -> "Moments":
        """Build from E[X], E[X(X-1)], E[X(X-1)(X-2)], ...

        Parameters
        ----------
        factorial
            The factorial moments from order 1.

        Returns
        -------
        Moments
            The raw moments of the same orders.

        Raises
        ------
        ExactPHError
            If a value is not a finite real number, or there are more than 1,023.

        Examples
        --------
        >>> Moments.from_factorial([2, 4, 8])
        Moments([2, 6, 22])
        """
        return cls._stated("factorial", _listed(factorial), lambda k: f"factorial moment f{k + 1}")

    @classmethod
    def from_central(cls, central: VectorLike, mean: NumberLike) -> "Moments":
        """Build from the central moments, which start at order 1: 0, the variance, ...

        Parameters
        ----------
        central
            E[(X - mean)^k] from k = 1.
        mean
            The first moment.

        Returns
        -------
        Moments
            The raw moments of the same orders.

        Raises
        ------
        ExactPHError
            If the first central moment is not 0, or a value is not a finite real number.

        Examples
        --------
        >>> Moments.from_central([0, 1, 2], mean=1)
        Moments([1, 2, 6])
        """
        first, *others = _listed(central)
        if not is_zero(first := exact(first, "central moment 1", symbols=True)):
            raise ArgumentError(
                f"central moment 1 is always 0, not {brief(first)}: put a 0 before the variance"
            )
        return cls._stated("central", [mean, *others], _after_mean("central moment {}"))

    @classmethod
    def from_cumulants(cls, cumulants: VectorLike) -> "Moments":
        """Build from the cumulants: the mean, the variance, ...

        Parameters
        ----------
        cumulants
            The cumulants from order 1.

        Returns
        -------
        Moments
            The raw moments of the same orders.

        Raises
        ------
        ExactPHError
            If a value is not a finite real number, or there are more than 1,023.

        Examples
        --------
        >>> Moments.from_cumulants([1, 1, 2])
        Moments([1, 2, 6])
        """
        return cls._stated("cumulants", _listed(cumulants), lambda k: f"cumulant {k + 1}")

    @classmethod
    def from_samples(cls, values: VectorLike, count: int = 5) -> "Moments":
        """Take the first empirical moments, exactly.

        Parameters
        ----------
        values
            The observations, which are read once, so a stream will do.
        count
            The number of moments.

        Returns
        -------
        Moments
            The means of the first `count` powers of the values. They remember the sample's cdf, so
            that a match can say how well it follows that.

        Raises
        ------
        ExactPHError
            If there is no value, or one is negative or not a number.

        Examples
        --------
        >>> Moments.from_samples([1, 2, 3], count=2)
        Moments([2, "14/3"])
        """
        from exactph.moments.empirical_law import COMPARED_MOMENTS, Observed, Sketch

        count, sketch = MOMENTS.check(count, "count"), Sketch()
        raw = empirical_moments(values, max(count, COMPARED_MOMENTS), observe=sketch.add)
        law = sketch.law()
        return cls._of(raw[:count], None, Observed(law, raw[:COMPARED_MOMENTS]) if law else None)

    @cached_property
    def normalized(self) -> tuple[Expr, ...]:
        """n2, n3, ..., where n_k = m_k / (m_(k-1) m_1)."""
        for order, value in enumerate(self.raw[:-1], 1):
            if is_zero(value):
                raise ArgumentError(f"the normalized moments divide by m{order}, which is 0")
        return _convert(conversions.normalized_from_raw, self.raw)

    @cached_property
    def reduced(self) -> tuple[Expr, ...]:
        """r1, r2, ..., where r_k = m_k / k!."""
        return tuple(map(printable, reduced_series(self).terms[1:]))

    @cached_property
    def factorial(self) -> tuple[Expr, ...]:
        """E[X], E[X(X-1)], E[X(X-1)(X-2)], ..."""
        return _convert(conversions.factorial_from_raw, self.raw)

    @cached_property
    def central(self) -> tuple[Expr, ...]:
        """E[(X - m1)^k] from k = 1: 0, the variance, ..."""
        return _convert(lambda raw: conversions.shifted(raw, -raw[0]), self.raw)

    @cached_property
    def cumulants(self) -> tuple[Expr, ...]:
        """The cumulants from order 1: the mean, the variance, ..."""
        return _convert(conversions.cumulants_from_raw, self.raw)

    def stieltjes_minors(self) -> tuple[Expr, ...]:
        """Return, for each m_k, the Hankel determinant that ends in it.

        Returns
        -------
        tuple of Expr
            One determinant for each moment. All are positive inside the Stieltjes conditions.

        Examples
        --------
        >>> Moments([1, 2, 6]).stieltjes_minors()   # m1, m2 - m1^2, m1 m3 - m2^2
        (1, 1, 2)
        """
        series = raw_series(self)
        return tuple(minor(series, index) for index in range(1, len(series)))

    @property
    def _may_be_hyperexponential(self) -> bool:
        """The reduced moments of a hyperexponential law are the moments of its branches' means."""
        return all(value >= 0 for value in Moments(self.reduced).stieltjes_minors())

    def stieltjes(self) -> Literal["inside", "boundary", "outside"]:
        """Place the moments against the Stieltjes conditions.

        Returns
        -------
        str
            "inside": some phase-type distribution has them. "boundary": only one law has them, with
            finitely many values. "outside": no distribution on [0, oo) has them.

        Raises
        ------
        ExactPHError
            If the sign of a Hankel determinant cannot be decided.

        Examples
        --------
        >>> [Moments([1, m2]).stieltjes() for m2 in (2, 1, 0.5)]
        ['inside', 'boundary', 'outside']
        """
        failing = first_nonpositive_minor(raw_series(self))
        if failing is None:
            return "inside"
        return "boundary" if failing.terminates else "outside"

    def revealed_order(self, tolerance: NumberLike | None = None) -> int:
        """Return the least order of a representation with these moments.

        No phase-type distribution with fewer phases has them. Mass at zero counts as one phase.

        Parameters
        ----------
        tolerance
            A relative distance, or "printed". The result is then the least order that is found for
            moments that near, and a warning says how far they were moved. Without it, a warning
            tells where a lower order lies within the printed digits.

        Returns
        -------
        int
            The order.

        Raises
        ------
        ExactPHError
            If the tolerance is neither "printed" nor a number from 0 to below 1.

        Examples
        --------
        >>> Moments([1, 2, 6, 24, 120]).revealed_order()
        1
        """
        order, asked = self._approximant().least_order, read_tolerance(tolerance, self._printed)
        unasked = tolerance is None and self._printed and self._printed.looks_rounded
        within = self._printed if unasked and len(self) <= _ADVISED_MOMENTS else asked
        if within is None or any(value.free_symbols for value in self.raw):
            return order
        for lower in range(1, min(order, len(self) // 2 + 1)):
            if near := nearby_moments(self.raw, within, lower):
                moved = rounded(relative_distance(self.raw, near), 2)
                remark = f"moments within a relative distance of {moved} have order {lower}"
                if asked is None:
                    remark += ': if these were rounded, pass tolerance="printed"'
                else:
                    remark += f", where those given need order {order}"
                warnings.warn(remark, RoundingWarning, stacklevel=2)
                return lower if asked else order
        return order

    def extend(self, count: int) -> "Moments":
        """Return the first `count` moments of the lowest-order transform that has these.

        This is van de Liefvoort's relation: 2N - 1 moments of order N determine all the others.

        Parameters
        ----------
        count
            The number of moments wanted, the given ones included.

        Returns
        -------
        Moments
            The raw moments of orders 1 to `count`.

        Raises
        ------
        ExactPHError
            If the given moments are too few to determine the next.

        Examples
        --------
        >>> Moments([1, 2, 6]).extend(5)
        Moments([1, 2, 6, 24, 120])
        """
        count = MOMENTS.check(count, "count")
        if count <= len(self):
            return self[:count]
        fit = self._approximant()
        if not fit.is_complete:
            raise ArgumentError(
                f"these {counted(len(self), 'moment')} do not determine the next: they need order "
                f"{fit.least_order}, and that takes {2 * fit.least_order - 1} moments"
            )
        higher = _convert(conversions.raw_from_reduced, fit.function.series(count + 1)[1:])
        return Moments._of(self.raw + higher[len(self) :])

    def _approximant(self) -> PadeApproximant:
        series = reduced_series(self)
        if len(self) <= 3 or any(value.free_symbols for value in self.raw):
            return pade_approximant(series)
        return pade_approximant(series, by_formulas=False)

    def __len__(self) -> int:
        return len(self.raw)

    def __iter__(self) -> Iterator[Expr]:
        return iter(self.raw)

    @overload  # type: ignore[override]  # the second narrows the third
    def __getitem__(self, index: int) -> Expr: ...

    @overload
    def __getitem__(self, index: "slice[None, int | None, None]") -> "Moments": ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[Expr]: ...

    def __getitem__(self, index: int | slice) -> Expr | Sequence[Expr]:
        """A slice from the start is again `Moments`; any other slice is a tuple."""
        part = self.raw[index]
        if isinstance(index, slice) and part and index.indices(len(self))[::2] == (0, 1):
            return Moments._of(
                part, self._printed and self._printed.first(len(part)), self._observed
            )
        return part

    def __eq__(self, other: object) -> bool:
        if isinstance(other, tuple | list):
            return self.raw == tuple(other)
        if not isinstance(other, Moments):
            return NotImplemented
        return len(self) == len(other) and all(map(equal, self.raw, other.raw))

    def __hash__(self) -> int:
        # Equal irrational values can be written in different ways.
        return hash(tuple(value if value.is_Rational else None for value in self.raw))

    def __reduce__(self) -> tuple[object, ...]:
        return Moments._of, (self.raw, self._printed)

    def __repr__(self) -> str:
        return f"Moments([{', '.join(map(literal, self.raw))}])"

    def _repr_latex_(self) -> str:
        terms = (f"m_{{{k}}} = {latex_number(value)}" for k, value in enumerate(self.raw[:12], 1))
        return "$" + r",\ ".join(terms) + (r",\ \ldots$" if len(self) > 12 else "$")


def raw_series(moments: Moments) -> Series:
    """Return 1, m1, m2, ..."""
    return Series((S.One, *moments.raw))


def reduced_series(moments: Moments, shape: int = 1) -> Series:
    """Return m_k / k! from k = 0, the series of the transform; for a shape s, m_k / (s)_k."""
    return Series((S.One, *moments.raw), conversions.rising_factorials(shape, len(moments)))


def _listed(values: VectorLike) -> list[object]:
    found = limited(values, "the list of moments", MOMENTS)
    check_moment_labels(values, normalized=False)
    if not found:
        raise ArgumentError("there are no moments: give at least the mean")
    return found


def _after_mean(name: str) -> Callable[[int], str]:
    return lambda k: name.format(k + 1) if k else "the mean"


def _convert(
    conversion: Callable[[list[Number]], list[Number]], values: Sequence[Expr]
) -> tuple[Expr, ...]:
    return tuple(map(printable, to_sympy_all(conversion(to_domain(values)))))
