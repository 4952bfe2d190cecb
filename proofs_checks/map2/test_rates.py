"""A MAP(2) is fixed by its eigenvalues and its two arrival rates.

Statement: In mean gaps, let (-D0)^-1 have the eigenvalues x >= y and (-D0)^-1 D1 the eigenvalues 1
and g, the decay. Let e1 < e2 be xy times the arrival rates of the phases, and c = x + y - 1 + g.
Times xy (e2 - e1), the rates off the diagonal of D0 are (x - e1)(y - e1) and (x - e2)(e2 - y), and
row i of D1 is e_i (e2 - c) + gxy, e_i (c - e1) - gxy. The moments depend on x and y alone, and the
lag-1 correlation is gh/(1 + 2h), with h = (x - 1)(1 - y). Equal arrival rates give h = 0.
Source: Derived here. The correlation is that of Bodrog, Heindl, G. Horváth and Telek, A Markovian
canonical form of second-order matrix-exponential processes.
Proved: For six symbolic rates; and conversely, that these matrices have these moments and this
correlation for all x, y, g, e1 and e2.
Refuted: The correlation gh/(1 + h).
Guards: `match_map`, through the check of the bounds on the correlation.
"""

from sympy import Matrix, symbols

from exactph.arithmetic.numbers.normal_form import tidy
from proofs_checks.map2.definitions import correlation_of, matrices, moments_of, statistics

RATES = symbols("r:6")
X, Y, G, E1, E2 = symbols("x y g e1 e2")


def stated_rates(total, product, decay, e1, e2):
    c, unit = total - 1 + decay, product * (e2 - e1)
    switches = [e1**2 - total * e1 + product, total * e2 - e2**2 - product]
    rows = [[e * (e2 - c) + decay * product, e * (c - e1) - decay * product] for e in (e1, e2)]
    return [rate / unit for rate in [*switches, *rows[0], *rows[1]]]


def same(left, right):
    return all(tidy(a - b) == 0 for a, b in zip(left, right, strict=True))


def test_every_map_has_these_rates():
    d0, d1 = matrices(RATES[:2], RATES[2:])
    generator, levels = d0 + d1, d1 * Matrix([1, 1])
    up, down = generator[0, 1], generator[1, 0]
    rate = (down * levels[0] + up * levels[1]) / (up + down)
    total, product = -d0.trace() * rate / d0.det(), rate**2 / d0.det()
    stated = stated_rates(total, product, d1.det() / d0.det(), *(levels / rate * product))
    assert same([value * rate for value in stated], RATES)
    equal_levels = {RATES[5]: levels[0] - RATES[4]}
    assert tidy((total - product - 1).xreplace(equal_levels)) == 0


def test_these_rates_have_the_moments_and_the_correlation():
    rates = stated_rates(X + Y, X * Y, G, E1, E2)
    moments, correlation = statistics(*matrices(rates[:2], rates[2:]))
    assert same([*moments, correlation], [*moments_of(X, Y), correlation_of(X, Y, G)])
    h = (X - 1) * (1 - Y)
    assert not same([correlation], [G * h / (1 + h)])
