"""A second proof of the sign of a density, from the distribution alone.

Here the Laplace transform is N(s)/D(s), and a pole p is a term in exp(p t).
"""

from contextlib import suppress

from exactph.arithmetic.algebra.polynomials import Polynomial, divide
from exactph.arithmetic.algebra.stability import is_hurwitz
from exactph.arithmetic.numbers.domains import to_sympy_all
from exactph.arithmetic.numbers.signs import sign
from exactph.distributions.representation.base import Distribution
from exactph.errors import UndecidedError
from exactph.forms.cf1 import CF1
from exactph.positivity.bernstein_cover import sign_by_cover
from exactph.positivity.density import is_chain_transform
from exactph.positivity.pole_lattice import sign_on_lattice


def has_nonnegative_density(found: Distribution) -> bool:
    """Prove or refute that the poles are stable and the density is not negative at any t >= 0.

    Where neither succeeds, the law may still be a CF1 or a PH(3). Otherwise it is undecided.
    """
    if found.discrete or sign(found.mass_at_zero) < 0:
        return False
    function = found._transform
    top, bottom = (
        to_sympy_all((-1) ** k * value for k, value in enumerate(part))
        for part in (function.numerator, function.denominator)
    )
    with suppress(UndecidedError):
        top, bottom = (to_sympy_all(v / bottom[-1] for v in part) for part in (top, bottom))
        if (answer := second_proof(divide(top, bottom)[1], bottom)) is not None:
            return answer
    is_proper = len(function.numerator) < len(function.denominator)
    if is_proper and is_chain_transform(CF1(function), discrete=False):
        return True
    raise UndecidedError("the second proof of the density's sign did not succeed")


def second_proof(top: Polynomial, bottom: Polynomial) -> bool | None:
    """Decide N/D in lowest terms, for a monic D of the higher degree. None is no answer."""
    if not top:
        return True
    if sign(top[-1]) < 0 or not is_hurwitz(bottom):  # top[-1] is the first term at the origin
        return False
    with suppress(UndecidedError):
        if (answer := sign_on_lattice(top, bottom)) is not None:
            return answer
    return sign_by_cover(top, bottom)
