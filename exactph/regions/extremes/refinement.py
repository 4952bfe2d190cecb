"""From a chain in floats to an exact member, by Newton's method along its extremal structure.

The structure says which times coincide and which blocks are entered. On it the extreme is a
stationary point of the next term. That lies on a border of the class, so the exact member is taken
a little inside.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx
from numpy.typing import NDArray
from sympy import Expr, S

from exactph.arithmetic.algebra.series import Series
from exactph.arithmetic.numbers.balls import bits_for, midpoint, power_of_two, working_precision
from exactph.arithmetic.numbers.rationals import all_rational, from_fmpq
from exactph.arithmetic.numbers.signs import rounded_rational
from exactph.distributions.continuous import PH
from exactph.distributions.discrete import DPH
from exactph.matching.search.closing_rates import with_closing_rates, with_first_terms
from exactph.matching.search.fixed_rates import entry_probabilities
from exactph.realization.certificate import Realization
from exactph.regions.extremes.descent import Chain, Numbers, column_lengths, columns, time_slopes
from exactph.regions.extremes.question import NextMoment, as_rational
from exactph.regions.extremes.result import Structure

_GAPS = (3e-2, 1e-3, 1e-5)  # times this near are tried as equal
_LEAST_SHARE = 1e-7
_STEPS = 40
_SPARE_DIGITS = 6
_GUARD_BITS = 192


class Member(NamedTuple):
    """A CF1 with the given moments. With a `structure`, it lies next to a stationary point."""

    law: PH | DPH
    probabilities: list[Expr]
    rates: list[Expr]
    structure: Structure | None = None


@dataclass(frozen=True)
class _Face:
    """The chains with some weights and times fixed. A point lists the other weights, then times.

    Each row of `groups` holds the ratios of the blocks' times to one free time.
    """

    counts: tuple[int, ...]
    entered: NDArray[np.intp]
    groups: Numbers
    weights: Numbers
    times: Numbers

    def chain(self, point: Numbers) -> tuple[Numbers, Numbers]:
        weights, times = self.weights.copy(), self.times.copy()
        weights[self.entered] = point[: len(self.entered)]
        for time, ratios in zip(point[len(self.entered) :], self.groups, strict=True):
            times += ratios * time
        return weights, times

    def linearised(self, point: Numbers, size: int) -> tuple[Numbers, Numbers]:
        """Return the terms, and their derivatives with a row for each coordinate."""
        weights, times = self.chain(point)
        rows = columns(self.counts, times, size)
        slopes = time_slopes(self.counts, times, weights, rows)
        return weights @ rows, np.vstack([rows[self.entered], self.groups @ slopes])


def exact_member(question: NextMoment, chain: Chain, digits: int, refine: bool) -> Member | None:
    """Return a member near the chain: if `refine` succeeds, within the digits of its extreme."""
    digits += _SPARE_DIGITS
    closing = max(len(question.box.centres) - question.order, 1)
    longest = (closing + 1) * (digits + 10)
    bits = bits_for(longest) + _GUARD_BITS
    with working_precision(bits):
        given = np.array([arb(term) for term in question.terms(bits)])
        faces = list(_faces(question, chain))
        for face, start in faces if refine else []:
            point = _stationary(face, start, given)
            if point is None or not _is_as_good(question, face, point, chain):
                continue
            if found := _inside(question, face, point, given, (digits, longest)):
                return found._replace(structure=_structure(face, question))
        return _inside(question, *faces[-1], given, (min(digits, 12), longest))


def _faces(question: NextMoment, chain: Chain) -> Iterator[tuple[_Face, Numbers]]:
    """Yield ever finer guesses of the structure, each with the chain's point on it."""
    terms, least, pace = question.terms(), float(question.fastest), 1 / question.order
    rows = columns(chain.counts, chain.times, len(terms) + 1)
    entered = np.flatnonzero(chain.weights * column_lengths(rows, float(terms[-1])) > _LEAST_SHARE)
    zeros = np.full(len(chain.counts), arb(0))
    gaps = np.diff(chain.times, prepend=least) / (chain.times + pace / 10)
    for labels in dict.fromkeys(tuple(np.cumsum(gaps > gap)) for gap in _GAPS):
        # Label 0 is for the least time. Blocks above the last entry are not passed, and stay.
        is_passed = np.arange(len(labels)) <= entered[-1]
        groups = (np.arange(1, labels[entered[-1]] + 1)[:, None] == labels) & is_passed
        times = np.where(np.equal(labels, 0), arb(question.fastest), zeros)
        times[~is_passed] = [arb(2 * time + pace) for time in chain.times[~is_passed]]
        point = np.r_[chain.weights[entered], groups @ chain.times / groups.sum(axis=1)]
        face = _Face(chain.counts, entered, groups * arb(1), zeros, times)
        yield face, np.array([arb(value) for value in point])


def _stationary(face: _Face, start: Numbers, given: Numbers) -> Numbers | None:
    """Solve Lagrange's conditions for the next term, with the given terms as constraints."""
    free, size = len(start), len(given) + 1
    slopes = face.linearised(start, size)[1].astype(float)
    scaled = slopes / abs(slopes).max(axis=1, keepdims=True)
    multipliers = np.linalg.lstsq(scaled[:, :-1], -scaled[:, -1])[0]

    def step(unknowns: Numbers) -> Numbers:
        point, y = unknowns[:free], np.append(unknowns[free:], arb(1))
        terms, jacobian = face.linearised(point, size)
        gradient, nudges = jacobian @ y, point * power_of_two(-ctx.prec // 2)
        hessian = [
            (face.linearised(point + nudge, size)[1] @ y - gradient) / nudge[place]
            for place, nudge in enumerate(np.diag(nudges))
        ]
        corner = np.zeros((size - 1, size - 1), object)
        system = np.block([[np.array(hessian), jacobian[:, :-1]], [jacobian[:, :-1].T, corner]])
        return _solution(system, np.r_[gradient, terms[:-1] - given])

    found = _newton(step, np.r_[start, [arb(value) for value in multipliers]], free)
    return None if found is None else found[:free]


def _on_given_terms(face: _Face, start: Numbers, given: Numbers) -> Numbers | None:
    """Move a point by the least relative change that gives it the terms."""

    def step(point: Numbers) -> Numbers:
        terms, jacobian = face.linearised(point, len(given))
        relative = jacobian * point[:, None]
        return point * (relative @ _solution(relative.T @ relative, terms - given))

    return _newton(step, start, len(start))


def _newton(step: Callable[[Numbers], Numbers], point: Numbers, positive: int) -> Numbers | None:
    """Iterate to the working precision, as long as the first coordinates stay positive."""
    enough = power_of_two(_GUARD_BITS // 2 - ctx.prec)
    for _ in range(_STEPS):
        try:
            change = step(point)
        except ZeroDivisionError:
            return None
        point = np.array([value.mid() for value in point - change])
        if not all(value > 0 for value in point[:positive]):
            return None
        if all(abs(value) < enough for value in change[:positive] / point[:positive]):
            return point
    return None


def _solution(matrix: Numbers, right: Numbers) -> Numbers:
    column = arb_mat(len(right), 1, list(right))
    return np.array(arb_mat(matrix.tolist()).mid().solve(column, algorithm="approx").entries())


def _is_as_good(question: NextMoment, face: _Face, point: Numbers, chain: Chain) -> bool:
    reached = float(face.linearised(point, len(question.box.centres) + 1)[0][-1])
    times = face.chain(point)[1].astype(float)
    is_sorted = (np.diff(times, prepend=float(question.fastest)) >= 0).all()
    return bool(is_sorted) and question.side * (reached / chain.next_term - 1) > -1e-9


def _structure(face: _Face, question: NextMoment) -> Structure:
    counts = np.array(face.counts)
    order = int(counts[: face.entered[-1] + 1].sum())
    sizes = [int(size) for size in (face.groups.astype(float) @ counts)[::-1]]
    entered = sorted(order + 1 - int(end) for end in counts.cumsum()[face.entered])
    return Structure(tuple(sizes), tuple(entered), order - sum(sizes), question.problem.discrete)


def _inside(
    question: NextMoment, face: _Face, point: Numbers, given: Numbers, digits: tuple[int, int]
) -> Member | None:
    """Enter as many blocks as there are equations, with tiny weights, and solve exactly there."""
    size, blocks, (least, most) = len(given), len(face.counts), digits
    margin, places = arb(10) ** -least, np.arange(1, blocks + 1)
    spare = [block for block in range(blocks) if block not in face.entered]
    spare = spare[: max(size - len(face.entered), 0)]
    weights, times = face.weights.copy(), face.times.copy()
    rows = columns(face.counts, face.chain(point)[1], size)
    weights[spare] = margin / (1 + rows[spare, -1] / given[-1])
    is_least = (times.astype(float) <= float(question.fastest)) & ~face.groups.astype(float).any(0)
    # Closing rates are roots of a polynomial, which stay real only if they are apart.
    spread = 1 + margin * places * int(blocks < size - 1)
    times[is_least] += (margin * places * int(blocks < size or not question.fastest))[is_least]
    inner = replace(face, groups=face.groups * spread, weights=weights, times=times)
    if (moved := _on_given_terms(inner, point, given)) is None:
        return None
    exact = [from_fmpq(midpoint(time) * question.unit) for time in inner.chain(moved)[1]]
    lengths = (least + 2, least + 5, least + 10, 2 * least + 10, most)
    if blocks < size:
        return _by_closing_rates(question, exact, lengths) if blocks == question.order else None
    entries = sorted([*spare, *face.entered])
    return _by_weights(question, face.counts[: entries[-1] + 1], exact, entries, lengths)


def _by_weights(
    question: NextMoment,
    counts: tuple[int, ...],
    times: list[Expr],
    entered: list[int],
    lengths: tuple[int, ...],
) -> Member | None:
    problem, ends = question.problem, list(accumulate(counts))
    for length in lengths:
        short = [rounded_rational(1 / time, length) for time in times]
        rates = [rate for rate, count in zip(short, counts, strict=False) for _ in range(count)]
        rates = [min(rate, S.One) if problem.discrete else rate for rate in reversed(rates)]
        entries = [ends[-1] - ends[block] for block in entered]
        is_cf1 = len(entries) == len(problem.series) and rates == sorted(rates)
        if is_cf1 and (found := entry_probabilities(problem.series, rates, entries)):
            return Member((DPH if problem.discrete else PH).cf1(found, rates), found, rates)
    return None


def _by_closing_rates(
    question: NextMoment, times: list[Expr], lengths: tuple[int, ...]
) -> Member | None:
    problem, terms = question.problem, question.problem.series.terms
    near = Series(tuple(from_fmpq(as_rational(term, ctx.prec)) for term in terms))
    form = with_closing_rates(near, times, problem.discrete, lengths)
    if form and not all_rational(terms):
        form = with_first_terms(form, problem.series, problem.discrete)
    if form is None or form.rates is None:
        return None
    law = Realization(form, "search", discrete=problem.discrete).distribution
    assert isinstance(law, PH | DPH)
    return Member(law, form.probabilities, form.rates)
