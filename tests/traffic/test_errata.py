"""Misprints in chapters 8 and 9 of the dissertation, and in its appendix B."""

import pytest
import scipy.stats
import sympy
from sympy import Rational, exp

import exactph as ep

t = sympy.Symbol("t", positive=True)
GAPS = ep.PH.hyperexponential(["1/3", "2/3"], [1, 4])
RENEWAL = ep.MAP.renewal(GAPS)
IPP = ep.MAP.ipp(rate=6, on_to_off=2, off_to_on=1)  # S = 3 and Q = 2


def test_erratum_8_25_third_central_moments_of_independent_counts_add():
    both = RENEWAL + IPP
    added = RENEWAL.count_third_moment(t) + IPP.count_third_moment(t)
    assert sympy.expand(both.count_third_moment(t) - added) == 0
    measured = both.simulate(400_000, random_state=0).count_third_moment(1)
    assert measured == pytest.approx(float(added.subs(t, 1)), rel=0.06)
    for power in (1, 2):  # whether or not the variances are meant to be squared
        cross = 3 * IPP.rate() * RENEWAL.count_variance(1) ** power
        cross += 3 * RENEWAL.rate() * IPP.count_variance(1) ** power
        assert added.subs(t, 1) + cross > 2 * measured


def test_erratum_8_1_3_the_starting_scale_divides_by_the_rate():
    """Half of the arrivals are to come from the renewal process with the gaps (8.1)."""
    rate, c = 50, 1.4

    def share(a):
        return 1 / scipy.stats.lomax(c, scale=a).mean() / rate

    assert share(2 * (c - 1) / rate) == pytest.approx(1 / 2)
    assert share(2 * (c - 1) * rate) == pytest.approx(1 / 5000)


def test_erratum_8_15_needs_the_first_time_and_the_counts_of_the_ipp():
    s, t1, t2 = 3, 1, 2

    def q(process, last_time):
        excess = process.count_variance(t1, exact=True) - t1 * process.rate()
        return s**2 * excess / (2 * process.rate() ** 2 * (exp(-s * t1) + s * last_time - 1))

    assert sympy.simplify(q(IPP, t1)) == 2
    assert max(q(IPP, t2), q(RENEWAL + IPP, t1), q(RENEWAL + IPP, t2)) < 1


def test_erratum_8_18_needs_the_rate_of_the_ipp_alone():
    def superposed(mean):
        return RENEWAL + ep.MAP.ipp((1 + 2) * mean, on_to_off=2, off_to_on=1)

    wanted = 5
    assert superposed(wanted - RENEWAL.rate()).rate() == wanted
    assert superposed(wanted).rate() == wanted + RENEWAL.rate()


def test_erratum_9_16_needs_the_rate_of_leaving_from_phase_i():
    """At level 1, T is d0. As printed, (9.16) is the mean time spent in phase i."""
    process = ep.MAP.ipp(rate=6, on_to_off=2, off_to_on=1)
    gap, stays = process.interarrival(), -process.d0.inv()

    def haar_moment(partial_means):
        return 2 * gap.moment(2) - 2 * sum(partial_means * stays)

    right = haar_moment(gap.alpha * stays**2 * process.d1)
    printed = haar_moment(-gap.alpha * stays**2 * process.d0)
    assert right == process.haar_moment(1, exact=True)
    measured = ep.traffic.haar(process.simulate(400_000, random_state=0)).second_moments[0]
    assert measured == pytest.approx(float(right), rel=0.03)
    assert measured != pytest.approx(float(printed), rel=0.06)


def test_erratum_9_18_needs_the_inverse_of_d0_in_every_factor():
    d0, d1, inverse = IPP.d0, IPP.d1, IPP.d0.inv()
    zero = sympy.zeros(2)
    chain = sympy.Matrix(sympy.BlockMatrix([[d0, d1, zero], [zero, d0, d1], [zero, zero, d0]]))
    for k in (1, 2):
        block = chain.inv()[:2, 2 * k : 2 * k + 2]
        assert block == (-1) ** k * inverse * (d1 * inverse) ** k
        assert block != (-1) ** k * inverse * (d1 * d0) ** k


def test_erratum_b2_has_a_factor_3_too_many():
    """A Poisson count has the variance and third moment m, and the factorial moment m^3."""
    m = 2 * t

    def third(factor):
        return sympy.expand(m**3 - 3 * (factor * m - 1) * m - m * (m - 1) * (m - 2))

    assert third(1) == ep.MAP.poisson(2).count_third_moment(t) == m
    assert third(3).subs(t, Rational(1, 2)) == -5


def test_8_3_is_right_as_printed():
    m1, m2, ones, inverse = GAPS.moment(1), GAPS.moment(2), sympy.ones(2, 1), GAPS.matrix.inv()
    fading = sympy.eye(2) - ((RENEWAL.d0 + RENEWAL.d1) * t).exp()
    offset = GAPS.alpha * fading * (inverse**2 / m1**2 + m2 * inverse / (2 * m1**3)) * ones
    printed = (m2 - m1**2) / m1**3 * t + 2 * offset[0]
    assert sympy.expand(printed - RENEWAL.count_variance(t)) == 0
