"""From a rational transform to a Markovian representation of the same order.

Floats propose a basis for the transform's modes. The representation in that basis is computed in
high precision, rounded to rationals and closed exactly, and counts only if its signs are right.
"""

import math
from collections.abc import Iterator

import numpy as np
from flint import acb, arb, arb_mat, fmpq, fmpq_mat, fmpq_poly

from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.balls import midpoint, working_precision
from exactph.arithmetic.numbers.decimals import round_rational
from exactph.arithmetic.numbers.rationals import from_fmpq, to_polynomial
from exactph.distributions.representation.checks import is_chain
from exactph.distributions.representation.pair import Representation
from exactph.distributions.representation.transforms import pair_transform
from exactph.effort import Effort
from exactph.positivity.ball_modes import Mode, Modes
from exactph.realization.markovian.closing import closed
from exactph.realization.markovian.similarity import Floats, Mask, forced_zeros, jacobian, proposals

_STARTS = 24
_BITS = 512
_DIGITS = (3, 6, 12, 24, 48)
_NEWTON_STEPS = 6


def markovian_representation(
    function: RationalFunction, discrete: bool, effort: Effort
) -> Representation | None:
    """Search for a Markov chain with this rational transform, and as many phases as its order."""
    order, delay = function.order, function.order - len(function.numerator)
    with working_precision(_BITS):
        modes = sorted(Modes(function).at(_BITS)[1], key=lambda mode: mode.rate.real.mid())
        if not (modes[0].is_real and modes[0].rate.real > 0 and modes[0].weights[-1].real > 0):
            return None
        unit = (sum((abs(mode.rate) for mode in modes), arb(0)) / len(modes)).mid()
        modal = _modal_system(modes, unit)
        doubles, fastest = _doubles(modal), float(1 / unit) if discrete else None
    # In the Laplace variable s = -x, with a monic denominator.
    top, bottom = (
        to_polynomial(p)(fmpq_poly([0, -1])) for p in (function.numerator, function.denominator)
    )
    starts = math.ceil(_STARTS * effort.budget)
    for done, proposal in enumerate(proposals(doubles, delay, fastest, starts, effort.seed)):
        effort.report(f"looking for a chain of {order} phases with cycles", done / starts)
        if proposal is None:
            continue
        zeros = forced_zeros(proposal.layers, delay)
        with working_precision(_BITS):
            tables = list(
                _rounded(_refined(modal, arb_mat(proposal.basis.tolist()), zeros), zeros, unit)
            )
        for table in tables:
            exact = closed(table, (~zeros).tolist(), top, bottom / bottom[order])
            pair = None if exact is None else _pair(exact)
            if pair and is_chain(pair, discrete) and pair_transform(pair) == function:
                return pair
    return None


def _modal_system(modes: list[Mode], unit: arb) -> arb_mat:
    """Return the system matrix in real Jordan form, with each mode's weight shared by both ends."""
    order = sum(len(mode.weights) * (2 - mode.is_real) for mode in modes)
    system, first = arb_mat(order + 1, order + 1), 0
    whole = abs(modes[0].weights[-1])
    for mode in modes:
        width, rate = 2 - mode.is_real, mode.rate / unit
        weights = [w / whole / mode.rate.real**j for j, w in enumerate(mode.weights)][::-1]
        share = max(abs(weight).mid() for weight in weights).sqrt()
        for k, weight in enumerate(weights):
            i, entry = first + width * k, weight / share
            _put(system, i, i, -rate, width)
            if k:
                _put(system, i - width, i, acb(rate.real), width)
            for j, value in enumerate([entry.real, -entry.imag][:width]):
                system[order, i + j] = value
        first += width * len(weights)
        system[first - width, order] = share
    return system.mid()


def _put(system: arb_mat, i: int, j: int, value: acb, width: int) -> None:
    """Write a real number, or a complex one as the block that multiplies by it."""
    block = [[value.real, -value.imag], [value.imag, value.real]]
    for row in range(width):
        for column in range(width):
            system[i + row, j + column] = block[row][column]


def _doubles(matrix: arb_mat) -> Floats:
    return np.array([[float(value) for value in row] for row in matrix.tolist()])


def _refined(modal: arb_mat, basis: arb_mat, zeros: Mask) -> arb_mat:
    """Change the basis, and sharpen the forced zeros by Newton's method."""
    system, size = basis.solve(modal * basis, algorithm="approx"), modal.nrows()
    for _ in range(_NEWTON_STEPS if zeros.any() else 0):
        doubles = _doubles(system)
        step = np.linalg.lstsq(jacobian(doubles)[zeros.ravel()], -doubles[zeros], rcond=1e-10)[0]
        change = arb_mat(np.pad(step.reshape(size - 1, -1), (0, 1)).tolist())
        change += arb_mat(np.eye(size).tolist())
        system = change.solve(system * change, algorithm="approx")
    return system


def _rounded(system: arb_mat, zeros: Mask, unit: arb) -> Iterator[fmpq_mat]:
    """Scale the phases so that each row and its exit sum to zero; round to ever more digits."""
    *rows, alpha = system.tolist()
    order = len(rows)
    generator, exits = arb_mat([row[:-1] for row in rows]), arb_mat([row[-1:] for row in rows])
    scales = [*(-generator).solve(exits, algorithm="approx").entries(), arb(1)]
    mass = sum(a * scale for a, scale in zip(alpha[:-1], scales, strict=False))
    divisors = [*(scale / unit for scale in scales[:-1]), mass]
    exact = [
        [
            fmpq(0) if i == j or zeros[i, j] else midpoint(value * scales[j] / divisors[i])
            for j, value in enumerate(row)
        ]
        for i, row in enumerate([*rows, alpha])
    ]
    for digits in _DIGITS:
        short = [[round_rational(value, digits).as_rational() for value in row] for row in exact]
        for i in range(order):
            short[i][i] = -sum(short[i])
        yield fmpq_mat([row[:-1] for row in short])


def _pair(table: fmpq_mat) -> Representation:
    *rows, alpha = ([from_fmpq(value) for value in row] for row in table.tolist())
    return Representation.of(alpha, (dict(enumerate(row)) for row in rows))
