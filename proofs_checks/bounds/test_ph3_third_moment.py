"""The bounds on the third moment of a PH(3), cycles included.

Statement: A PH(3) has the lower bound on n3 of an APH(3), which is attained for n2 < 7/4 only. For
n2 <= 3/2 it has n3 <= 4 + n2/2 - 4/n2, and every n3 from the APH(3) upper bound to this occurs.
Source: Derived here, from theorem 1 of Horváth and Telek, "On the canonical
representation of phase type distributions".
Proved: Both bounds for every unicyclic form, by two polynomials without a negative coefficient, and
the steps from these to the formulas; the laws that fill the strip above the APH(3) bound. That
every PH(3) has such a form, and that an APH(3) has each n3 between its own bounds, is cited.
Tested: The library's ranges are these formulas, and hold random PH(3) of any shape. In the strip
and on its upper end it has a witness, and never calls four phases the fewest.
Refuted: Either polynomial with a constant tightened by one part in 10^6; taking out the whole of
the fastest phase, as one may without a cycle; the upper bound at an n2 above 3/2.
Guards: `bounds`, `bound_witness`, and the least order that `match` claims with cycles.
"""

import pytest
from flint import fmpq, fmpq_mpoly_ctx
from hypothesis import given
from sympy import Matrix, Rational, cancel, eye, oo, symbols

import exactph as ep
from exactph.strategies import phs
from proofs_checks.bounds.definitions import normalized_moments, series, short_lower, upper, value
from proofs_checks.checking import vanishes
from proofs_checks.ph3_paper.definitions import UNICYCLIC, x1, x2, x3, x13

# Every variable is non-negative: the mean times t1 <= t2 <= t3 of the phases by their steps, the
# mean number of restarts, and weights p in proportion to the initial vector.
RING = fmpq_mpoly_ctx.get(("t1", "step2", "step3", "restarts", "p1", "p2", "p3"), "lex")
T1, STEP2, STEP3, RESTARTS, *P = RING.gens()
TIMES = T1, T1 + STEP2, T1 + STEP2 + STEP3
TOTAL = sum(P)  # time is stretched by it, which clears the denominators and changes no n2 or n3
NEARLY_ONE = 1 - fmpq(1, 10**6)

n2, n3, w, root = symbols("n2 n3 w root")
R2, R3, E2 = n2 / 2, n2 * n3 / 6, 1 - n2 / 2  # for a mean of 1


def occupancy(times, restarts):
    """The mean time spent in phase j after a start in phase i."""
    return [[times[j] * (restarts + int(j <= i)) for j in range(3)] for i in range(3)]


def reduced_moments():
    """Return m_k / k! for k = 1, 2 and 3."""
    column, found = [1, 1, 1], []
    for k in range(3):
        column = [dot(row, column) for row in occupancy(TIMES, RESTARTS)]
        found.append(TOTAL**k * dot(P, column))
    return found


def dot(left, right):
    return sum(x * y for x, y in zip(left, right, strict=True))


def has_no_negative_coefficient(polynomial):
    return min(polynomial.coeffs()) > 0


def lower_form(r1, r2, r3, tau, eight=8):
    """9 s1 s3 - 8 s2^2, where s is what is left after an exponential of mean tau is taken out."""
    return 9 * (r1 - tau) * (r3 - tau * r2) - eight * (r2 - tau * r1) ** 2


def upper_form(r1, r2, r3, u, three=3):
    """1 - e1 x + e2 x^2 - e3 x^3 starts the reciprocal of 1 + r1 x + r2 x^2 + r3 x^3."""
    e1, e2, e3 = r1, r1**2 - r2, r3 - 2 * r1 * r2 + r1**3
    return 4 * (e2**2 - three * e1 * e3) - 3 * u * e1 * (4 * e2 - e1**2)


def test_the_occupancy_is_that_of_the_unicyclic_form():
    restarts = x13 / (x1 - x13)
    product = -UNICYCLIC * Matrix(occupancy([1 / x1, 1 / x2, 1 / x3], restarts))
    assert product.applyfunc(cancel) == eye(3)


def test_the_lower_form_is_never_negative_at_tau_t1_over_one_plus_the_restarts():
    passes = 1 + RESTARTS  # time is stretched by this too
    r = [passes**k * moment for k, moment in enumerate(reduced_moments(), 1)]
    tau = TOTAL * T1
    assert has_no_negative_coefficient(lower_form(*r, tau))
    assert not has_no_negative_coefficient(lower_form(*r, tau, eight=8 / NEARLY_ONE))
    whole_phase = lower_form(*r, passes * tau)
    assert whole_phase(*map(fmpq, (1, 1, 0)), fmpq(1, 100), *map(fmpq, (1, 0, 0))) < 0


def test_tau_is_below_the_mean_except_for_an_exponential():
    excess = reduced_moments()[0] - TOTAL * T1
    assert excess == TOTAL * RESTARTS * sum(TIMES) + (P[1] + P[2]) * TIMES[1] + P[2] * TIMES[2]
    assert normalized_moments(*series([1], [1])) == (2, 3)  # and 3 > 4/3 * 2


def test_below_seven_quarters_the_lower_form_gives_the_curved_bound():
    """With w = 1 - tau in (0, 1), n3 less the bound is a sum of non-negative terms."""
    plain, factor, radicand = short_lower(3, n2)
    form = lower_form(1, R2, R3, 1 - w)
    terms = (form + 2 * (w * root - 2 * E2) ** 2) * 2 / (3 * n2 * w)
    assert vanishes((n3 - plain - factor * root - terms).subs(n2, (16 - 4 * root**2) / 9))
    assert vanishes(radicand.subs(n2, (16 - 4 * root**2) / 9) - root**2)


def test_from_seven_quarters_on_it_gives_the_straight_bound_strictly():
    """Both terms of `slack` are non-negative, and they vanish at different n2."""
    slack = w * n2 * (2 * n2 - Rational(7, 2)) + 2 * (1 - w) * (2 - n2) ** 2
    terms = (lower_form(1, R2, R3, 1 - w) + (1 - w) * slack) * 2 / (3 * n2 * w)
    assert vanishes(n3 - 4 * n2 / 3 - terms)


def test_the_upper_form_is_never_negative():
    u = P[0] * (TIMES[1] + TIMES[2]) + P[1] * TIMES[2]
    assert has_no_negative_coefficient(upper_form(*reduced_moments(), u))
    assert not has_no_negative_coefficient(upper_form(*reduced_moments(), u, three=3 / NEARLY_ONE))


def test_up_to_three_halves_the_upper_form_gives_the_bound():
    u = symbols("u")
    terms = (upper_form(1, R2, R3, u) + 3 * u * (3 - 2 * n2)) / (2 * n2)
    assert vanishes(4 + n2 / 2 - 4 / n2 - n3 - terms)


def test_above_three_halves_it_is_no_bound():
    rare = Rational(1, 10**9)
    second, third = normalized_moments(*series([rare, 1 - rare, 0], [Rational(1, 1000), 1, 1]))
    assert second < Rational(1501, 1000)
    assert third > 4 + second / 2 - 4 / second


def test_a_series_that_starts_again_fills_the_strip():
    """d runs from 0, at the upper bound, to the root in the APH(3) bound, which is at most 1/3."""
    d, s = symbols("d s")
    slow, fast = (1 - 2 * d) / (E2 * (1 - d**2)), 1 / (E2 * (1 - d))
    ending = 3 * E2 * (1 - d) ** 2 / (1 - 2 * d)  # the chance of not starting again
    T = Matrix([[-slow, slow, 0], [0, -fast, fast], [fast * (1 - ending), 0, -fast]])
    second, third = normalized_moments(Matrix([[1, 0, 0]]), T)
    assert vanishes(second - n2)
    assert vanishes(third - (4 + n2 / 2 - 4 / n2 - 2 * (E2 * d) ** 2 / n2))
    # For 0 <= d < 1/2 and n2 <= 3/2 the chance is positive, and it rises with d.
    assert vanishes(ending.diff(d) - 6 * E2 * d * (1 - d) / (1 - 2 * d) ** 2)
    # It is 1 at the APH(3) bound, whose square root s runs from 0 to 1/2.
    plain, factor, radicand = upper(3, n2)
    there = {n2: (4 + 2 * s**2) / 3, d: s / (1 + s)}
    assert vanishes((radicand - s**2).subs(there))
    assert vanishes((ending - 1).subs(there))
    assert vanishes((third - plain - factor * s).subs(there))


@given(phs(1, 3))
def test_the_library_has_these_ranges_and_random_members_lie_inside(law):
    second, third = normalized_moments(law.alpha / sum(law.alpha), law.matrix)
    found, curved = ep.bounds([second], "ph"), second < Rational(7, 4)
    assert third in found
    assert found.sup == (4 + second / 2 - 4 / second if second <= Rational(3, 2) else oo)
    least = value(short_lower(3, second)) if curved else 4 * second / 3
    assert abs(found.inf.evalf(40) - least.evalf(40)) < 1e-30
    assert (found.inf in found) == curved


@pytest.mark.parametrize("second", [Rational(7, 5), Rational(3, 2)])
@pytest.mark.parametrize("spread", [0, Rational(1, 10**15)])
def test_the_library_knows_that_the_strip_needs_a_cycle_or_a_fourth_phase(second, spread):
    third = 4 + second / 2 - 4 / second - spread**2 / (2 * second)
    law = ep.bound_witness([second], third, "ph", order=3)
    assert tuple(law.moments(3).normalized) == (second, third)
    for family, least in ("aph", 4), ("ph", 3):
        found = ep.match(law.moments(3), family, order=4, budget=0)
        assert (found.least_order, found.minimal) == (least, found.order == least)
