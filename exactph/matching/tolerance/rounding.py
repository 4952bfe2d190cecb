"""From a fit in floats to exact distributions, those with the shortest numbers first."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from flint import arb, arb_mat, fmpq
from sympy import S

from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.balls import midpoint
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.shortest import simplest_between
from exactph.arithmetic.numbers.signs import rounded
from exactph.distributions.closure import Closed
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.pair import Representation
from exactph.matching.tolerance.descent import GroupedChain, Trial, VariableProjection, mixed
from exactph.moments.least_squares import divided

_STEPS = 12


def _short(value: arb, digits: int) -> fmpq:
    """Return a fraction or a decimal, whichever is shorter, that agrees to about these digits."""
    centre = midpoint(value)
    if centre == 0:
        return centre
    radius = abs(centre) / (2 * 10**digits)
    fraction = simplest_between(centre - radius, centre + radius)
    decimal = rounded(from_fmpq(centre), digits + 1)
    significand = int(decimal.significand)
    while significand % 10 == 0:
        significand //= 10
    return decimal.as_rational() if abs(significand) <= abs(fraction.p * fraction.q) else fraction


def _lengths(descent: VariableProjection) -> Iterator[int]:
    """Yield numbers of digits, up to well past those of the tolerance."""
    digits, most = 1, 24 - 2 * float(descent.tolerance.log()) / 2.3
    while digits < most:
        yield digits
        digits += 1 + digits // 16


def _merged(chain: GroupedChain, place: int) -> GroupedChain:
    times, sizes = list(chain.times), list(chain.sizes)
    (a, b), (m, n) = times[place : place + 2], sizes[place : place + 2]
    times[place : place + 2], sizes[place : place + 2] = (
        [((m * a + n * b) / (m + n)).mid()],
        [m + n],
    )
    return replace(chain, times=tuple(times), sizes=tuple(sizes))


def simplified(descent: VariableProjection, trial: Trial) -> Trial:
    """Close phases to entry and merge rates for as long as the tolerance allows."""
    while True:
        chain, simpler = trial.chain, []
        if len(trial.entry) > 1:
            rarest = sorted(trial.entry, key=trial.entry.__getitem__)
            unused = frozenset(range(sum(chain.sizes))).difference(rarest)
            simpler += [replace(chain, closed=unused | {place}) for place in rarest[:2]]
        if gaps := [abs((a / b).log()).mid() for a, b in pairwise(chain.times)]:
            simpler.append(_merged(chain, gaps.index(min(gaps))))
        fits = (descent.fitted(start, trial.entry, _STEPS) for start in simpler)
        if (found := next((f for f in fits if f.distance < descent.tolerance), None)) is None:
            return trial
        trial = found


def short_chains(descent: VariableProjection, trial: Trial) -> Iterator[Distribution]:
    """Round the rates, fit the initial vector to them, and round that."""
    unused = frozenset(range(sum(trial.chain.sizes))).difference(trial.entry)
    chain = replace(trial.chain, closed=unused)
    for digits in _lengths(descent):
        rates = [_short(1 / time, digits) for time in chain.times]
        rates = [min(rate, fmpq(1)) for rate in rates] if descent.discrete else rates
        loops = fmpq(0) if chain.loops is None else _short(chain.loops, digits)
        near = chain.with_parameters([*(arb(1 / rate).mid() for rate in rates), arb(loops).mid()])
        refit = descent.trial(near, trial.entry)
        if not refit.distance < descent.tolerance:  # least squares may lose what minimax had won
            refit = replace(refit, entry=trial.entry, errors=mixed(refit.columns, trial.entry))
        if refit.distance < descent.tolerance and (entry := _short_entry(descent, refit)):
            each = [
                rate for rate, size in zip(rates, chain.sizes, strict=True) for _ in range(size)
            ]
            yield _distribution(entry, each, loops, descent.discrete)


def _short_entry(descent: VariableProjection, trial: Trial) -> dict[int, fmpq] | None:
    *others, likeliest = sorted(trial.entry, key=trial.entry.__getitem__)
    for digits in _lengths(descent):
        entry = {place: _short(trial.entry[place], digits) for place in others}
        entry[likeliest] = 1 - sum(entry.values(), fmpq(0))
        errors = mixed(trial.columns, {place: arb(p) for place, p in entry.items()})
        if entry[likeliest] > 0 and replace(trial, errors=errors).distance < descent.tolerance:
            return entry
    return None


def _distribution(
    entry: dict[int, fmpq], rates: list[fmpq], loops: fmpq, discrete: bool
) -> Distribution:
    places = range(0 if loops else min(entry), len(rates))
    alpha = [from_fmpq(entry[k]) if k in entry else S.Zero for k in places]
    pair = Representation.in_series(alpha, [from_fmpq(rates[k]) for k in places])
    if loops:
        last = {0: from_fmpq(rates[-1] * loops / (1 + loops)), **pair.rows[-1]}
        pair = Representation.of(alpha, [*pair.rows[:-1], last])
    return Closed._kinds[discrete, True]._of(pair)


def short_transforms(
    descent: VariableProjection, top: Sequence[arb], bottom: Sequence[arb]
) -> Iterator[RationalFunction]:
    """Round a fit P/Q, with as many of P's last coefficients set to zero as will do."""

    def is_near(p: Sequence[arb], q: Sequence[arb]) -> bool:
        terms = divided(p, q, descent.count + 1)[1:]
        errors = descent.relative * arb_mat(descent.count, 1, terms) - descent.target
        return all(abs(error) < descent.tolerance for error in errors.entries())

    for length in range(1, len(top) + 1) if is_near(top, bottom) else ():
        for digits in _lengths(descent):
            p, q = ([_short(c, digits) for c in part] for part in (top[:length], bottom))
            if p[-1] and q[-1] and is_near([*map(arb, p)], [*map(arb, q)]):
                yield RationalFunction(tuple(map(from_fmpq, p)), tuple(map(from_fmpq, q)))
                break
