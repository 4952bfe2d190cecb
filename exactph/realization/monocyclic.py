"""Whether a transform is phase-type at any order, in continuous time.

It is exactly if its density is positive after 0 and one real rate is slower than all others
(O'Cinneide, "Characterization of phase-type distributions"). It then has a monocyclic form.
"""

from flint import fmpq

from exactph.arithmetic.algebra.poles import poles
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.errors import ArgumentError, UndecidedError
from exactph.forms.cf1 import CF1
from exactph.forms.monocyclic import blocks_for, with_shortest_tail
from exactph.limits import DENSE_PHASES
from exactph.positivity.density import density_obstacle
from exactph.realization.certificate import Realization
from exactph.verdicts.certificate import Certificate, Undecided
from exactph.verdicts.obstacles import InfiniteRate, acyclic_obstacle

_QUICK_PHASES = 100  # a form this short is found sooner than the sign of the density
_MARGINS = (fmpq(0), fmpq(1, 3))  # longer blocks die out sooner, which can shorten the tail
_TOO_LONG = Undecided(
    "phase_limit",
    f"No fault of the density was found, and no monocyclic form within the limit of "
    f"{DENSE_PHASES.most:,} phases. The form grows where the density comes near zero, complex "
    'rates are almost the slowest, or the rates lie far apart. The form "ph" may be shorter.',
    0,
)
_IRRATIONAL = Undecided(
    "irrational_transform",
    "The rates are roots of a polynomial with irrational coefficients, and could not be written "
    "down. Round the entries to rationals.",
    0,
)


def monocyclic_certificate(function: RationalFunction) -> Certificate:
    """Return the monocyclic form, or why no order has a chain, or why neither was found."""
    form = CF1(function)
    if not form.is_strictly_proper:
        return InfiniteRate(form)
    if acyclic_obstacle(form, False) is None:
        return Realization(form, "monocyclic", "monocyclic")
    if isinstance(short := monocyclic_form(function, _QUICK_PHASES), Realization):
        return short
    obstacle = density_obstacle(form, discrete=False, allow_zeros=False)
    return obstacle or monocyclic_form(function, DENSE_PHASES.most)


def monocyclic_form(function: RationalFunction, most: int) -> Realization | Undecided:
    """Search for the form of a strictly proper transform, with at most `most` phases."""
    try:
        rates = poles(function.denominator)
    except ArgumentError:
        return _IRRATIONAL
    best, tried = None, None
    try:
        for margin in _MARGINS:
            blocks = blocks_for(rates, margin, most)
            if blocks and blocks != tried and (found := with_shortest_tail(function, blocks, most)):
                best, most = found, found.order - 1
            tried = blocks
    except UndecidedError as error:
        return Undecided.for_precision(error, 0)
    return Realization(best, "monocyclic", "monocyclic") if best else _TOO_LONG
