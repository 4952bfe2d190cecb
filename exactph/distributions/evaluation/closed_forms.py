"""The distribution functions as exact expressions."""

import math

import sympy
from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat, fmpz_poly
from sympy import Expr, S

from exactph.arithmetic.algebra.expansions import with_radicals
from exactph.arithmetic.algebra.roots import exact_root
from exactph.arithmetic.algebra.series import integer_polynomial
from exactph.arithmetic.algebra.sparse import Elimination, negated
from exactph.arithmetic.numbers.budget import FRACTION, spend
from exactph.arithmetic.numbers.domains import Number, cancel, to_sympy, to_sympy_all, vanishes
from exactph.arithmetic.numbers.isolation import real_roots
from exactph.arithmetic.numbers.rationals import all_rational
from exactph.arithmetic.numbers.signs import known_sign, sign
from exactph.distributions.evaluation.functions import Functions, floor, negative_logarithm
from exactph.distributions.evaluation.modes import Modes, Spectrum, formula, is_line, times_matrix
from exactph.distributions.representation.pair import Representation, total
from exactph.limits import NUMBER_DIGITS

_FEW_STEPS = 32
_MOST_DEGREE = 24


class ClosedForms(Functions[Expr]):
    """A formula in a symbol holds from 0 on; in discrete time, at whole numbers."""

    def __init__(self, pair: Representation, discrete: bool) -> None:
        self.discrete, self.mass_at_zero = discrete, pair.mass_at_zero
        self.pair, self.spectrum = pair, Spectrum(pair)
        self._modes: dict[int, Modes] = {}

    def number(self, value: Expr) -> Expr:
        return value

    def _weights(self, power: int) -> dict[int, Expr]:
        weights: list[Number] = list(self.pair.exits) if power == 1 else [1] * self.pair.order
        if power < 0:
            solver = Elimination(negated(self.pair.numbers()[1]), vanishes)
            for _ in range(-power):
                weights = [cancel(value) for value in solver.solve(weights)]
        return {i: value for i, value in enumerate(to_sympy_all(weights)) if value != 0}

    def modes(self, power: int) -> Modes:
        if power not in self._modes:
            self._modes[power] = self._find_modes(power)
        return self._modes[power]

    def _find_modes(self, power: int) -> Modes:
        return self.spectrum.modes(self._weights(power))

    def weighted(self, power: int, x: Expr) -> Expr:
        if x == 0 or (self.discrete and x.is_Integer):
            phases, weights = self.after(x.p), self._weights(power)
            return total(mass * weights[i] for i, mass in phases.items() if i in weights)
        return formula(self.modes(power), x, self.discrete)

    def after(self, steps: int) -> dict[int, Expr]:
        """Return alpha B^steps."""
        pair = self.pair
        if not steps:
            return dict(enumerate(pair.alpha))
        alpha, rows = pair.numbers()
        moves = [{**row, i: row.get(i, 0) + 1} for i, row in enumerate(rows)]
        moves = [{j: value for j, value in row.items() if value != 0} for row in moves]
        finite = pair.acyclic_order is not None and all(rate == 1 for rate in pair.rates)
        if finite:
            steps = min(steps, pair.order)
        else:
            common = math.lcm(
                *(value.q for value in pair.values[pair.order :] if value.is_Rational)
            )
            digits = steps * max(common.bit_length() - 1, 1) * 3 // 10
            NUMBER_DIGITS.check(digits, "the length of the exact value", least=0)
            spend(
                "raising the matrix to a power",
                pair.order * (3 * FRACTION + pair.order),
                digits * 10 // 3,
            )
        if pair.is_rational and is_line(pair, range(pair.order)):
            spread = fmpq_poly([moves[0].get(0, 0), -rows[0][0]]).pow_trunc(steps, pair.order)
            return dict(
                enumerate(to_sympy_all(spread.mul_low(fmpq_poly(alpha), pair.order).coeffs()))
            )
        if steps > _FEW_STEPS and not finite and pair.acyclic_order is not None:
            k = sympy.Integer(steps)
            units = ({i: S.One} for i in range(pair.order))
            return {i: formula(self.spectrum.modes(w), k, True) for i, w in enumerate(units)}
        if steps > max(_FEW_STEPS, pair.order) and not finite and pair.is_rational:
            matrix = fmpq_mat([[row.get(j, 0) for j in range(pair.order)] for row in moves])
            return dict(enumerate(to_sympy_all(_times_power(fmpq_mat([alpha]), matrix, steps))))
        vector = {i: value for i, value in enumerate(alpha) if value != 0}
        while steps and vector:
            vector, steps = times_matrix(vector, moves), steps - 1
        return {i: to_sympy(value) for i, value in vector.items()}

    def _may_be_step_zero(self, x: Expr) -> bool:
        return self.discrete and bool(x.free_symbols) and known_sign(x) is None and floor(x) == x

    def density(self, x: Expr) -> Expr:
        found = super().density(x)
        if self._may_be_step_zero(x):
            at_zero = formula(self.modes(1), S.NegativeOne, True)
            found += to_sympy(self.mass_at_zero - at_zero) * sympy.KroneckerDelta(x, 0)
        return found

    def hazard(self, x: Expr) -> Expr:
        if self._may_be_step_zero(x):
            return sympy.Piecewise((self.mass_at_zero, sympy.Eq(x, 0)), (self._later(x), True))
        return super().hazard(x)

    def _later(self, k: Expr) -> Expr:
        return self.weighted(1, k - 1) / self.weighted(0, k - 1)

    def between(self, a: Expr, b: Expr) -> Expr:
        return self.weighted(0, a) - self.weighted(0, b)

    def log(self, value: Expr, complement: Expr | None = None) -> Expr:
        side = None if value.free_symbols else sign(value)
        if side == -1:
            raise negative_logarithm()
        if side == 0:
            return S.NegativeInfinity
        return sympy.log(value)

    def vanishes(self, value: Expr) -> bool:
        return not value.free_symbols and sign(value) == 0

    def inverse_sf(self, tail: Expr) -> Expr | None:
        """Solve sf(x) = tail for x > 0, where sf is a short polynomial in one exponential."""
        modes = self.modes(0)
        if any(imag != 0 or j for _, imag, j in modes):
            return None
        rates, sizes = [rate for rate, _, _ in modes], [c.real for c in modes.values()]
        if len(modes) == 1:
            return sympy.log(to_sympy(sizes[0] / tail)) / rates[0]
        if not all_rational([*rates, *sizes, tail]) or min(rates) <= 0:
            return None
        unit = sympy.gcd_list(rates)
        if max(rates) > _MOST_DEGREE * unit:
            return None
        terms = dict(zip((rate / unit for rate in rates), sizes, strict=True)) | {S.Zero: -tail}
        polynomial = tuple(terms.get(k, S.Zero) for k in range(max(terms) + 1))
        roots = [exact_root(root) for root, _ in real_roots(integer_polynomial(polynomial))]
        inside = [root for root in roots if sign(root) > 0 and sign(root - 1) < 0]
        return -sympy.log(with_radicals(inside[-1])) / unit if inside else None


def _times_power(row: fmpq_mat, matrix: fmpq_mat, steps: int) -> list[fmpq]:
    """By Cayley and Hamilton, reduce x^steps by the characteristic polynomial, all in integers."""
    (term, scale), (whole, common) = row.numer_denom(), matrix.numer_denom()
    modulus, power = whole.charpoly(), fmpz_poly([1])
    for bit in bin(steps)[2:]:
        power = (power * power).left_shift(int(bit)) % modulus
    found = fmpz_mat(1, whole.ncols())
    for coefficient in power.coeffs():
        found, term = found + term * coefficient, term * whole
    denominator = scale * common**steps
    return [fmpq(value, denominator) for value in found.entries()]
