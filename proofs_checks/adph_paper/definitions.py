"""The papers' definitions, for rationals and polynomials alike. Phases are numbered from 0.

A chain is a pair (alpha, B) of lists. A series (a, p) starts in phase i with probability a[i] and
leaves it for the next with probability p[i]; it is a CF1 if p ascends.
"""

from collections import Counter
from itertools import combinations, pairwise
from math import prod

from flint import fmpq_mpoly_ctx
from sympy import Matrix, S, eye, floor, ones


def unknowns(**counts):
    """Return lists of independent polynomial variables, one list for each keyword."""
    names = [f"{name}{i}" for name, count in counts.items() for i in range(count)]
    variables = iter(fmpq_mpoly_ctx.get(names, "lex").gens())
    return [[next(variables) for _ in range(count)] for count in counts.values()]


def dot(left, right):
    return sum(x * y for x, y in zip(left, right, strict=True))


def chain_of(distribution):
    return list(distribution.alpha), distribution.matrix.tolist()


def series(a, p):
    n = len(p)
    return list(a), [[{i: 1 - p[i], i + 1: p[i]}.get(j, 0) for j in range(n)] for i in range(n)]


def survival(chain, count):
    """Return P(X > k) = alpha B^k 1 for k below `count`."""
    row, matrix = chain
    for _ in range(count):
        yield sum(row)
        row = [dot(row, column) for column in zip(*matrix, strict=True)]


def same_law(one, other):
    """Decide equality: the difference obeys a linear recurrence of the two orders' sum."""
    count = len(one[0]) + len(other[0])
    return list(survival(one, count)) == list(survival(other, count))


def mean_and_variance(chain):
    alpha, matrix = Matrix([chain[0]]), Matrix(chain[1])
    visits = (eye(matrix.rows) - matrix).inv()
    remaining = visits * ones(matrix.rows, 1)
    mean = (alpha * remaining)[0]
    return mean, 2 * (alpha * visits * remaining)[0] - mean - mean**2


def series_moments(a, x):
    """Return the mean (17) and second moment (18) of a series with mean sojourns x = 1/p."""
    tails = [x[i:] for i in range(len(x))]
    seconds = [sum(y**2 - y for y in tail) + sum(tail) ** 2 for tail in tails]
    return dot(a, map(sum, tails)), dot(a, seconds)


def paths(n):
    return [path for length in range(1, n + 1) for path in combinations(range(n), length)]


def ascending_chances(ratios):
    """Return p with p[i] / p[i + 1] = ratios[i] and p[-1] = ratios[-1]: any CF1's p, by (0, 1]."""
    return [prod(ratios[i:]) for i in range(len(ratios))]


def basic_weights(path, w):
    """Split a set of sorted phases by lemma 1, with w[i] = p[i] / p[i + 1], into basic paths.

    The result maps the first phase of each basic path to its weight. Each split is a mixture by
    w[i] and 1 - w[i], so the weights are probabilities when p ascends.
    """
    gaps = [i for i in path if i + 1 < len(w) and i + 1 not in path]
    if not gaps:
        return {min(path): 1}
    i, weights = max(gaps), Counter()
    for share, part in (w[i], path - {i} | {i + 1}), (1 - w[i], path | {i + 1}):
        for first, weight in basic_weights(part, w).items():
            weights[first] += share * weight
    return weights


def cf1_vector(alpha, jumps, rank, w):
    """Mix the paths' basic weights. `jumps` is strictly upper triangular; `rank` sorts phases."""
    a = [0] * len(alpha)
    for path in paths(len(alpha)):
        chance = alpha[path[0]] * prod(jumps[i][j] for i, j in pairwise(path))
        chance *= 1 - sum(jumps[path[-1]])
        for first, weight in basic_weights({rank[i] for i in path}, w).items():
            a[first] += chance * weight
    return a


def least_variance(n, m):
    """Return m^2 times the bound (23)."""
    fraction = m - floor(m)
    return fraction * (1 - fraction) if m <= n else m**2 / S(n) - m


def mdph(n, m):
    """Return the series (a, p) of figures 9 and 10, for a mean of at least 1."""
    if m > n:
        return [S.One] + [S.Zero] * (n - 1), [n / S(m)] * n
    return [max(1 - abs(m - steps), S.Zero) for steps in range(n, 0, -1)], [S.One] * n
