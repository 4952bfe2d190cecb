"""The solution of a small queue in rationals and one square root, where it has that form."""

import numpy as np
import sympy
from flint import arb, fmpz_mat
from sympy import Expr, Integer

from exactph.arithmetic.numbers.balls import midpoint, working_precision
from exactph.arithmetic.numbers.enclosure import enclose
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.queues.fluid import Fluid
from exactph.queues.matrices import Array, tidied

BITS = 192  # of the balls that are needed
_FITTED_BITS = 160
_SHORT_BITS = 40


def short_passage(fluid: Fluid, balls: list[arb]) -> Array | None:
    """Guess X within its balls, and prove that the guess is the least solution."""
    guesses = []
    for ball in balls:
        if (guess := _quadratic_in(ball)) is None:
            return None
        guesses.append(guess)
    if len(set().union(*(guess.atoms(sympy.Pow) for guess in guesses))) > 1:
        return None
    passage = np.array(guesses).reshape(len(fluid.gap), -1)
    with working_precision(4 * BITS):
        upper = np.array([from_fmpq(midpoint(ball.upper())) for ball in balls])
    is_least = (fluid.residual(upper.reshape(passage.shape)) < 0).all()  # see `riccati`
    return passage if is_least and (tidied(fluid.residual(passage)) == 0).all() else None


def _quadratic_in(ball: arb) -> Expr | None:
    """Find a positive root of a short polynomial of degree 1 or 2, by lattice reduction."""
    if not (ball.is_finite() and ball > 0):
        return None
    for size in (2, 3):
        powers = [(midpoint(ball) ** k * 2**_FITTED_BITS).floor() for k in range(size)]
        lattice = fmpz_mat([[*(int(j == k) for j in range(size)), powers[k]] for k in range(size)])
        c, b, a = [*map(int, lattice.lll().tolist()[0][:size]), 0][:3]
        if max(map(abs, (a, b, c))).bit_length() > _SHORT_BITS or b * b <= 4 * a * c:
            continue
        root = sympy.sqrt(b * b - 4 * a * c)
        for value in [(x - b) / Integer(2 * a) for x in (root, -root)] if a else [-c / Integer(b)]:
            with working_precision(4 * BITS):
                if ball.contains(enclose(value, 4 * BITS)):
                    return value
    return None
