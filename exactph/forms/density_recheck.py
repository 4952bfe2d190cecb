"""What a second route can say about a density that was proved non-negative from its modes."""

from sympy import Rational, S

from exactph.arithmetic.balls import working_precision
from exactph.arithmetic.rationals import from_fmpq
from exactph.arithmetic.signs import rounded, sign
from exactph.arithmetic.stability import roots_right_of
from exactph.distributions.base import Distribution
from exactph.distributions.certified import Balls
from exactph.distributions.propagation import Flow

# In units of the mean: octaves towards the origin and into the tail, and even steps between.
_TIMES = [
    *(Rational(1, 2**k) for k in range(3, 13)),
    *(Rational(k, 4) for k in range(1, 17)),
    *map(Rational, (6, 8, 16, 32)),
]


def passes_spot_checks(found: Distribution) -> bool:
    """Run Routh's scheme on the poles, and take the pair's matrix function at some times.

    That can refute a proof of the sign, but not replace it.
    """
    if not roots_right_of(found._transform.denominator, S.Zero) or sign(found.mean()) <= 0:
        return False
    unit, bits = from_fmpq(rounded(found.mean(), 2).as_rational()), 128 + 8 * found.order
    with working_precision(bits):
        balls = Balls(Flow(found._pair, False), bits)
        return not any(balls.density(unit * time) < 0 for time in _TIMES)
