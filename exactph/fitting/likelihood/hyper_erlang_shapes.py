"""The search over the numbers of phases in the branches of a hyper-Erlang law.

Every partition of a small order is tried, or up to 20 shapes of a larger one, each from several
starts, and the better third survives each round. A local search then moves phases between branches,
and merges or splits branches, while that gains.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np
from sympy.utilities.iterables import ordered_partitions

from exactph.fitting.estimate import Settings
from exactph.fitting.likelihood.hyper_erlang_em import Mixtures, Points, climb, log_spreads

Branches = list[tuple[int, float, float]]  # phases, weight and mean

_ALL_PARTITIONS_UP_TO = 12  # which has 77
_MOVES = 16  # of each kind, in one round of the local search
_ROUNDS = 30
_WORTH_A_MOVE = 1e-6  # in log-likelihood per observation


def first_shapes(order: int) -> list[list[int]]:
    """Every partition of a small order; of a large one, a few that are even or rise evenly."""
    if order <= _ALL_PARTITIONS_UP_TO:
        return [list(parts) for parts in ordered_partitions(order)]
    counts = sorted({round(c) for c in np.geomspace(1, min(order, 24), 10)})
    shapes = {
        tuple(np.diff(np.round((order - n) * np.linspace(0, 1, n + 1) ** power)).astype(int) + 1)
        for n in counts
        for power in (1, 2)
    }
    return [[int(k) for k in shape] for shape in sorted(shapes)]


def starts(shape: Sequence[int], points: Points, chance: np.random.Generator) -> list[Branches]:
    """Place the branches at quantiles and evenly in logarithm, in several orders.

    One start has every mean at the sample's, so the exponential is among the hyperexponentials.
    """
    count = len(shape)
    levels = (np.arange(count) + 0.5) / count
    below = np.cumsum(points.shares) - points.shares / 2
    quantiles = np.interp(levels, below, points.logs)
    spaced = np.interp(levels, [0, 1], [np.interp(0.02, below, points.logs), points.logs[-1]])
    drawn = np.interp(chance.random(count), below, points.logs)
    placements = [quantiles, spaced, drawn]
    if len(set(shape)) > 1:
        placements += [quantiles[::-1], spaced[::-1], chance.permutation(spaced)]
    else:
        placements.append(np.full(count, np.log(points.weighted[1].sum())))
    return [
        [(k, 1.0, float(mean)) for k, mean in zip(shape, np.exp(logs), strict=True)]
        for logs in placements
    ]


def preselect(
    rows: Sequence[Branches], points: Points, settings: Settings
) -> tuple[float, Mixtures]:
    """Keep the better third after each round of ever more iterations, until one is left."""
    mixtures, iterations = Mixtures.of(rows), 3
    while True:
        last = len(mixtures) <= 3
        budget = min(100 if last else iterations, settings.max_iterations)
        scores, mixtures = climb(mixtures, points, budget, 10 * settings.tolerance)
        # Among equals the fewest branches win.
        ranking = np.lexsort((np.count_nonzero(mixtures.shapes, axis=1), -scores.round(10)))
        if last:
            return float(scores[ranking[0]]), mixtures[ranking[:1]]
        mixtures, iterations = mixtures[ranking[: max(len(ranking) // 3, 3)]], 2 * iterations


def reallocated(branches: Branches, points: Points, order: int) -> Branches:
    """Deal out the phases anew, to maximise the expected log-likelihood of the E-step.

    It is concave in each branch's phases, so giving each phase where it gains most is optimal.
    """
    spreads = log_spreads(Mixtures.of([branches]), points)

    def loss(i: int, k: int) -> tuple[float, int]:
        return branches[i][1] * (1 + spreads[i] - (k + 1) * math.log1p(1 / k)), i

    shape = [1] * len(branches)
    queue = sorted(loss(i, 1) for i in range(len(branches)))
    for _ in range(order - len(branches)):
        i = queue[0][1]
        shape[i] += 1
        heapq.heapreplace(queue, loss(i, shape[i]))
    return [(k, weight, mean) for k, (_, weight, mean) in zip(shape, branches, strict=True)]


def neighbours(
    branches: Branches, points: Points, chance: np.random.Generator
) -> Iterator[Branches]:
    """Move phases between two branches, merge two that are adjacent, or split one."""
    count, order = len(branches), sum(k for k, _, _ in branches)
    yield reallocated(branches, points, order)
    pairs = [(i, j) for i, j in permutations(range(count), 2) if branches[i][0] > 1]
    for place in chance.permutation(len(pairs))[:_MOVES]:
        i, j = pairs[place]
        moved = int(chance.integers(1, max(branches[i][0] // 3, 1) + 1))
        yield [(k + moved * ((n == j) - (n == i)), w, m) for n, (k, w, m) in enumerate(branches)]
    for i in chance.permutation(count - 1)[: _MOVES // 2]:
        (k, v, a), (n, w, b) = branches[i : i + 2]
        mean = (v * a + w * b) / (v + w) if v + w else a
        merged = [*branches[:i], (k + n, v + w, mean), *branches[i + 2 :]]
        yield merged
        yield reallocated(merged, points, order)
    for i in chance.permutation(count)[: _MOVES // 2] if count < order else ():
        k, weight, mean = branches[i]
        ratio = math.exp(0.7 / math.sqrt(k))
        halves = [
            (max(k // 2, 1), weight / 2, mean / ratio),
            (k - k // 2, weight / 2, mean * ratio),
        ]
        split = [*branches[:i], *halves, *branches[i + 1 :]]
        if k > 1:
            yield split
        yield reallocated(split, points, order)


def best_shape(points: Points, order: int, settings: Settings) -> Mixtures:
    """Preselect among the first shapes, then move to a better neighbour while there is one."""
    chance = np.random.default_rng(settings.seed)
    rows = [row for shape in first_shapes(order) for row in starts(shape, points, chance)]
    score, best = preselect(rows, points, settings)
    for turn in range(_ROUNDS if order > 2 else 0):
        settings.report(f"branch shapes of order {order}", 0.3 + 0.5 * turn / _ROUNDS)
        rival, moved = preselect(
            list(neighbours(best.branches(), points, chance)), points, settings
        )
        if rival < score + _WORTH_A_MOVE:
            break
        score, best = rival, moved
    return best
