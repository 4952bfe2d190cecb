"""The figures and the claims in the sentences of a verdict, worked out by hand."""

from dataclasses import replace
from html import unescape

import pytest
from flint import fmpq
from sympy import Rational, S

import exactph as ep
from exactph.forms.cf1 import CF1
from exactph.forms.unicyclic import Outcome
from exactph.matching.least_order.certificates import AcyclicRefutation, CyclicRefutation
from exactph.matching.least_order.checker import Branch, Leaf
from exactph.matching.stieltjes import by_minors
from exactph.matching.three_moments.moment_bounds import OutsideBounds
from exactph.realization.certificate import Realization
from exactph.realization.ph3 import NotPH3
from exactph.verdicts import obstacles
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.verdict import EnoughPhases
from tests.verdict_examples import EXAMPLES, wave
from tests.verdicts.test_checkers import HAIR, problem
from tests.verdicts.test_obstacles import in_series
from tests.verdicts.test_three_phases import unicyclic

CUT, LEAF = Branch(0, fmpq(1)), Leaf((fmpq(1),))


def minor(*moments):
    return by_minors(problem(moments, "aph", None)).obstacle


def form(*arguments):
    return CF1(in_series(*arguments)._transform)


@pytest.mark.parametrize(
    ("certificate", "words"),
    [
        (lambda: minor(-2), ": m1 must be at least 0, and it falls short by 2."),
        (lambda: minor(3, 7), "before it, m2 must be at least 9, and it falls short by 2."),
        (lambda: minor(2, 4), "Only a deterministic law"),
        (lambda: minor(1, 2, 4), "Only a law with 2 values"),
        (lambda: minor(2, 5, 14, 41), "Only a law with 2 values"),
        (lambda: minor(2, 4, 9), "the moments up to m2 leave only one law"),
        (lambda: AcyclicRefutation(2, (LEAF,)), "a mixture of Erlang(2) laws"),
        (lambda: AcyclicRefutation(2, (CUT, LEAF) * 3 + (LEAF,)), "fall into 4 cases"),
        (lambda: CyclicRefutation(5, False, ()), "no faster than t^4,"),
        (lambda: NotPH3(CF1(wave(2)._transform), Outcome.TOO_COMPLEX), "a1 is -3, below"),
        (
            lambda: NotPH3(CF1(unicyclic([2, 0, -1], 9, 2, 1, 1)._transform), Outcome.NEGATIVE_PI3),
            "would be negative (-1).",
        ),
        (lambda: obstacles.NegativeRate(form([1, 0], [-2, 3])), "negative (-2)."),
        (lambda: obstacles.RateAboveOne(form([1, 0, 0], [1, 2, 3])), "above 1 (3)."),
        (lambda: obstacles.ComplexRates(CF1(wave(2)._transform)), "Two of the 3 rates"),
        (lambda: obstacles.InfiniteRate(form(["3/4"], [1])), "puts mass 1/4 at zero"),
        (lambda: obstacles.NegativeProbability(form([2, -1, *[0] * 7], [1] * 9)), "p2 = -1."),
        (lambda: obstacles.NegativeProbability(form([-1, 2, *[0] * 7], [1] * 9)), "p1 = -1."),
    ],
)
def test_an_explanation(certificate, words):
    assert words in certificate().explain(str)


@pytest.mark.parametrize(
    ("moments", "sentence"),
    [
        ([1, "5/4"], "An APH(2) has cv^2 of at least 1/2, and these have 1/4."),
        ([1, 3, 12], "An APH(2) with n2 = 3 has n3 above 9/2, and these have 4."),
        ([1, "3/2", 6], "An APH(2) with n2 = 3/2 has n3 of at most 2, and these have 4."),
        ([1, "3/2", "3/2"], "An APH(2) with n2 = 3/2 has n3 of at least 2, and these have 1."),
    ],
)
def test_a_bound_is_named_with_its_side(moments, sentence):
    assert OutsideBounds(problem(moments, "aph", 2), 2).explain(str) == sentence


def test_a_bound_that_looks_met_shows_the_distance():
    obstacle = OutsideBounds(problem([1, Rational(3, 2) - HAIR], "aph", 2), 2)
    assert obstacle.explain(lambda value: f"{float(value):g}").endswith("miss it by 1e-30.")


def test_enough_phases_are_told_with_the_least():
    facts = [EnoughPhases("Plain", phases=3).after(least).fact for least in (1, 2, 3, 4)]
    both = "At least 2 phases are needed, and 3 suffice"
    assert facts == ["Plain", both, "Exactly 3 phases are needed", "Plain"]


@pytest.mark.parametrize(
    ("verdict", "headline"),
    [
        (lambda: ep.match([S.One]), "Feasible: an APH(1) has this moment."),
        (lambda: ep.match([1, 3, 20]), "an APH(2) has these 3 moments, and no fewer phases can."),
        (lambda: ep.match([1, 2, 6], "ph"), "a PH(1) in form cf1 has these 3 moments."),
        (EXAMPLES["exact within a tolerance"], "has these 3 moments, and no fewer phases can."),
        (EXAMPLES["not_moments"], "Infeasible: no APH of any order has these 3 moments."),
        (EXAMPLES["scv_too_low"], "Infeasible: no APH(2) has these 2 moments."),
        (EXAMPLES["undecided"], "no APH(5) with these 4 moments was found, and there may be one."),
    ],
)
def test_a_headline_claims_no_more_than_is_proved(verdict, headline):
    assert str(verdict()).splitlines()[0].endswith(headline)


@pytest.mark.parametrize("name", ["within_tolerance", "not_moments within a tolerance"])
def test_a_headline_names_a_tolerance_that_was_used(name):
    assert "these 3 moments to within" in str(EXAMPLES[name]()).splitlines()[0]


def test_decimals_have_fifteen_digits_unless_others_are_asked_for():
    for digits in (None, 20):
        verdict = ep.match([3], digits=digits)
        assert str(verdict.decimal) == str(verdict.distribution.decimal(digits or 15))
    assert ep.match([1, 1]).decimal is None


def test_the_least_order_is_told_where_it_is_news():
    for order, told in [(2, ["At least 5 phases are needed."]), (4, [])]:
        verdict = replace(ep.match([1, "6/5"], order=order), _adviser=None)
        assert str(verdict).splitlines()[2:] == told
    found = ep.match([1, 3, 20])
    for refuted, end in [
        (0, "moments."),
        (1, "; at least 2 phases are needed, and these 3 suffice."),
    ]:
        longer = replace(found, _certificate=Realization.of(ep.PH.erlang(3, 1), "cf1"))
        longer = replace(longer, _lower=OrderBounds(None, refuted))
        assert str(longer).splitlines()[0].endswith(end)


def test_an_adjusted_verdict_names_the_moments_that_moved():
    moved = [line for line in str(EXAMPLES["adjusted"]()).splitlines() if "was moved" in line]
    assert [line[:2] for line in moved] == ["m2", "m3"]


def test_a_notebook_shows_the_headline_in_bold_and_the_matrix_once():
    for name in ("cf1", "scv_too_low"):
        verdict = EXAMPLES[name]()
        headline, *rest = str(verdict).splitlines()
        shown = [verdict.distribution._repr_latex_()] if verdict else rest
        assert unescape(verdict._repr_markdown_()).split("\n\n") == [f"**{headline}**", *shown]


@pytest.mark.parametrize(
    ("name", "scopes"),
    [
        ("cf1", []),
        ("form cf1", ["whole distribution"]),
        ("exact within a tolerance", ["tolerance"]),
    ],
)
def test_a_check_covers_the_tolerance_or_the_law(name, scopes):
    claims = [claim for claim, _ in EXAMPLES[name]()._checks() if "takes account" in claim]
    assert claims == [f"The certificate takes account of the {scope}." for scope in scopes]
