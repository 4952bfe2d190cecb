"""PH(3) paper, example 2 and table 1: what the printed numbers are.

Statement: The generator of example 2 has mean 1, not the printed 1.85111. The printed moments give
form f2 with x1 = x2 = 2.29933546, x3 = 0.93684398 and x13 = 0.18610306. The distances of table 1
for U1 are not cross entropies on the scale of the paper's formula.
Source: Horváth and Telek, "On the canonical representation of phase type distributions",
sections 6.1 and 6.2, corrected.
Proved: Exact computation from the printed figures.
Refuted: That the printed generator has the printed moments; that 16.67 is a least cross entropy.
Guards: `match` on the moments of example 2.
"""

from sympy import Matrix, Rational, factorial, integrate, log, ones, sqrt, symbols

from proofs_checks.ph3_paper.definitions import UNICYCLIC, Law, rational, x1, x2, x3, x13


def numbers(text):
    return [Rational(word) for word in text.split()]


def test_erratum_the_generator_of_example_2_is_scaled_to_mean_1():
    pi = Matrix([numbers("0.0865519 0.124609 0.788839")])
    rates = zip((x1, x2, x3, x13), numbers("4.20997 4.20997 1.76118 0.360255"), strict=True)
    mean = (pi * (-UNICYCLIC.subs(rates)).inv() * ones(3, 1))[0]
    assert abs(mean - 1) < Rational(1, 10**5)


def test_erratum_what_the_moments_of_example_2_give():
    moments = numbers("1 1.85111 5.45136 22.2838 118.094 774.513")
    r = [m / factorial(k) for k, m in enumerate(moments)]
    # Cayley and Hamilton: r[k] - a2 r[k+1] + a1 r[k+2] - a0 r[k+3] = 0, for negative k too.
    a2, a1, a0 = Matrix(3, 3, lambda k, j: (-1) ** j * r[k + j + 1]).solve(Matrix(r[:3]))
    for _ in range(3):
        r.insert(0, a2 * r[0] - a1 * r[1] + a0 * r[2])
    d1, d2, d3 = r[2], -r[1], r[0]
    law = Law(*map(rational, (a0, a1, a2, d1, d2, d3)))
    assert law.is_markovian(law.canonical_x1)
    assert law.canonical_x1.sign(law.cubic.derivative()) == 0  # x1 is gamma_0
    assert law.match().form == "f2"
    assert law.canonical_x1.is_near(-law.match().distribution.matrix[0, 0])
    first = (a2 + sqrt(a2**2 - 3 * a1)) / 3
    third = a2 - 2 * first
    pi1, pi2 = d1 * first * third / a0, (first * d1 + d2) * third / a0
    found = [first, third, first - a0 / (first * third), pi1, pi2]
    stated = numbers("2.29933546 0.93684398 0.18610306 0.08588398 0.11963315")
    assert all(abs(x - y) < Rational(1, 10**8) for x, y in zip(found, stated, strict=True))


def test_erratum_one_exponential_beats_the_distances_of_table_1():
    t = symbols("t")
    cross_entropy = -integrate(log(2) - 2 * t, (t, 0, 1))  # of the density 2 exp(-2t), under U1
    assert cross_entropy < Rational("16.67") / 50
