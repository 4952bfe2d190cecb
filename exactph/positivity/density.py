"""The sign of the density behind a transform in lowest terms that has no mass at zero."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from flint import fmpq
from sympy import Expr, Integer

from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.balls import midpoint, working_precision
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.shortest import short_between, simplest_between
from exactph.arithmetic.numbers.signs import sign
from exactph.errors import UndecidedError
from exactph.forms.cf1 import CF1
from exactph.forms.unicyclic import FORMS, Invariants, classify
from exactph.positivity.ball_modes import LEAST_BITS, Mode, Modes, slowest
from exactph.positivity.obstacles import NegativeDensity, SlowWave, UnstablePole, ZeroDensity
from exactph.positivity.sign_search import SignSearch, negative_step
from exactph.positivity.taylor_models import near_origin
from exactph.positivity.zeros import Zeros, exact_zeros
from exactph.verdicts.obstacles import ForcedTransform, acyclic_obstacle


@dataclass(frozen=True)
class _Sign:
    """What is proved about a density."""

    is_nonnegative: bool = False
    against_all: ForcedTransform | None = None
    against_chains: ForcedTransform | None = None


def density_obstacle(form: CF1, *, discrete: bool, allow_zeros: bool) -> ForcedTransform | None:
    """Return a proof that no distribution has this transform, or None if none is found.

    Without `allow_zeros`, a proof that no phase-type distribution has it will do.
    """
    found = _examined(form.function, discrete)
    return found.against_all or (None if allow_zeros else found.against_chains)


def is_proved_nonnegative(function: RationalFunction) -> bool:
    """Tell whether the poles are proved stable and the density non-negative, in continuous time."""
    return _examined(function, False).is_nonnegative


@lru_cache(maxsize=64)
def _examined(function: RationalFunction, discrete: bool) -> _Sign:
    if not 0 < len(function.numerator) < len(function.denominator):
        return _Sign()
    form = CF1(function)
    with suppress(UndecidedError):
        if is_chain_transform(form, discrete):
            return _Sign(is_nonnegative=True)
    with suppress(UndecidedError):
        modes = Modes(function)
        if not _is_stable(modes):
            return _Sign(against_all=UnstablePole(form, discrete))
        if not discrete:
            return _continuous(form, modes)
        if (step := negative_step(modes)) is not None:
            return _Sign(against_all=NegativeDensity(form, True, Integer(step)))
    return _Sign()


def is_chain_transform(form: CF1, discrete: bool) -> bool:
    """Tell whether the transform is that of a CF1 or a PH(3)."""
    if form.order == 3 and not discrete:
        return classify(Invariants.of(form.function)) in FORMS
    return acyclic_obstacle(form, discrete) is None


def _is_stable(modes: Modes) -> bool:
    for _, found in modes.sharpening():
        if all(mode.rate.real > 0 for mode in found):
            return True
        for mode in found:
            if mode.rate.real < 0 or (mode.exact_real is not None and sign(mode.exact_real) <= 0):
                return False
    raise UndecidedError("the real part of a pole could not be told from zero")


def _continuous(form: CF1, modes: Modes) -> _Sign:
    side, start = near_origin(form.function)
    if side < 0:
        return _negative_at(form, from_fmpq(fmpq(2) ** start))
    bits, bound, is_tie = _slow_wave(modes)
    wave = None if bound is None else SlowWave(form, False, bound)
    with suppress(UndecidedError):
        if (zeros := exact_zeros(modes)) is not None:
            return _from_zeros(form, zeros, wave)
    with suppress(UndecidedError):
        found = SignSearch(modes, start, bits).run()
        if isinstance(found, fmpq):
            return _negative_at(form, from_fmpq(found))
        if found:
            return _Sign(is_nonnegative=True, against_chains=wave)
    return _Sign(against_chains=wave) if is_tie else _Sign(against_all=wave)


def _negative_at(form: CF1, point: Expr) -> _Sign:
    return _Sign(against_all=NegativeDensity(form, False, point))


def _from_zeros(form: CF1, zeros: Zeros, wave: SlowWave | None) -> _Sign:
    """The density starts positive, and turns negative at the first zero of odd multiplicity."""
    for place, (time, count) in enumerate(zeros, 1):
        if count % 2:
            end = zeros[place][0] if place < len(zeros) else 2 * time
            return _negative_at(form, short_between(time, end))
    touch = ZeroDensity(form, False, zeros[0][0]) if zeros else None
    return _Sign(is_nonnegative=True, against_chains=wave or touch)


def _slow_wave(modes: Modes) -> tuple[int, Expr | None, bool]:
    """Compare the complex poles with the slowest real one.

    Return the precision that this took; the bound of a `SlowWave`, if there is one; and whether
    that wave is only as slow as the real pole.
    """
    for bits, found in modes.sharpening():
        real = [mode for mode in found if mode.is_real]
        waves = [mode for mode in found if not mode.is_real]
        with working_precision(bits):
            if waves and (bound := _bound_between(slowest(waves), real)) is not None:
                return bits, bound, False
        first = slowest(real or waves)
        tied = [mode for mode in found if not mode.rate.real > first.rate.real]
        if real and all(mode.ties_with(first) for mode in tied):
            return bits, None if all(mode.is_real for mode in tied) else first.exact_real, True
    return LEAST_BITS, None, False


def _bound_between(wave: Mode, real: list[Mode]) -> Expr | None:
    """Return a rational above the wave's real part and below every real rate, if one shows."""
    low = midpoint(wave.rate.real.upper())
    high = min((midpoint(mode.rate.real.lower()) for mode in real), default=low + 2)
    return from_fmpq(simplest_between(low, high)) if low < high else None
