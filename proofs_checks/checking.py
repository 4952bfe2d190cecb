"""What the checks share: steps across a border, identities, and a way to fail."""

from functools import cache

from flint import fmpz_mpoly_ctx
from hypothesis import Phase, find, settings
from sympy import Rational, S

HAIR = Rational(1, 10**30)
SIDES = (-HAIR, 0, HAIR)


def counterexample(strategy, claim):
    """Return an example for which a false claim fails; raise if a seeded search finds none."""
    search = settings(max_examples=2000, phases=[Phase.generate])
    return find(strategy, lambda example: not claim(example), settings=search)


def fewer(share):
    """Run a slow check on one in `share` of the profile's examples."""
    return settings(max_examples=max(settings().max_examples // share, 1))


def holds(verdict):
    """Return whether the library found it feasible, once the verdict is decided and rechecked."""
    assert verdict.status != "undecided"
    assert verdict.verify()
    return bool(verdict)


def vanishes(expression):
    """Decide whether a rational function is 0, as `cancel` would, but in FLINT's polynomials."""
    expression = S(expression)
    names = list(expression.free_symbols)
    ring = fmpz_mpoly_ctx.get(("x", len(names)))

    @cache
    def fraction(part):
        if part.is_Symbol:
            return ring.gen(names.index(part)), ring.constant(1)
        if part.is_Rational:
            return ring.constant(int(part.p)), ring.constant(int(part.q))
        if part.is_Pow and part.exp.is_Integer:
            top, bottom = (side ** abs(int(part.exp)) for side in fraction(part.base))
            assert part.exp > 0 or top != 0
            return (top, bottom) if part.exp > 0 else (bottom, top)
        assert part.is_Add or part.is_Mul
        (top, bottom), *others = map(fraction, part.args)
        for a, b in others:
            top, bottom = top * b + a * bottom if part.is_Add else top * a, bottom * b
        common = top.gcd(bottom)
        return top / common, bottom / common

    return fraction(expression)[0] == 0
