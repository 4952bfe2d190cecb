"""What a second route can say about a density that was proved non-negative from its modes."""

from collections.abc import Iterator

from flint import arb, arb_mat
from sympy import Expr, S

from exactph.arithmetic.algebra.stability import roots_right_of
from exactph.arithmetic.numbers.balls import precisions, working_precision
from exactph.arithmetic.numbers.enclosure import enclose, enclose_all
from exactph.arithmetic.numbers.signs import sign
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.pair import Representation
from exactph.positivity.ball_modes import LEAST_BITS, MOST_BITS

_FIRST_TIME = 4096  # as a divisor of the mean
_OCTAVES = 14
_TIMES_PER_OCTAVE = 8


def passes_spot_checks(found: Distribution) -> bool:
    """Run Routh's scheme on the poles, and take the pair's matrix exponential at some times.

    That can refute a proof of the sign, but not replace it.
    """
    if not roots_right_of(found._transform.denominator, S.Zero) or sign(found.mean()) <= 0:
        return False
    for bits in precisions(LEAST_BITS, MOST_BITS):
        with working_precision(bits):
            values = list(_densities(found._pair, found.mean() / _FIRST_TIME, bits))
        if any(value < 0 for value in values):
            return False
        if all(value > 0 for value in values):
            break
    return True


def _densities(pair: Representation, first: Expr, bits: int) -> Iterator[arb]:
    """Yield the density at even steps from `first` on, with the step doubled in each octave."""
    n = pair.order
    entries = [row.get(j, S.Zero) for row in pair.rows for j in range(n)]
    generator = arb_mat(n, n, enclose_all(entries, bits))
    exits = arb_mat(n, 1, enclose_all(pair.exits, bits))
    step = (generator * enclose(first, bits)).exp()
    vector = arb_mat(1, n, enclose_all(pair.alpha, bits))
    for octave in range(_OCTAVES):
        for _ in range(_TIMES_PER_OCTAVE * (1 if octave else 2)):
            vector *= step
            yield (vector * exits)[0, 0]
        step *= step
