"""From a chain in floats to a law with exactly the moments.

With the rates rounded, K moments and the total mass are K + 1 linear equations for the initial
vector. Where fewer phases are entered, some more get a tiny probability. A chain of only K phases
also solves for the pace of one phase, and a shorter one goes to `match`.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from flint import fmpq, fmpq_mat
from scipy.linalg import qr

from exactph.arithmetic.numbers.rationals import from_fmpq, to_fmpq
from exactph.arithmetic.numbers.signs import rounded_rational
from exactph.arithmetic.text.parsing import parse_rational
from exactph.distributions.continuous import PH
from exactph.distributions.discrete import DPH
from exactph.fitting.likelihood.constrained.chain import Places, TiedChain
from exactph.fitting.sample import Floats
from exactph.matching.match import match
from exactph.verdicts.problem import FeasibilityProblem

_DIGITS = (6, 9, 12, 17)
_UNUSED = 1e-7  # a phase whose share in every term is below this is not entered
_MARGINS = ((0, 0), (1e-8, 0), (1e-6, 1e-3), (1e-4, 1e-2))  # a spare's share; a spread of rates
_NEAR = 1e-7  # the chi-square distance by which solving may move the initial vector
_STEPS = 20


def exact_law(
    chain: TiedChain, problem: FeasibilityProblem, terms: Floats, unit: float
) -> PH | DPH | None:
    """Return a law with the problem's moments, near a chain that has `terms` in this time unit."""
    with np.errstate(all="ignore"):
        for inner, basis in _inner_chains(chain, terms):
            for digits in _DIGITS:
                try:
                    if found := _solved(inner, basis, problem, unit, digits):
                        return found
                except ZeroDivisionError:  # the phases of the basis are not independent
                    continue
    return None


def _inner_chains(chain: TiedChain, terms: Floats) -> Iterator[tuple[TiedChain, Places]]:
    """Yield chains with the terms, ever farther from the border, and the phases to solve for."""
    size = min(len(terms), len(chain.alpha))
    for share, spread in _MARGINS:
        moved = chain.moved(chain.alpha, -spread * np.linspace(0, 1, chain.ties.max() + 1))
        columns = moved.linearised(len(terms))[0] / terms[:, None]
        lengths = columns.max(axis=0)
        is_used = chain.alpha * lengths > max(_UNUSED, share)
        alpha = np.where(is_used, chain.alpha, share / lengths)
        basis = qr(columns * alpha, mode="r", pivoting=True)[1][:size]
        alpha[~(is_used | np.isin(np.arange(len(alpha)), basis))] = 0
        inner = _on_terms(replace(moved, alpha=alpha), is_used, terms)
        if inner and inner.alpha[basis].all():
            yield inner, basis


def _on_terms(chain: TiedChain, is_used: Places, terms: Floats) -> TiedChain | None:
    """Give the chain the terms to the last digits, by the least change (Gauss and Newton)."""
    for _ in range(_STEPS):
        by_alpha, by_log = (part / terms[:, None] for part in chain.linearised(len(terms)))
        errors = 1 - by_alpha @ chain.alpha
        if not np.isfinite(errors).all():
            return None
        is_free = chain.rates < 1 - 1e-9 if chain.discrete else True
        slopes = np.hstack([by_alpha * chain.alpha * is_used, by_log * is_free])
        step = np.linalg.lstsq(slopes, errors)[0].clip(-1, 1)
        chain = chain.moved(chain.alpha * np.exp(step[: len(is_used)]), step[len(is_used) :])
        if abs(errors).max() < 1e-12:
            return chain
    return None


def _solved(
    chain: TiedChain, basis: Places, problem: FeasibilityProblem, unit: float, digits: int
) -> PH | DPH | None:
    def short(value: float) -> fmpq:
        return parse_rational(f"{value:.{digits - 1}e}", "an entry")

    order, terms = len(chain.alpha), [to_fmpq(term) for term in problem.series.terms]
    generator, alpha = fmpq_mat(order, order), [short(p) for p in chain.alpha]
    for i, j in np.argwhere(chain.jumps).tolist():
        rate = short(chain.jumps[i, j] / unit)
        generator[i, i] -= rate
        if j < order:
            generator[i, j] = rate
    if order < len(terms) - 1:
        return _by_match(_law([p / sum(alpha) for p in alpha], generator, chain.discrete), problem)
    if order < len(terms):
        generator = _closed(generator, terms, int(chain.rates.argmin()))
    columns = [fmpq_mat(order, 1, [1] * order)]
    for _ in basis[1:]:
        columns.append((-generator).solve(columns[-1]))
    others = fmpq_mat([[0 if i in basis else p for i, p in enumerate(alpha)]])
    left = [[term - (others * column)[0, 0]] for term, column in zip(terms, columns, strict=False)]
    system = fmpq_mat([[column[i, 0] for i in basis.tolist()] for column in columns])
    distance = 0.0
    for i, value in zip(basis, system.solve(fmpq_mat(left)).entries(), strict=True):
        distance += (
            (float(value) - chain.alpha[i]) ** 2 / chain.alpha[i] if value >= 0 else math.inf
        )
        alpha[i] = value
    fastest = 1 if chain.discrete else math.inf
    is_proper = all(0 < -from_fmpq(generator[i, i]) <= fastest for i in range(order))
    return _law(alpha, generator, chain.discrete) if distance < _NEAR and is_proper else None


def _closed(generator: fmpq_mat, terms: list[fmpq], phase: int) -> fmpq_mat:
    """Scale the row of one phase so that the n + 1 terms obey the recurrence of the n phases.

    The characteristic polynomial is affine in that scale.
    """

    def scaled(scale: fmpq) -> fmpq_mat:
        rows = generator.tolist()
        rows[phase] = [scale * rate for rate in rows[phase]]
        return fmpq_mat(rows)

    def residual(scale: int) -> fmpq:
        polynomial = (-scaled(fmpq(scale))).charpoly()
        return sum(polynomial[k] * term for k, term in enumerate(reversed(terms)))

    return scaled(residual(0) / (residual(0) - residual(1)))


def _by_match(near: PH | DPH, problem: FeasibilityProblem) -> PH | DPH | None:
    """Complete the moments by those of a law nearby. The rates are then irrational as a rule."""
    given = problem.moments
    later = (
        near.moments(2 * near.order - 1)[len(given) :] if len(given) < 2 * near.order - 1 else ()
    )
    moments = [*given, *(rounded_rational(moment, 20) for moment in later)]
    found = match(moments, problem.family, near.order, budget=0).distribution
    if not isinstance(found, PH | DPH):
        return None
    points = near.ppf(np.linspace(0.05, 0.95, 10))
    return found if abs(found.cdf(points) - near.cdf(points)).max() < 1e-4 else None


def _law(alpha: list[fmpq], generator: fmpq_mat, discrete: bool) -> PH | DPH:
    rows = generator.tolist()
    for i, row in enumerate(rows):
        row[i] += int(discrete)
    return (DPH if discrete else PH)(alpha, rows)
