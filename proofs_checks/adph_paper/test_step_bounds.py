"""Bounds of the discretisation step.

Statement: A DPH(n) on steps of length d can have mean E and an scv as low as c only if
d >= (1/n - c)E, or equivalently n >= m/(cm + 1) with m = E/d. For d <= E/n this suffices. The MDPH
enters all n phases exactly when d < E/(n - 1).
Source: ADPH paper, (38), (39), section 6.1.2 and table 3; thesis, (5.19) to (5.21).
Proved: Both forms are the inequality c >= 1/n - 1/m, for every n.
Tested: Necessity, sufficiency and the phases entered, up to order 12; `step_bounds` agrees.
Refuted: The strict inequality printed in (39); its sufficiency for longer steps; table 3's 12.
Guards: `step_bounds`.
"""

from itertools import count

from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, S, cancel, symbols

import exactph as ep
from exactph.strategies import rates
from proofs_checks.adph_paper.definitions import least_variance, mdph, mean_and_variance, series

HAIR = Rational(1, 10**30)


def reaches(n, m, scv):
    return least_variance(n, m) <= scv * m**2


def test_both_forms_are_positive_multiples_of_the_margin():
    n, mean, step, scv = symbols("n E d c", positive=True)
    m = mean / step
    margin = scv - (1 / n - 1 / m)
    assert cancel((step - (1 / n - scv) * mean) / margin).is_positive
    assert cancel((n - m / (scv * m + 1)) / margin).is_positive


@given(st.integers(2, 12), rates(), rates(), rates())
def test_the_lower_bound_is_sharp(n, mean, odds, other_odds):
    scv, share = odds / (1 + odds) / n, other_odds / (1 + other_odds)
    lower = (S.One / n - scv) * mean
    for step in lower * share, lower * (1 - HAIR):
        assert not reaches(n, mean / step, scv)
    for step in lower, lower + share * (mean / n - lower), mean / n:
        assert reaches(n, mean / step, scv)
    bounds = ep.step_bounds(n, mean, scv)
    assert (bounds.inf, bounds.sup, bounds.left_open) == (lower, mean / (n - 1), False)


@given(st.integers(3, 12), rates(), st.sampled_from([-HAIR, 0, HAIR, S.Half, -S.Half]))
def test_the_upper_bound_is_where_the_mdph_gives_up_a_phase(n, mean, change):
    step = mean / (n - 1) * (1 + change)
    a, _ = mdph(n, mean / step)
    assert bool(a[0] > 0) == bool(change < 0)


def test_erratum_39_must_allow_equality():
    n, scv = 4, Rational(1, 20)
    m = 1 / (S.One / n - scv)  # a mean of 1, with the step at the bound
    assert mean_and_variance(series(*mdph(n, m))) == (m, scv * m**2)


def test_erratum_39_does_not_suffice_for_steps_above_the_mean_over_n():
    n, scv, step = 2, Rational(1, 100), Rational(2, 3)  # and a mean of 1
    assert S.One / n - scv < step < S.One / (n - 1)
    assert not reaches(n, 1 / step, scv)


def test_erratum_table_3_needs_11_phases_at_its_printed_mean():
    def fewest(m, scv="0.0408"):
        return next(n for n in count(1) if reaches(n, Rational(m), Rational(scv)))

    assert [fewest(m) for m in ("9.9649", "19.9136", "39.8079")] == [8, 11, 16]
    assert fewest("19.9136", "0.04101") == 11
    assert [fewest(m) for m in (10, 20, 40)] == [8, 12, 16]  # printed; these means are 1/step
