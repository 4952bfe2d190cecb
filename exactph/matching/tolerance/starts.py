"""Where a descent starts: one rate, the poles of a rational fit in clusters, and random rates."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from random import Random

from flint import arb, arb_mat, arb_poly

from exactph.matching.tolerance.descent import GroupedChain, VariableProjection
from exactph.moments.least_squares import rational_fit


def _pole_times(bottom: Sequence[arb]) -> list[arb]:
    """Return the real parts of the reciprocal roots, as eigenvalues: they may be repeated."""
    order = len(bottom) - 1
    shift = [[int(j == k) for j in range(order)] for k in range(order - 1)]
    companion = arb_mat([[-c for c in bottom[1:]], *shift])
    return sorted((root.real.mid() for root in companion.eig(algorithm="approx")), reverse=True)


def _clusterings(times: list[arb], descent: VariableProjection) -> Iterator[GroupedChain]:
    """Cut the times at their widest gaps, into ever more groups. Means of clusters are stable."""
    gaps = [(slow / fast).mid() for slow, fast in pairwise(times)]
    widest = sorted(range(1, len(times)), key=lambda k: -gaps[k - 1])
    for cuts in range(len(times)):
        groups = [times[a:b] for a, b in pairwise([0, *sorted(widest[:cuts]), len(times)])]
        means = tuple(descent.allowed(sum(group) / len(group)) for group in groups)
        yield GroupedChain(means, tuple(map(len, groups)))


def first_starts(descent: VariableProjection, order: int, cyclic: bool) -> Iterator[GroupedChain]:
    """Yield the starts that find moments which were only rounded, the simplest first."""
    mean = descent.terms[1]
    yield GroupedChain((descent.allowed(mean / order),), (order,))
    if descent.discrete and mean > order > 1:
        yield GroupedChain((descent.allowed(mean - order + 1), arb(1)), (1, order - 1))
    if order > 1 and (fit := rational_fit(descent.terms, descent.relative, order)):
        times = _pole_times(fit[1])
        positive = [time for time in times if time > 0] or [mean]
        times = positive + [(positive[-1] / 8).mid()] * (order - len(positive))
        yield from _clusterings(times, descent)
        if cyclic:
            yield from _cycles(fit[1])


def _cycles(bottom: Sequence[arb]) -> Iterator[GroupedChain]:
    """Yield loops of three phases with the denominator Q: (Q + loops) has three real roots."""
    cubic = arb_poly(list(bottom))
    _, b, c, d = bottom
    spread = (c * c - 3 * b * d).mid()
    turns = [(-c + sign * abs(spread).sqrt()) / (3 * d) for sign in (1, -1)]
    low, high = sorted(-cubic(turn).mid() for turn in turns)
    for loops in (low, (low + high) / 2, high):
        if loops > 0:
            times = _pole_times([arb(1), *(value / (1 + loops) for value in bottom[1:])])
            if times[-1] > 0:
                yield GroupedChain(tuple(times), (1, 1, 1), loops.mid())
                yield GroupedChain(tuple(times[::-1]), (1, 1, 1), loops.mid())


def regrouped(chain: GroupedChain, order: int) -> Iterator[GroupedChain]:
    """Yield chains of this order next to one of the same order, or of one phase more or fewer."""
    times, sizes = chain.times, chain.sizes
    places, change = range(len(sizes)), order - sum(sizes)
    moves = [{k: change} for k in places]
    if not change:
        moves = [{a: step, b: -step} for a, b in pairwise(places) for step in (1, -1)]
    for move in moves:
        groups = [(times[k], size) for k in places if (size := sizes[k] + move.get(k, 0))]
        yield GroupedChain(tuple(time for time, _ in groups), tuple(size for _, size in groups))


def split(chain: GroupedChain, descent: VariableProjection) -> Iterator[GroupedChain]:
    """Yield the chain with the first or the last phase of one group set apart."""
    times, sizes = chain.times, chain.sizes
    for k, (time, size) in enumerate(zip(times, sizes, strict=True)):
        for factor, parts in ((1.125, (1, size - 1)), (0.875, (size - 1, 1))) if size > 1 else ():
            both = sorted([time, descent.allowed(time * factor)], reverse=True)
            yield GroupedChain(
                (*times[:k], *both, *times[k + 1 :]), (*sizes[:k], *parts, *sizes[k + 1 :])
            )


def further_starts(
    descent: VariableProjection, order: int, cyclic: bool, random: Random
) -> Iterator[GroupedChain]:
    """Yield one phase before or after an Erlang block, and then random groups without end."""
    terms = descent.terms
    short, long = terms[1] / order, abs(terms[-1] / terms[-2])
    yield GroupedChain((descent.allowed(long), descent.allowed(short / 2)), (1, order - 1))
    yield GroupedChain((descent.allowed(short * 1.1), descent.allowed(short / 2)), (order - 1, 1))
    yield GroupedChain((descent.allowed(long / 2), descent.allowed(short)), (order - 1, 1))
    while True:
        cuts = sorted(random.sample(range(1, order), random.randint(1, min(order - 1, 5))))
        sizes = tuple(b - a for a, b in pairwise([0, *cuts, order]))
        times = tuple(
            descent.allowed(short / 4 * (4 * long / short) ** random.random()) for _ in sizes
        )
        loops = arb(random.expovariate(2)) if cyclic and random.random() < 0.5 else None
        yield GroupedChain(times, sizes, loops).slowest_first()
