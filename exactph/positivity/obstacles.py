"""Certificates that a transform has no density, or none that a Markov chain can have."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import sympy
from flint import arb
from sympy import Expr, S

from exactph.arithmetic.algebra.polynomials import Polynomial, derivative, divide, value_at
from exactph.arithmetic.algebra.roots import complex_pair_text
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.algebra.stability import roots_right_of
from exactph.arithmetic.numbers.balls import precisions, working_precision
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.lazy_reals import LazyRealVector
from exactph.arithmetic.numbers.signs import is_zero, sign
from exactph.arithmetic.text.display import DEFAULT_DIGITS, Show
from exactph.distributions.continuous import ME
from exactph.distributions.discrete import MG
from exactph.distributions.evaluation.certified import Balls
from exactph.distributions.evaluation.closed_forms import ClosedForms
from exactph.distributions.evaluation.propagation import Flow
from exactph.distributions.representation.companion import companion_pair
from exactph.distributions.representation.construction import CompanionForm
from exactph.positivity.ball_modes import LEAST_BITS, MOST_BITS, spelled_out
from exactph.verdicts.obstacles import ForcedTransform
from exactph.verdicts.problem import FeasibilityProblem

_FORMULA_ORDER = 3
_FORMULA_STEPS = 256


class DensityValue(LazyRealVector):
    """A density or a probability that is not zero, from the matrix function of the companion pair.

    The inputs are P, Q, the point, and 1 for discrete time or 0 for continuous.
    """

    name = "density_value"
    is_algebraic = False

    def __len__(self) -> int:
        return 1

    @cached_property
    def _flow(self) -> Flow:
        top, bottom, _, (discrete,) = self.inputs
        return Flow(companion_pair(RationalFunction(tuple(top), tuple(bottom))), bool(discrete))

    def _enclose(self, bits: int) -> list[arb]:
        with working_precision(bits):
            return [Balls(self._flow, bits).density(self.inputs[2][0])]


@dataclass(frozen=True)
class DensityObstacle(ForcedTransform):
    """A fault of the law itself, which more phases cannot mend."""

    discrete: bool

    def describes(self, problem: FeasibilityProblem) -> bool:
        return self.discrete == problem.discrete

    def witness(self) -> Mapping[str, object]:
        pair = (MG if self.discrete else ME)._built(CompanionForm(self.function))
        return {**super().witness(), "pair": pair}


class UnstablePole(DensityObstacle):
    @property
    def reason(self) -> str:
        return "negative_rate"

    def _is_improper(self, problem: FeasibilityProblem) -> bool:
        """Run Routh's scheme, where the search enclosed the poles."""
        return not roots_right_of(self.function.denominator, S.Zero)

    def explain(self, show: Show) -> str:
        return "A rate would be negative, or have a real part that is not positive."


@dataclass(frozen=True)
class NegativeDensity(DensityObstacle):
    point: Expr

    @property
    def reason(self) -> str:
        return "negative_density"

    @cached_property
    def _family(self) -> DensityValue:
        top, bottom = self.function.numerator, self.function.denominator
        return DensityValue(top, bottom, [self.point], [sympy.Integer(int(self.discrete))])

    @cached_property
    def value(self) -> Expr:
        """A formula where that is short, and otherwise a number that gives any digits."""
        order = self.function.order
        is_short = self.point <= _FORMULA_STEPS if self.discrete else order <= _FORMULA_ORDER
        if is_short and self.function.is_rational:
            return ClosedForms(companion_pair(self.function), self.discrete).density(self.point)
        return self._family.members()[0]

    def _is_improper(self, problem: FeasibilityProblem) -> bool:
        """Take the matrix function of the pair, where the search summed the modes."""
        if problem.discrete != self.discrete or sign(self.point) <= 0:
            return False
        if not (self.point.is_Integer if self.discrete else self.point.is_Rational):
            return False
        # No search looks further out, and the work grows with the length of the point.
        if sign(self.point - 2**MOST_BITS * (1 + self.function.denominator[1] ** 2)) > 0:
            return False
        for bits in precisions(LEAST_BITS, 16 * MOST_BITS):
            (ball,) = self._family.enclosures(bits)
            if not ball.contains(0):
                return bool(ball < 0)
        return False

    def witness(self) -> Mapping[str, object]:
        return {**super().witness(), "point": self.point, "value": self.value}

    def explain(self, show: Show) -> str:
        point, value = show(self.point), show(self.value)
        if self.discrete:
            return f"A probability would be negative: P(X = {point}) = {value}."
        return f"The density would be negative: f({point}) = {value}."


@dataclass(frozen=True)
class ZeroDensity(DensityObstacle):
    """The density of a Markov chain is positive at every t > 0."""

    point: Expr

    @property
    def reason(self) -> str:
        return "zero_density"

    def _is_improper(self, problem: FeasibilityProblem) -> bool:
        """Put the point into the closed form of the pair, where the search solved a polynomial."""
        if not problem.family.is_continuous_chain or sign(self.point) <= 0:
            return False
        pair, t = companion_pair(spelled_out(self.function)), self.point
        modes = ClosedForms(pair, False).modes(1)
        shift = next(iter(modes))[0]
        terms = (
            c.real * t**j / math.factorial(j) * sympy.exp(to_sympy((shift - rate) * t))
            for (rate, _, j), c in modes.items()
        )
        return all(imag == 0 for _, imag, _ in modes) and is_zero(sympy.Add(*terms))

    def witness(self) -> Mapping[str, object]:
        return {**super().witness(), "point": self.point, "value": S.Zero}

    def explain(self, show: Show) -> str:
        return (
            f"The density would be zero at t = {show(self.point)}, and that of a phase-type "
            f"distribution is positive after the origin."
        )


@dataclass(frozen=True)
class SlowWave(DensityObstacle):
    """A complex pole has a real part of at most `bound`, and no real pole lies below that.

    The slowest poles of a non-negative density include a real one. For a Markov chain that one is
    alone (O'Cinneide, "Characterization of phase-type distributions").
    """

    bound: Expr

    @property
    def reason(self) -> str:
        return "complex_slowest_rate"

    def _is_improper(self, problem: FeasibilityProblem) -> bool:
        """Use the schemes of Sturm and Routh, where the search enclosed the poles."""
        rest = spelled_out(self.function).denominator
        while problem.family.markovian and is_zero(value_at(rest, self.bound)):
            rest = divide(rest, (-self.bound, S.One))[0]
        return not (
            problem.discrete
            or _has_real_root_up_to(rest, self.bound)
            or roots_right_of(rest, self.bound)
        )

    def witness(self) -> Mapping[str, object]:
        return {**super().witness(), "bound": self.bound}

    def explain(self, show: Show) -> str:
        if is_zero(value_at(spelled_out(self.function).denominator, self.bound)):
            return (
                f"Complex rates would be as slow as the slowest real one ({show(self.bound)}), "
                f"and in a phase-type distribution they are faster."
            )
        pair = complex_pair_text(self.function.denominator, DEFAULT_DIGITS)
        rates = f" ({pair})" if pair else ""
        return f"The slowest rates would be complex{rates}: the density turns negative."


def _has_real_root_up_to(polynomial: Polynomial, bound: Expr) -> bool:
    if is_zero(value_at(polynomial, bound)):
        return True
    chain, following = [polynomial], derivative(polynomial)
    while following:
        chain.append(following)
        following = tuple(-value for value in divide(*chain[-2:])[1])
    far_left = [sign(part[-1]) * (-1) ** len(part) for part in chain]
    at_bound = [side for part in chain if (side := sign(value_at(part, bound)))]
    left, right = (sum(a != b for a, b in pairwise(signs)) for signs in (far_left, at_bound))
    return left > right
