"""The operations of a distribution that give another distribution."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

from sympy import Expr, Integer, S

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


class Closed(Distribution):
    """A distribution with its closure operations. Operands are independent, even `x + x`."""

    # The four classes, by (discrete, markovian); each enters itself.
    _kinds: ClassVar[dict[tuple[bool, bool], type["Closed"]]] = {}
    __array_ufunc__ = None  # a numpy scalar on the left leaves the product to us
    _op_priority = 20  # and so does a sympy number

    def __init_subclass__(cls) -> None:
        if "markovian" in vars(cls):
            cls._kinds.setdefault((cls.discrete, cls.markovian), cls)

    def __add__(self, other: Any) -> Any:
        if isinstance(other, Distribution):
            return combine("sum", [*_summands(self), *_summands(other)])
        if isinstance(other, int) and other == 0:  # where `sum` starts
            return self
        return self._shifted(other)

    def __radd__(self, other: Any) -> Any:
        return self + other

    def _shifted(self, shift: Any) -> Any:
        raise ArgumentError("a constant cannot be added: a shifted density is not phase-type")

    def geometric_sum(self, p: Any) -> Any:
        """Add up N copies, where P(N = k) = p (1 - p)^(k - 1) for k = 1, 2, ..."""
        chance = exact(p, "p", symbols=True)
        checks.check_success(chance, "p")
        return self.random_sum(
            self._kinds[True, True]._of(Representation.in_series([S.One], [chance]))
        )

    def random_sum(self, count: Distribution) -> Any:
        """Add up N copies, where N has the discrete distribution `count`."""
        if not isinstance(count, Distribution) or not count.discrete:
            raise ArgumentError(f"the count must be a DPH or an MG, not {type(count).__name__}")
        return built(Combination("random_sum", (self, count), ()), self.discrete)

    def order_statistic(self, k: int, n: int) -> Any:
        """Return the k-th smallest of n copies."""
        return _ranked([self], [PHASES.check(n, "n")], k)

    def equilibrium(self) -> Any:
        """Return the equilibrium residual time, whose density is sf(x) / mean.

        In discrete time it takes the value k >= 1 with probability P(X >= k) / mean.
        """
        mean = self.mean()
        if is_zero(mean):
            raise ArgumentError("there is no equilibrium residual time, because the mean is 0")
        return combine("equilibrium", [self], mean)

    def equivalent(self, other: Distribution) -> bool:
        """Decide whether two representations stand for the same distribution.

        Their transforms have degrees of at most a and b, so a + b moments decide it.
        """
        _check_operands([other])
        if self.discrete != other.discrete:
            return equal(self.mass_at_zero, S.One) and equal(other.mass_at_zero, S.One)
        first, second = self._stand_in.visited, other._stand_in.visited
        if (first.alpha, first.rows) == (second.alpha, second.rows):
            return True
        count = first.order + second.order + 1
        if holds_occupancy(first) or holds_occupancy(second):
            return self._equivalent_in_atoms(other, count)
        if not all(map(equal, self._terms(_QUICK_MOMENTS), other._terms(_QUICK_MOMENTS))):
            return False
        if first.is_rational and second.is_rational:
            return self._transform == other._transform
        return all(map(equal, self._terms(count), other._terms(count)))

    def _equivalent_in_atoms(self, other: Distribution, count: int) -> bool:
        """Tell two laws apart by balls, or alike by how they were made. Expanding would not end."""
        if series_differ(self._stand_in, other._stand_in, min(count, _BALL_MOMENTS)):
            return False
        mine, theirs = self._origin, other._origin
        if isinstance(mine, Residual) and isinstance(theirs, Residual):
            originals: Any = mine.original, theirs.original
            if equal(mine.t, theirs.t) and originals[0].equivalent(originals[1]):
                return True
        if mine and theirs and self._terms(count) == other._terms(count):
            return True
        both: Any = self, other
        first, second = (d.minimal() if isinstance(d._origin, Residual) else d for d in both)
        if first is not self or second is not other:
            return bool(first.equivalent(second))
        raise UndecidedError(
            "the two laws agree as far as they were compared, but the entries of a residual time "
            "are too long to prove them equal"
        )

    def minimal(self, tolerance: Any = None) -> Any:
        """Return a vector-matrix pair of the least order for this distribution.

        It is this one if no smaller exists. Otherwise it need not be Markovian, and is then an
        `ME` or `MG`. With a `tolerance` it is the shortest pair found whose cdf is proved to lie
        that close everywhere, and a `RoundingWarning` says so if that is another law.
        """
        if most := read_tolerance(tolerance):
            for near in shorter_laws(self._survival(), self.discrete, most):
                shorter = self._with_law(near.law)
                change = effect(from_fmpq(near.distance))
                warn(f"the order was cut from {self.order} to {shorter.order}, {change}")
                return shorter
        if isinstance(made := self._origin, Residual) and made.is_long:
            original: Any = made.original  # exp(T t) is regular, so no mode is lost by t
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

    def _with_law(self, law: Survival) -> Any:
        return self._classified(companion_pair(law.function()))

    def similar(self, matrix: Any) -> Any:
        """Return the pair alpha B, B^-1 T B, for a regular matrix B whose rows sum to 1."""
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

    def _classified(self, pair: Representation, construction: Construction | None = None) -> Any:
        """Wrap a pair as a PH or DPH where it is proved Markovian."""
        markovian = not pair.symbols and checks.is_chain(pair, self.discrete)
        return self._kinds[self.discrete, markovian]._of(pair, construction)


def _summands(distribution: Distribution) -> Sequence[Distribution]:
    """Keep a long sum flat, so that nothing recurses through it."""
    made = distribution._construction
    is_sum = isinstance(made, Combination) and made.operation == "sum"
    return made.operands if isinstance(made, Combination) and is_sum else [distribution]


def built(combination: Combination, discrete: bool) -> Any:
    markovian = all(operand.markovian for operand in combination.operands)
    return Closed._kinds[discrete, markovian]._built(combination)


def combine(operation: str, operands: Sequence[Distribution], *parameters: Expr) -> Any:
    _check_operands(operands)
    return built(Combination(operation, tuple(operands), parameters), operands[0].discrete)


def _check_operands(operands: Sequence[Any]) -> None:
    if not operands:
        raise ArgumentError("there are no distributions to combine")
    for operand in operands:
        if not isinstance(operand, Distribution):
            raise ArgumentError(f"a distribution is needed, not {type(operand).__name__}")
    if len({operand.discrete for operand in operands}) > 1:
        raise ArgumentError("a discrete and a continuous distribution cannot be combined")


def _listed(given: Sequence[Any]) -> list[Any]:
    """Take operands one by one, or as one list."""
    one_list = len(given) == 1 and is_sequence(given[0])
    operands = limited(given[0], "the list of distributions", PHASES) if one_list else list(given)
    _check_operands(operands)
    return operands


def _ranked(operands: Sequence[Distribution], copies: Sequence[int], k: int) -> Any:
    if whole_number(k, "k") > sum(copies):
        only = "is only 1 time" if sum(copies) == 1 else f"are only {sum(copies)} times"
        raise ArgumentError(f"k is {k}, but there {only} to rank")
    numbers = map(Integer, (int(operands[0].discrete), int(k), *copies))
    return combine("order_statistic", operands, *numbers)


def order_statistic(distributions: Iterable[Distribution], k: int) -> Any:
    """Return the k-th smallest of independent times: when a k-out-of-n system has k failures."""
    operands = _listed([distributions])
    copies = Counter(map(id, operands))
    distinct = list({id(operand): operand for operand in operands}.values())
    return _ranked(distinct, list(copies.values()), k)


def minimum(*distributions: Any) -> Any:
    """Return the smallest of independent times.

    >>> from exactph import PH
    >>> minimum(PH.exponential(1), PH.exponential(2))
    PH([1], [[-3]])
    """
    return order_statistic(_listed(distributions), 1)


def maximum(*distributions: Any) -> Any:
    """Return the largest of independent times."""
    operands = _listed(distributions)
    return order_statistic(operands, len(operands))


def mixture(
    distributions: Iterable[Distribution],
    weights: Iterable[Any] | None = None,
    *,
    tolerance: Any = None,
) -> Any:
    """Pick distributions[i] with probability weights[i]; equal weights by default.

    Weights that sum to less than 1 leave the rest as mass at zero. `tolerance` mends weights that
    were rounded.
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
