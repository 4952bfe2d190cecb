"""alpha exp(T x) w, or alpha B^k w, as a sum of modes.

With A = -T, the term c / (rate - z)^(j+1) of alpha (A - z)^-1 w stands for the mode
c x^j / j! exp(-rate x), and in discrete time for c binomial(k, j) (1 - rate)^(k - j).
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

import sympy
from sympy import Add, Expr, S

from exactph.arithmetic.algebra import polynomials
from exactph.arithmetic.algebra.poles import Complex, Pole, poles, principal_part
from exactph.arithmetic.algebra.polynomials import Polynomial
from exactph.arithmetic.numbers.budget import EXPRESSION, spend
from exactph.arithmetic.numbers.domains import Number, cancel, to_domain, to_sympy, to_sympy_all
from exactph.arithmetic.numbers.rationals import all_rational
from exactph.arithmetic.numbers.signs import equal
from exactph.distributions.representation.pair import Representation
from exactph.distributions.representation.transforms import pair_denominator
from exactph.limits import DENSE_PHASES

_WRITTEN_DEGREE = 256

# The coefficient c, by the real and imaginary parts of the rate and the degree j.
Modes = dict[tuple[Expr, Expr, int], Complex]
# The same for real rates, by the rate's place in a list and the degree.
PhaseModes = dict[tuple[int, int], Number]


def is_line(pair: Representation, phases: Sequence[int]) -> bool:
    """Tell whether these phases have one rate, and each leads only to the next."""
    rate = pair.rates[phases[0]]
    rows = [*({i: -rate, j: rate} for i, j in pairwise(phases)), {phases[-1]: -rate}]
    return all(pair.rows[i] == row for i, row in zip(phases, rows, strict=True))


def times_matrix(
    vector: Mapping[int, Number], rows: Sequence[Mapping[int, Number]]
) -> dict[int, Number]:
    result: dict[int, Number] = {}
    for i, mass in vector.items():
        for j, value in rows[i].items():
            result[j] = result.get(j, 0) + mass * value
    return {j: cancel(value) for j, value in result.items()}


class Spectrum:
    """The modes of a pair: phase by phase if it is acyclic, else from the poles."""

    def __init__(self, pair: Representation) -> None:
        self.pair = pair

    def modes(self, weights: Mapping[int, Expr]) -> Modes:
        """Return the modes for the vector w with these non-zero entries."""
        if self.pair.acyclic_order is None:
            return self._from_poles(weights)
        rates, phases = self._by_phase
        sums: defaultdict[tuple[int, int], list[Expr]] = defaultdict(list)
        for i, weight in weights.items():
            for key, value in phases[i].items():
                sums[key].append(to_sympy(value) * weight)
        found = ((key, to_sympy(Add(*terms))) for key, terms in sums.items())
        return {(rates[r], S.Zero, j): Complex(c, S.Zero) for (r, j), c in found if c != 0}

    @cached_property
    def distinct_rates(self) -> tuple[list[Expr], list[tuple[int, int]]]:
        """The distinct rates, and acyclic phases from first to last with the places of theirs."""
        rates: list[Expr] = []
        places: dict[Expr, int] = {}
        for rate in dict.fromkeys(self.pair.rates):
            same = (r for r, other in enumerate(rates) if equal(rate, other))
            places[rate] = len(rates) if self.pair.is_rational else next(same, len(rates))
            if places[rate] == len(rates):
                rates.append(rate)
        phases = reversed(self.pair.acyclic_order or ())
        return rates, [(i, places[self.pair.rates[i]]) for i in phases]

    @cached_property
    def _by_phase(self) -> tuple[list[Expr], dict[int, PhaseModes]]:
        """Return the distinct rates, and the modes of each phase."""
        rates, forward = self.distinct_rates
        alpha, rows = self.pair.numbers()
        numbers = to_domain(rates) if self.pair.is_rational else rates
        return rates, dict(
            phase_modes(dict(enumerate(alpha)), dict(enumerate(rows)), forward, numbers)
        )

    @cached_property
    def _characteristic(self) -> tuple[Polynomial, list[Pole]]:
        DENSE_PHASES.check(self.pair.order, "the order")
        spend("finding the modes", self.pair.order**3 + EXPRESSION * self.pair.order**2, 0)
        polynomial = pair_denominator(self.pair)
        return polynomial, poles(polynomial)

    @cached_property
    def _powers(self) -> list[dict[int, Expr]]:
        """alpha A^k for k below the order."""
        alpha, rows = self.pair.numbers()
        vector, found = dict(enumerate(alpha)), []
        for k in range(self.pair.order):
            found.append({i: to_sympy(value) * (-1) ** k for i, value in vector.items()})
            vector = times_matrix(vector, rows)
        return found

    def _from_poles(self, weights: Mapping[int, Expr]) -> Modes:
        """As Q(A) = 0, (A - z)^-1 is the polynomial (Q(z) - Q(A)) / (A - z) over Q(z)."""
        bottom, found = self._characteristic
        terms = to_sympy_all(
            Add(*(row.get(i, S.Zero) * weight for i, weight in weights.items()))
            for row in self._powers
        )
        top = to_sympy_all(
            -Add(*(q * term for q, term in zip(bottom[k + 1 :], terms, strict=False)))
            for k in range(len(terms))
        )
        if all_rational(top + bottom) and len(common := polynomials.gcd(top, bottom)) > 1:
            top, bottom = (polynomials.divide(part, common)[0] for part in (top, bottom))
            found = poles(bottom)
        return {
            (pole.real, pole.imag, j): c
            for pole in found
            for j, c in enumerate(principal_part(top, bottom, pole))
            if c.real != 0 or c.imag != 0
        }


def phase_modes(
    start: Mapping[int, Number],
    rows: Mapping[int, Mapping[int, Number]],
    forward: Sequence[tuple[int, int]],
    rates: Sequence[Number],
) -> Iterator[tuple[int, PhaseModes]]:
    """Yield the modes of acyclic phases, listed first to last with the places of their rates."""
    inflows: defaultdict[int, PhaseModes] = defaultdict(dict)
    for i, place in forward:
        modes = _through_phase(inflows.pop(i, {}), start.get(i, 0), place, rates)
        for j in rows[i].keys() - {i}:
            for key, value in modes.items():
                inflows[j][key] = inflows[j].get(key, 0) + rows[i][j] * value
        yield i, modes


def _through_phase(
    inflow: PhaseModes, start: Number, own: int, rates: Sequence[Number]
) -> PhaseModes:
    """Divide start + inflow by (rate - z), and split into partial fractions again."""
    result = {(r, j + 1): cancel(value) for (r, j), value in inflow.items() if r == own}
    degrees: dict[int, int] = {}
    for r, j in inflow:
        if r != own:
            degrees[r] = max(degrees.get(r, 0), j)
    for r, degree in degrees.items():
        carried: Number = 0
        for j in range(degree, -1, -1):
            carried = cancel((inflow.get((r, j), 0) - carried) / (rates[own] - rates[r]))
            result[r, j] = carried
        start = start - carried
    result[own, 0] = cancel(start)
    zeros = {key for key, value in result.items() if value == 0}  # for a ball, `!=` asks for more
    return {key: value for key, value in result.items() if key not in zeros}


def formula(modes: Modes, x: Expr, discrete: bool, slowed_by: Expr = S.Zero) -> Expr:
    """Write the sum of the modes at x, in continuous time multiplied by exp(slowed_by x)."""
    write = _discrete_mode if discrete else _continuous_mode
    groups: defaultdict[Expr, list[Expr]] = defaultdict(list)
    for (real, imag, j), c in modes.items():
        decay, rest = write(real - slowed_by, imag, j, c, x)
        groups[decay].append(rest)
    return Add(*(_times(decay, Add(*terms)) for decay, terms in groups.items()))


def _times(decay: Expr, rest: Expr) -> Expr:
    """Multiply, and leave a power such as (1600 x)^1599 as it is."""
    factors = sympy.Mul.make_args(rest)
    if decay != 1 and any(
        part.is_Pow and part.base.is_Mul and part.exp.is_Integer for part in factors
    ):
        return sympy.Mul(*factors, decay, evaluate=False)
    return decay * rest


def _wave(c: Complex, angle: Expr) -> Expr:
    """Return c exp(i angle) plus its conjugate."""
    return 2 * c.real * sympy.cos(angle) - 2 * c.imag * sympy.sin(angle)


def _continuous_mode(real: Expr, imag: Expr, j: int, c: Complex, x: Expr) -> tuple[Expr, Expr]:
    size = c.real if imag == 0 else _wave(c, -imag * x)
    decay = sympy.exp(-real * x)
    if j <= _WRITTEN_DEGREE or not x.free_symbols:
        return decay, size * x**j / math.factorial(j)
    # Written out, j! and rate^j could pass the 4,300 digits that Python agrees to print.
    factorial = sympy.factorial(j, evaluate=False)
    if not (real.is_Rational and size.is_Rational) or real in (0, 1):
        return decay, size * x**j / factorial
    scale, power = size / real**j, sympy.Pow(real * x, j, evaluate=False)
    return decay, sympy.Mul(*[scale] * (scale != 1), power, 1 / factorial, evaluate=False)


def _discrete_mode(real: Expr, imag: Expr, j: int, c: Complex, k: Expr) -> tuple[Expr, Expr]:
    ratio = to_sympy(1 - real)
    if imag != 0:
        radius = sympy.sqrt(to_sympy(ratio**2 + imag**2))
        angle = -sympy.acos(ratio / radius)
        return radius**k, sympy.binomial(k, j) * _wave(c, angle * (k - j)) / radius**j
    if ratio == 0:
        return S.One, c.real * sympy.KroneckerDelta(k, j)
    if k.is_Integer:
        return S.One, c.real * sympy.binomial(k, j) * ratio ** (k - j)
    return ratio**k, to_sympy(c.real / ratio**j) * sympy.binomial(k, j)
