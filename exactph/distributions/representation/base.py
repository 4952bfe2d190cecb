"""What every distribution shares: its representation, its moments and its transform."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import ClassVar, Self

from sympy import Expr, ImmutableMatrix, S

from exactph.aliases import MatrixLike, NumberLike, VectorLike
from exactph.arithmetic.algebra.roots import square_root
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.algebra.sparse import transposed
from exactph.arithmetic.numbers.domains import to_domain, to_sympy
from exactph.arithmetic.numbers.long_numbers import printable, printable_matrix
from exactph.arithmetic.numbers.signs import equal, is_zero, rounded
from exactph.arithmetic.text.display import decimal_float, latex_number, literal
from exactph.distributions.representation.checks import (
    check_chain,
    check_regular,
    check_transient,
    is_chain,
)
from exactph.distributions.representation.construction import Construction
from exactph.distributions.representation.forward import scaled_series
from exactph.distributions.representation.mending import Line, Mending, mended, without_noise
from exactph.distributions.representation.pair import Representation
from exactph.distributions.representation.reading import check_phase_labels, read_line, read_rows
from exactph.distributions.representation.transforms import pair_transform, transform_at
from exactph.errors import ArgumentError, RepresentationError
from exactph.limits import DIGITS, MOMENTS
from exactph.moments.sequence import Moments

_SHOWN_ORDER = 12
_DENSE_ORDER = 256


@dataclass(frozen=True)
class DecimalView:
    """A representation rounded to `digits` significant digits, every one of them right."""

    alpha: ImmutableMatrix
    matrix: ImmutableMatrix
    digits: int


class Distribution(ABC):
    """A vector-matrix pair and the law that it stands for. Immutable."""

    discrete: ClassVar[bool]
    markovian: ClassVar[bool]
    _origin: Construction | None  # a construction that gives the moments faster than the entries

    def __init__(
        self, alpha: VectorLike, matrix: MatrixLike, *, tolerance: NumberLike | None = None
    ) -> None:
        vector = read_line(alpha, "alpha")
        check_phase_labels(alpha, matrix)
        try:
            rows = read_rows(matrix, len(vector))
        except RepresentationError:
            self._check_larger(matrix, len(vector) + 1)
            raise
        self._set(mended(partial(self._checked, vector, rows), tolerance))

    def _set(self, pair: Representation, construction: Construction | None = None) -> None:
        origin = construction if construction and construction.has_quick_moments else None
        vars(self).update(_pair=pair, _construction=_needed(construction, pair), _origin=origin)

    @classmethod
    def _deferred(cls, origin: Construction) -> Self:
        """Wrap a construction that cannot fail. Its entries are built on first use."""
        distribution = object.__new__(cls)
        vars(distribution).update(_origin=origin)
        return distribution

    @cached_property
    def _pair(self) -> Representation:
        assert self._origin is not None
        return self._origin.pair()

    @cached_property
    def _construction(self) -> Construction | None:
        """The construction, where it knows a law that the entries hide."""
        return _needed(self._origin, self._pair)

    @classmethod
    def _of(cls, pair: Representation, construction: Construction | None = None) -> Self:
        """Wrap a pair that is known to be valid."""
        distribution = object.__new__(cls)
        distribution._set(pair, construction)
        return distribution

    @classmethod
    def _checked(cls, vector: Line, lines: Sequence[Line], mending: Mending) -> Representation:
        alpha = mending.probabilities(vector, "alpha", signed=not cls.markovian)
        target = S.One if cls.discrete else S.Zero
        rows = [
            mending.row(line, target, f"row {i} of matrix", None if cls.discrete else i)
            if cls.markovian
            else without_noise(line, target)
            for i, line in enumerate(lines)
        ]
        pair = Representation.of(alpha, cls._generator(rows))
        check_transient(pair.rows)
        try:
            (check_chain if cls.markovian else check_regular)(pair, cls.discrete)
        except RepresentationError as error:
            if not cls.markovian or not is_chain(
                Representation.of(alpha, transposed(pair.rows)), cls.discrete
            ):
                raise
            raise RepresentationError(f"{error} (its transpose would be valid)") from None
        return pair

    @classmethod
    def _generator(cls, rows: list[dict[int, Expr]]) -> list[dict[int, Expr]]:
        if not cls.discrete:
            return rows
        return [{**row, i: row.get(i, S.Zero) - 1} for i, row in enumerate(rows)]

    @classmethod
    def _check_larger(cls, matrix: MatrixLike, order: int) -> None:
        """Refuse a matrix that is one phase too large because it holds the absorbing state."""
        try:
            lines = read_rows(matrix, order)
        except RepresentationError:
            return
        rows = [{j: entry.value for j, entry in line.items()} for line in lines]
        check_transient(cls._generator(rows), in_alpha=False)

    @classmethod
    def _built(cls, construction: Construction) -> Self:
        return cls._of(construction.pair(), construction)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed; build a new one")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self)._of, (self._pair, self._construction or self._origin)

    @property
    def order(self) -> int:
        """The number of phases."""
        return self._pair.order

    @cached_property
    def alpha(self) -> ImmutableMatrix:
        """The initial vector, as a 1 x n matrix."""
        return printable_matrix(
            (1, self.order), {(0, j): a for j, a in enumerate(self._pair.alpha)}
        )

    @cached_property
    def matrix(self) -> ImmutableMatrix:
        """The n x n matrix; an `ImmutableSparseMatrix` above 256 phases."""
        return _matrix(self._entries, self.order)

    @cached_property
    def _entries(self) -> dict[tuple[int, int], Expr]:
        """The non-zero entries of `matrix`."""
        found = {(i, j): v for i, row in enumerate(self._pair.rows) for j, v in row.items()}
        if self.discrete:
            found.update({(i, i): 1 - rate for i, rate in enumerate(self._pair.rates)})
        return {place: value for place, value in found.items() if value is not S.Zero}

    @cached_property
    def exits(self) -> ImmutableMatrix:
        """The rate, or probability, of ending from each phase, as an n x 1 matrix."""
        return printable_matrix(
            (self.order, 1), {(i, 0): t for i, t in enumerate(self._pair.exits)}
        )

    @property
    def mass_at_zero(self) -> Expr:
        """1 - sum(alpha)."""
        return printable(self._pair.mass_at_zero)

    @property
    def is_acyclic(self) -> bool:
        """Whether no phase can be entered again once it is left."""
        return self._pair.acyclic_order is not None

    def decimal(self, digits: int = 15) -> DecimalView:
        """Round the entries to `digits` significant digits, each digit proved.

        Parameters
        ----------
        digits : int

        Returns
        -------
        DecimalView
            With the rounded `alpha` and `matrix`.

        Raises
        ------
        ArgumentError
            If `digits` is not a positive whole number.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.exponential("1/3").decimal(5).matrix
        Matrix([[-0.33333]])
        """
        digits = DIGITS.check(digits, "digits")
        floats = {v: decimal_float(v, digits) for v in {*self._pair.alpha, *self._entries.values()}}
        return DecimalView(
            ImmutableMatrix([[floats[value] for value in self._pair.alpha]]),
            _matrix({place: floats[value] for place, value in self._entries.items()}, self.order),
            digits,
        )

    @cached_property
    def _transform(self) -> RationalFunction:
        """R(x) = sum r_k x^k in lowest terms, where r_k = alpha (-T)^-k 1."""
        return self._construction.transform if self._construction else pair_transform(self._pair)

    @property
    def _stand_in(self) -> Representation:
        """A pair for the same law, rational wherever the law is known to be."""
        return self._construction.stand_in if self._construction else self._pair

    def _series(self, weights: list[int]) -> tuple[Expr, ...]:
        """Return w_k r_k for k = 1, 2, ... The last answer is kept, and serves fewer terms too."""
        known_weights, known = vars(self).get("_known_series", ([], ()))
        if weights == known_weights[: len(weights)]:
            return tuple(known[: len(weights)])
        found = self._computed_series(weights)
        vars(self).update(_known_series=(list(weights), found))
        return found

    def _computed_series(self, weights: list[int]) -> tuple[Expr, ...]:
        if (source := self._origin or self._construction) is None:
            return scaled_series(self._pair, weights)
        terms = to_domain(source.series(len(weights) + 1)[1:])
        return tuple(to_sympy(weight * term) for weight, term in zip(weights, terms, strict=True))

    def _terms(self, count: int) -> tuple[Expr, ...]:
        """Return r_0, ..., r_(count-1)."""
        return (S.One, *self._series([1] * (count - 1)))

    def _transform_at(self, x: Expr) -> Expr:
        pair = self._pair
        long_chain = pair.order > 64 and pair.acyclic_order is not None
        in_symbol = bool(x.free_symbols) and pair.is_rational and not long_chain
        try:
            if self._construction:
                return to_sympy(self._construction.at(x))
            return to_sympy(self._transform.at(x)) if in_symbol else transform_at(pair, x)
        except ZeroDivisionError:  # an eigenvalue whose pole cancels
            return to_sympy(self._transform.at(x))

    @abstractmethod
    def _raw_moments(self, count: int) -> tuple[Expr, ...]: ...

    def moments(self, count: int) -> Moments:
        """Return the first `count` raw moments.

        Parameters
        ----------
        count : int

        Returns
        -------
        Moments

        Raises
        ------
        ArgumentError
            If `count` is not a positive whole number.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.erlang(2, 1).moments(3).raw
        (2, 6, 24)
        """
        return Moments._of(self._raw_moments(MOMENTS.check(count, "count")))

    def moment(self, k: int) -> Expr:
        """Return E[X^k].

        Parameters
        ----------
        k : int

        Returns
        -------
        Expr

        Raises
        ------
        ArgumentError
            If `k` is not a whole number from 0 up.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.erlang(2, 1).moment(3)
        24
        """
        k = MOMENTS.check(k, "k", least=0)
        return printable(self._raw_moments(k)[-1]) if k else S.One

    def mean(self) -> Expr:
        """Return E[X].

        Returns
        -------
        Expr

        Examples
        --------
        >>> from exactph import PH
        >>> PH.erlang(2, 1).mean()
        2
        """
        return self.moment(1)

    def var(self) -> Expr:
        """Return the variance.

        Returns
        -------
        Expr

        Examples
        --------
        >>> from exactph import PH
        >>> PH.erlang(2, 1).var()
        2
        """
        return printable(self.moments(2).central[1])

    def std(self) -> Expr:
        """Return the standard deviation.

        Returns
        -------
        Expr

        Examples
        --------
        >>> from exactph import PH
        >>> PH.erlang(2, 1).std()
        sqrt(2)
        """
        return printable(square_root(self.moments(2).central[1]))

    def scv(self) -> Expr:
        """Return the squared coefficient of variation, var / mean^2.

        Returns
        -------
        Expr

        Raises
        ------
        ArgumentError
            If the mean is 0.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.erlang(2, 1).scv()
        1/2
        """
        mean, variance = self.moments(2).cumulants
        return printable(to_sympy(variance / _divisor(mean, "scv", "mean") ** 2))

    def skewness(self) -> Expr:
        """Return the third central moment over std^3.

        Returns
        -------
        Expr

        Raises
        ------
        ArgumentError
            If the variance is 0.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.erlang(2, 1).skewness()
        sqrt(2)
        """
        _, variance, third = self.moments(3).cumulants
        ratio = to_sympy(third / _divisor(variance, "skewness", "variance"))
        return printable(ratio / square_root(variance))

    def kurtosis(self) -> Expr:
        """Return the excess kurtosis, which is 0 for a normal law.

        Returns
        -------
        Expr

        Raises
        ------
        ArgumentError
            If the variance is 0.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.erlang(2, 1).kurtosis()
        3
        """
        _, variance, _, fourth = self.moments(4).cumulants
        return printable(to_sympy(fourth / _divisor(variance, "kurtosis", "variance") ** 2))

    def __eq__(self, other: object) -> bool:
        """Compare representations, entry by entry."""
        if not isinstance(other, Distribution):
            return NotImplemented
        if type(self) is not type(other) or self.order != other.order:
            return False
        mine, theirs = self._entries, other._entries
        return all(map(equal, self._pair.alpha, other._pair.alpha)) and all(
            equal(mine.get(place, S.Zero), theirs.get(place, S.Zero)) for place in mine | theirs
        )

    def __hash__(self) -> int:
        # Equal irrational values can be written in different ways, but they round alike.
        sample = self._pair.alpha[:8] + self._pair.rates[:8]
        digits = (None if value.free_symbols else rounded(value, 8) for value in sample)
        return hash((type(self).__name__, self.order, *digits))

    def _table(self) -> list[list[Expr]]:
        phases = range(self.order)
        return [[self._entries.get((i, j), S.Zero) for j in phases] for i in phases]

    def __repr__(self) -> str:
        name = type(self).__name__
        if self.order > _SHOWN_ORDER:
            return f"<{name} of order {self.order:,}>"
        alpha, *rows = (
            f"[{', '.join(map(literal, row))}]" for row in [self._pair.alpha, *self._table()]
        )
        return f"{name}({alpha}, [{', '.join(rows)}])"

    def _repr_latex_(self) -> str:
        name = rf"\mathrm{{{type(self).__name__}}}"
        if self.order > _SHOWN_ORDER:
            return rf"${name} \text{{ of order {self.order}}}$"
        alpha, matrix = (
            r" \\ ".join(" & ".join(map(latex_number, row)) for row in rows)
            for rows in ([self._pair.alpha], self._table())
        )
        return (
            rf"${name}\left(\begin{{bmatrix}}{alpha}\end{{bmatrix}},\ "
            rf"\begin{{bmatrix}}{matrix}\end{{bmatrix}}\right)$"
        )


def _needed(construction: Construction | None, pair: Representation) -> Construction | None:
    needed = construction is not None and construction.is_informative and not pair.is_rational
    return construction if needed else None


def _matrix(entries: dict[tuple[int, int], Expr], order: int) -> ImmutableMatrix:
    return printable_matrix((order, order), entries, sparse=order > _DENSE_ORDER)


def _divisor(value: Expr, wanted: str, name: str) -> Expr:
    if is_zero(value):
        raise ArgumentError(f"the {wanted} is not defined, because the {name} is 0")
    return value
