"""Phase-type distributions in continuous time."""

from collections.abc import Iterable
from typing import Any, Self

from sympy import Expr, S

from exactph.arithmetic.algebra.stability import roots_right_of
from exactph.arithmetic.numbers.signs import sign
from exactph.arithmetic.text.display import counted
from exactph.arithmetic.text.intake import exact, limited
from exactph.distributions.closure import Closed
from exactph.distributions.distribution_functions import ContinuousFunctions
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


class ME(ContinuousFunctions, Sampled, Closed, Exchangeable):
    """A matrix-exponential pair: P(X > t) = alpha exp(T t) 1, for any regular matrix T.

    Nothing checks that its density is non-negative.
    """

    markovian = False

    def _raw_moments(self, count: int) -> tuple[Expr, ...]:
        return self._series(rising_factorials(1, count)[1:])

    def laplace(self, s: Any, *, digits: int | None = None) -> Any:
        """Return E[exp(-s X)]: exactly at a number or a symbol, as floats for an array."""
        return transform_value(lambda x: self._mgf(-x), s, "s", digits)

    def mgf(self, t: Any, *, digits: int | None = None) -> Any:
        """Return E[exp(t X)], as `laplace` does; `oo` where it diverges."""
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

    def __mul__(self, factor: Any) -> Self:
        """Return the law of factor * X."""
        value = exact(factor, "the factor", symbols=True)
        checks.check_positive(value, "the factor")
        return self._built(Scaled(self, value))

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> Self:
        value = exact(divisor, "the divisor", symbols=True)
        checks.check_positive(value, "the divisor")
        return self * (1 / value)


class PH(ME):
    """The time until a Markov chain ends, started by `alpha` and run by the generator `matrix`.

    `tolerance` mends entries that were rounded, each by at most that share of its size, and a
    `RoundingWarning` says what changed.

    >>> d = PH([1, 0], [[-2, 2], [0, -2]])
    >>> d == PH.erlang(2, rate=2), d.mean(), d.scv()
    (True, 1, 1/2)
    """

    markovian = True

    @classmethod
    def cf1(cls, p: Iterable[Any], rates: Iterable[Any], *, tolerance: Any = None) -> Self:
        """Phases in series, entered at phase i with probability p[i].

        With ascending rates this is Cumani's first canonical form.
        """
        return cls._of(Representation.in_series(*_branches(p, rates, tolerance)))

    @classmethod
    def exponential(cls, rate: Any) -> Self:
        return cls.erlang(1, rate)

    @classmethod
    def erlang(cls, k: int, rate: Any) -> Self:
        """The sum of `k` exponentials, each of this rate."""
        k = PHASES.check(k, "k")
        value = exact(rate, "rate", symbols=True)
        checks.check_positive(value, "rate")
        return cls._of(shapes.parallel_erlangs([S.One], [k], [value]))

    @classmethod
    def hyperexponential(
        cls, p: Iterable[Any], rates: Iterable[Any], *, tolerance: Any = None
    ) -> Self:
        """With probability p[i], an exponential of rate rates[i]."""
        weights, values = _branches(p, rates, tolerance)
        return cls._of(shapes.parallel_erlangs(weights, [1] * len(values), values))

    @classmethod
    def hypoexponential(cls, rates: Iterable[Any]) -> Self:
        """The sum of exponentials of these rates."""
        values = _rates(rates)
        return cls._of(Representation.in_series(shapes.first_phase(len(values)), values))

    @classmethod
    def coxian(cls, rates: Iterable[Any], p: Iterable[Any], *, tolerance: Any = None) -> Self:
        """Phases in series, where phase i leads on with probability p[i], and otherwise ends."""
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
        cls, p: Iterable[Any], k: Iterable[int], rates: Iterable[Any], *, tolerance: Any = None
    ) -> Self:
        """With probability p[i], an Erlang of k[i] phases, each of rate rates[i]."""
        weights, values = _branches(p, rates, tolerance)
        lengths = [whole_number(n, f"k[{i}]") for i, n in enumerate(limited(k, "k", PHASES))]
        if len(lengths) != len(weights):
            raise RepresentationError(
                f"k has {counted(len(lengths), 'entry', 'entries')}, but p has {len(weights)}"
            )
        PHASES.check(sum(lengths), "the sum of k")
        return cls._of(shapes.parallel_erlangs(weights, lengths, values))


def _rates(rates: Iterable[Any]) -> list[Expr]:
    values = read_vector(rates, "rates")
    for i, value in enumerate(values):
        checks.check_positive(value, f"rates[{i}]")
    return values


def _branches(
    p: Iterable[Any], rates: Iterable[Any], tolerance: Any
) -> tuple[list[Expr], list[Expr]]:
    weights, values = read_line(p, "p"), _rates(rates)
    if len(weights) != len(values):
        raise RepresentationError(
            f"p has {counted(len(weights), 'entry', 'entries')}, but rates has {len(values)}"
        )
    return checks.checked_probabilities(weights, "p", tolerance), values
