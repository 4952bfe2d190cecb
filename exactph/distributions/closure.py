"""The operations of a distribution that give another distribution."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, ClassVar, Self, TypeVar, cast

from sympy import Expr, Integer, S

from exactph.aliases import MatrixLike, NumberLike, VectorLike
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.signs import equal, is_zero
from exactph.arithmetic.text.display import brief, counted
from exactph.arithmetic.text.intake import exact, is_sequence, limited
from exactph.distributions.cdf_distance import Survival
from exactph.distributions.combination import Combination
from exactph.distributions.nearby import effect, shorter_laws
from exactph.distributions.representation import checks
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.companion import companion_pair
from exactph.distributions.representation.construction import Construction
from exactph.distributions.representation.mending import read_tolerance, warn, without_noise
from exactph.distributions.representation.moment_balls import has_full_degree, series_differ
from exactph.distributions.representation.pair import Representation, total
from exactph.distributions.representation.reading import read_line, read_rows
from exactph.distributions.residual import Residual, holds_occupancy
from exactph.errors import ArgumentError, RepresentationError, UndecidedError
from exactph.limits import DENSE_PHASES, PHASES, whole_number

_QUICK_MOMENTS = 4
_BALL_MOMENTS = 64

_Operand = TypeVar("_Operand", bound=Distribution)


class Closed(Distribution):
    """A distribution with its closure operations. Operands are independent, even `x + x`."""

    # The four classes, by (discrete, markovian); each enters itself.
    _kinds: ClassVar[dict[tuple[bool, bool], type[Closed]]] = {}
    __array_ufunc__ = None  # a numpy scalar on the left leaves the product to us
    _op_priority = 20  # and so does a sympy number

    if TYPE_CHECKING:

        def residual(self, t: NumberLike) -> Self: ...

    def __init_subclass__(cls) -> None:
        if "markovian" in vars(cls):
            cls._kinds.setdefault((cls.discrete, cls.markovian), cls)

    def __add__(self, other: Distribution | NumberLike) -> Closed:
        if isinstance(other, Distribution):
            return cast(Closed, combine("sum", [*_summands(self), *_summands(other)]))
        if isinstance(other, int) and other == 0:  # where `sum` starts
            return self
        return self._shifted(other)

    def __radd__(self, other: NumberLike) -> Self:
        return cast(Self, self + other)

    def _shifted(self, shift: NumberLike) -> Self:
        raise ArgumentError("a constant cannot be added: a shifted density is not phase-type")

    def geometric_sum(self, p: NumberLike) -> Self:
        """Add up N copies, where P(N = k) = p (1 - p)^(k - 1) for k = 1, 2, ...

        Parameters
        ----------
        p : number or symbol

        Returns
        -------
        distribution
            Of the same class and order.

        Raises
        ------
        RepresentationError
            If `p` is not in (0, 1].

        Examples
        --------
        >>> from exactph import PH
        >>> PH.exponential(2).geometric_sum("1/4")
        PH([1], [["-1/2"]])
        """
        chance = exact(p, "p", symbols=True)
        checks.check_success(chance, "p")
        count = self._kinds[True, True]._of(Representation.in_series([S.One], [chance]))
        return cast(Self, self.random_sum(count))

    def random_sum(self, count: Distribution) -> Closed:
        """Add up N copies, where N has the discrete distribution `count`.

        Parameters
        ----------
        count : DPH or MG

        Returns
        -------
        distribution
            Markovian if both are.

        Raises
        ------
        ArgumentError
            If the count is not a discrete distribution.

        Examples
        --------
        >>> from exactph import DPH, PH
        >>> PH.exponential(2).random_sum(DPH.uniform(1, 3)).mean()
        1
        """
        if not isinstance(count, Distribution) or not count.discrete:
            raise ArgumentError(f"the count must be a DPH or an MG, not {type(count).__name__}")
        return built(Combination("random_sum", (self, count), ()), self.discrete)

    def order_statistic(self, k: int, n: int) -> Self:
        """Return the k-th smallest of n copies.

        Parameters
        ----------
        k, n : int

        Returns
        -------
        distribution
            Of the same class.

        Raises
        ------
        ArgumentError
            Unless 1 <= k <= n.
        LimitError
            If there would be too many phases.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.exponential(1).order_statistic(2, 3).mean()
        5/6
        """
        return _ranked([self], [PHASES.check(n, "n")], k)

    def equilibrium(self) -> Self:
        """Return the equilibrium residual time, whose density is sf(x) / mean.

        In discrete time it takes the value k >= 1 with probability P(X >= k) / mean.

        Returns
        -------
        distribution
            Of the same class.

        Raises
        ------
        ArgumentError
            If the mean is 0.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.erlang(2, 1).equilibrium()
        PH(["1/2", "1/2"], [[-1, 1], [0, -1]])
        """
        mean = self.mean()
        if is_zero(mean):
            raise ArgumentError("there is no equilibrium residual time, because the mean is 0")
        return combine("equilibrium", [self], mean)

    def equivalent(self, other: Distribution) -> bool:
        """Decide whether two representations stand for the same distribution.

        Their transforms have degrees of at most a and b, so a + b moments decide it.

        Parameters
        ----------
        other : PH, ME, DPH or MG

        Returns
        -------
        bool

        Raises
        ------
        UndecidedError
            If equality can be neither proved nor refuted.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.hypoexponential([1, 2]).equivalent(PH.hypoexponential([2, 1]))
        True
        """
        _check_operands([other])
        if self.discrete != other.discrete:
            return equal(self.mass_at_zero, S.One) and equal(other.mass_at_zero, S.One)
        first, second = self._stand_in.visited, other._stand_in.visited
        if (first.alpha, first.rows) == (second.alpha, second.rows):
            return True
        count = first.order + second.order + 1
        if holds_occupancy(first) or holds_occupancy(second):
            return self._equivalent_by_balls(other, count)
        if not all(map(equal, self._terms(_QUICK_MOMENTS), other._terms(_QUICK_MOMENTS))):
            return False
        if first.is_rational and second.is_rational:
            return self._transform == other._transform
        return all(map(equal, self._terms(count), other._terms(count)))

    def _equivalent_by_balls(self, other: Distribution, count: int) -> bool:
        """Tell two laws apart by balls, or alike by how they were made. Expanding would not end."""
        if series_differ(self._stand_in, other._stand_in, min(count, _BALL_MOMENTS)):
            return False
        mine, theirs = self._origin, other._origin
        if isinstance(mine, Residual) and isinstance(theirs, Residual):
            original = cast(Closed, mine.original)
            if equal(mine.t, theirs.t) and original.equivalent(theirs.original):
                return True
        if mine and theirs and self._terms(count) == other._terms(count):
            return True
        both = self, cast(Closed, other)
        first, second = (d.minimal() if isinstance(d._origin, Residual) else d for d in both)
        if first is not self or second is not other:
            return first.equivalent(second)
        raise UndecidedError(
            "the two laws agree as far as they were compared, but the entries of a residual time "
            "are too long to prove them equal"
        )

    def minimal(self, tolerance: NumberLike | None = None) -> Closed:
        """Return a vector-matrix pair of the least order for this distribution.

        Parameters
        ----------
        tolerance : number, optional
            Return the shortest pair found whose cdf is proved to lie this close everywhere. A
            `RoundingWarning` says so if that is another law.

        Returns
        -------
        distribution
            This one if no smaller exists. Otherwise it need not be Markovian, and is then an `ME`
            or `MG`.

        Raises
        ------
        UndecidedError
            If the entries of a residual time are too long to reduce.

        Notes
        -----
        The tolerance does not bound the relative change of moments or of far tails. Its search
        tries up to 40 phases, may miss a shorter pair, and needs rational moments.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.hyperexponential(["1/2", "1/2"], [3, 3]).minimal()
        PH([1], [[-3]])
        """
        if most := read_tolerance(tolerance):
            for near in shorter_laws(self._survival(), self.discrete, most):
                shorter = self._with_law(near.law)
                change = effect(from_fmpq(near.distance))
                warn(f"the order was cut from {self.order} to {shorter.order}, {change}")
                return shorter
        if isinstance(made := self._origin, Residual) and made.is_long:
            original = cast(Closed, made.original)  # exp(T t) is regular, so no mode is lost by t
            least = original.minimal()
            return self if least is original else least.residual(made.t)
        if holds_occupancy(self._stand_in):
            if has_full_degree(self._pair):
                return self
            raise UndecidedError(
                "a smaller pair may exist, but the entries of a residual time are too long to "
                "find it; reduce before taking the residual"
            )
        if max(len(self._transform.denominator) - 1, 1) == self.order:
            return self
        return self._classified(companion_pair(self._transform))

    def _survival(self) -> Survival:
        if holds_occupancy(self._stand_in):
            raise ArgumentError("a tolerance cannot be used on a residual time; reduce before it")
        return Survival.of(self._transform)

    def _with_law(self, law: Survival) -> Closed:
        return self._classified(companion_pair(law.function()))

    def similar(self, matrix: MatrixLike) -> Closed:
        """Return the pair alpha B, B^-1 T B, for a regular matrix B whose rows sum to 1.

        Parameters
        ----------
        matrix : matrix
            The matrix B.

        Returns
        -------
        distribution
            A `PH` or `DPH` if it is proved Markovian, and otherwise an `ME` or `MG`.

        Raises
        ------
        ArgumentError
            If B is singular, or a row does not sum to 1.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.erlang(2, 1).similar([[0, 1], [1, 0]])
        PH([0, 1], [[-1, 0], [1, -1]])
        """
        order = DENSE_PHASES.check(self.order, "the order")
        rows = [without_noise(line, S.One) for line in read_rows(matrix, order, "B")]
        for i, row in enumerate(rows):
            if not equal(found := total(row.values()), S.One):
                raise ArgumentError(f"row {i} of B sums to {brief(found)}; it must sum to 1")
        entries = tuple(row.get(j, S.Zero) for row in rows for j in range(order))
        change = Combination("similarity", (self,), entries)
        try:
            return self._classified(change.pair(), change)
        except ZeroDivisionError:
            raise ArgumentError("B is singular") from None

    def _classified(self, pair: Representation, construction: Construction | None = None) -> Closed:
        """Wrap a pair as a PH or DPH where it is proved Markovian."""
        markovian = not pair.symbols and checks.is_chain(pair, self.discrete)
        return self._kinds[self.discrete, markovian]._of(pair, construction)


def _summands(distribution: Distribution) -> Sequence[Distribution]:
    """Keep a long sum flat, so that nothing recurses through it."""
    made = distribution._construction
    is_sum = isinstance(made, Combination) and made.operation == "sum"
    return made.operands if isinstance(made, Combination) and is_sum else [distribution]


def built(combination: Combination, discrete: bool) -> Closed:
    markovian = all(operand.markovian for operand in combination.operands)
    return Closed._kinds[discrete, markovian]._built(combination)


def combine(operation: str, operands: Sequence[_Operand], *parameters: Expr) -> _Operand:
    _check_operands(operands)
    combination = Combination(operation, tuple(operands), parameters)
    return cast(_Operand, built(combination, operands[0].discrete))


def _check_operands(operands: Sequence[Distribution]) -> None:
    if not operands:
        raise ArgumentError("there are no distributions to combine")
    for operand in operands:
        if not isinstance(operand, Distribution):
            hint = ": pass its .distribution" * hasattr(operand, "distribution")
            raise ArgumentError(f"a distribution is needed, not {type(operand).__name__}{hint}")
    if len({operand.discrete for operand in operands}) > 1:
        raise ArgumentError("a discrete and a continuous distribution cannot be combined")


def _listed(given: Sequence[_Operand | Iterable[_Operand]]) -> list[_Operand]:
    """Take operands one by one, or as one list."""
    one_list = len(given) == 1 and is_sequence(given[0])
    listed = limited(given[0], "the list of distributions", PHASES) if one_list else list(given)
    operands = cast(list[_Operand], listed)
    _check_operands(operands)
    return operands


def _ranked(operands: Sequence[_Operand], copies: Sequence[int], k: int) -> _Operand:
    if whole_number(k, "k") > sum(copies):
        only = "is only 1 time" if sum(copies) == 1 else f"are only {sum(copies)} times"
        raise ArgumentError(f"k is {k}, but there {only} to rank")
    numbers = map(Integer, (int(operands[0].discrete), int(k), *copies))
    return combine("order_statistic", operands, *numbers)


def order_statistic(distributions: Iterable[_Operand], k: int) -> _Operand:
    """Return the k-th smallest of independent times: when a k-out-of-n system has k failures.

    Parameters
    ----------
    distributions : iterable of distributions
    k : int

    Returns
    -------
    distribution
        Markovian if all of them are.

    Raises
    ------
    ArgumentError
        If there are fewer than `k`, or discrete and continuous ones are mixed.

    Examples
    --------
    >>> from exactph import PH
    >>> order_statistic([PH.exponential(rate) for rate in (1, 2, 3)], 2).mean()
    9/20
    """
    operands = _listed([distributions])
    copies = Counter(map(id, operands))
    distinct = list({id(operand): operand for operand in operands}.values())
    return _ranked(distinct, list(copies.values()), k)


def minimum(*distributions: _Operand | Iterable[_Operand]) -> _Operand:
    """Return the smallest of independent times.

    Parameters
    ----------
    *distributions
        The distributions, one by one or as one list.

    Returns
    -------
    distribution
        Markovian if all of them are.

    Raises
    ------
    ArgumentError
        If there are none, or discrete and continuous ones are mixed.

    Examples
    --------
    >>> from exactph import PH
    >>> minimum(PH.exponential(1), PH.exponential(2))
    PH([1], [[-3]])
    """
    return order_statistic(_listed(distributions), 1)


def maximum(*distributions: _Operand | Iterable[_Operand]) -> _Operand:
    """Return the largest of independent times.

    Parameters
    ----------
    *distributions
        The distributions, one by one or as one list.

    Returns
    -------
    distribution
        Markovian if all of them are.

    Raises
    ------
    ArgumentError
        If there are none, or discrete and continuous ones are mixed.

    Examples
    --------
    >>> from exactph import PH
    >>> maximum(PH.exponential(1), PH.exponential(2)).mean()
    7/6
    """
    operands = _listed(distributions)
    return order_statistic(operands, len(operands))


def mixture(
    distributions: Iterable[_Operand],
    weights: VectorLike | None = None,
    *,
    tolerance: NumberLike | None = None,
) -> _Operand:
    """Pick distributions[i] with probability weights[i].

    Parameters
    ----------
    distributions : iterable of distributions
    weights : vector, optional
        Equal by default. What they lack of 1 is left as mass at zero.
    tolerance : number, optional
        The share of its size by which a rounded entry may be mended.

    Returns
    -------
    distribution
        Markovian if all of them are.

    Raises
    ------
    ArgumentError
        If there are none, or discrete and continuous ones are mixed.
    RepresentationError
        If the weights are not one probability for each distribution.

    Examples
    --------
    >>> from exactph import PH
    >>> mixture([PH.exponential(1), PH.exponential(2)], ["1/4", "3/4"])
    PH(["1/4", "3/4"], [[-1, 0], [0, -2]])
    """
    operands = _listed([distributions])
    if weights is None:
        weights = [S.One / len(operands)] * len(operands)
    chances = read_line(weights, "weights")
    if len(chances) != len(operands):
        raise RepresentationError(
            f"there {'is' if len(chances) == 1 else 'are'} "
            f"{counted(len(chances), 'weight')} for "
            f"{counted(len(operands), 'distribution')}"
        )
    shares = checks.checked_probabilities(chances, "weights", tolerance)
    return combine("mixture", operands, *shares)
