"""Each part of each kind of verdict is changed into something false, and `verify` must notice."""

import math
import random
from dataclasses import fields, replace
from functools import cache

import pytest
from flint import fmpq
from sympy import Expr, Rational, S, Symbol

import exactph as ep
from exactph.arithmetic.algebra.hankel import Minor
from exactph.arithmetic.algebra.pade import PadeApproximant
from exactph.arithmetic.algebra.polynomials import product
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.forms.cf1 import CF1
from exactph.forms.unicyclic import Outcome
from exactph.matching.finite_law import FiniteLaw
from exactph.matching.least_order.certificates import AcyclicRefutation
from exactph.matching.least_order.checker import Branch, Leaf
from exactph.matching.tolerance.obstacles import NegativeExpectation
from exactph.matching.units import InMeanUnits
from exactph.moments.tolerance import Relative
from exactph.realization.certificate import Realization
from exactph.realization.layouts import has_form
from exactph.verdicts.certificate import Certificate
from exactph.verdicts.family import Family
from exactph.verdicts.obstacles import ComplexRates, NegativeRate, RateAboveOne
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem
from exactph.verdicts.verdict import Verdict
from tests.verdict_examples import BRANCHES, EXAMPLES, LOOP, feedback

FORMS = ["cf1", "cf2", "cf3", "f1", "f2", "f3", "unicyclic", "monocyclic", "A", "A13", "A14", "A24"]
HUGE = 10**30
each_example = pytest.mark.parametrize("name", EXAMPLES)


@cache
def example(name):
    """The verdict with its least order settled, as it is in a file."""
    verdict = EXAMPLES[name]()
    return replace(verdict, _lower=verdict._least, _sharpen=None)


def asked(verdict, **changes):
    return replace(verdict, _problem=replace(verdict._problem, **changes))


def certified(verdict, certificate):
    """Put in another certificate, and claim no least order beyond it."""
    return replace(verdict, _certificate=certificate, _lower=OrderBounds())


def stated(verdict, **changes):
    return certified(verdict, replace(verdict._certificate, **changes))


def moved(moments, place=-1):
    raw = list(moments)
    raw[place] *= Rational(3, 2)
    return ep.Moments(raw)


def false_functions(function):
    top, bottom = function.numerator, function.denominator
    yield RationalFunction((*top[:-1], top[-1] + Rational(1, 10**40)), bottom)
    yield RationalFunction(top, (*bottom[:-1], 2 * bottom[-1]))
    yield RationalFunction(*(product(part, (S.One, S(7))) for part in (top, bottom)))
    yield RationalFunction(*(tuple(2 * value for value in part) for part in (top, bottom)))
    yield RationalFunction(top, (*bottom, S.Zero))
    yield RationalFunction((), ())


def false_values(value):
    """Yield values that are false in place of this field of a certificate, or nonsense."""
    match value:
        case bool():
            yield not value
        case int():
            yield from (-1, HUGE)
        case Outcome():
            yield from set(Outcome) - {value}
        case Expr():
            yield from (-abs(value) - 1, S(2) ** 100_000)
        case tuple() if value:
            yield from ((), value * 40)
        case RationalFunction():
            yield from false_functions(value)
        case CF1():
            yield from map(CF1, false_functions(value.function))
            yield CF1(value.function, (S.Half,))
        case PadeApproximant():
            yield from (replace(value, function=f) for f in false_functions(value.function))
            yield from (replace(value, agrees=value.agrees + step) for step in (1, HUGE, -HUGE))
            yield replace(value, length=value.length + 1)
        case Minor():
            yield from (replace(value, index=k) for k in (-1, 0, value.index - 1, HUGE))
            yield replace(value, sign=-1 - value.sign)
            yield replace(value, terminates=not value.terminates)
        case FeasibilityProblem():
            yield replace(value, moments=moved(value.moments))
            yield replace(value, family=Family.ME)
            yield value.at(-1)
        case ep.ME() | ep.MG():
            yield value + value
        case Certificate():
            yield from false_certificates(value)


def false_certificates(certificate):
    for part in fields(certificate):
        if part.name != "construction":
            for value in false_values(getattr(certificate, part.name)):
                yield replace(certificate, **{part.name: value})


def false_matches(verdict):
    problem, found = verdict._problem, verdict.distribution
    yield from (asked(verdict, moments=moved(problem.moments, place)) for place in (0, -1))
    yield asked(verdict, max_order=verdict.order - 1)
    yield asked(verdict, family=Family.APH if found.discrete else Family.ADPH)
    yield asked(verdict, hyperexponential=not problem.hyperexponential)
    if not (found.markovian and found.is_acyclic):
        yield asked(verdict, family=Family.ADPH if found.discrete else Family.APH)
    if verdict.distance:
        yield asked(verdict, tolerance=None)
        yield asked(verdict, tolerance=Relative(verdict.distance / 2))
    if problem.law is not None:
        yield asked(verdict, law=problem.law + problem.law)
    yield from (stated(verdict, method=reason) for reason in ("", "negative_rate", "precision"))
    yield stated(verdict, form="cf4")
    yield certified(verdict, Realization.of(found + found, verdict.reason))
    yield certified(verdict, InMeanUnits(verdict._certificate))


def false_verdicts(verdict):
    certificate, lower = verdict._certificate, verdict._lower
    yield from (certified(verdict, false) for false in false_certificates(certificate))
    yield from (asked(verdict, max_order=most) for most in (0, -1, 2.5))
    yield asked(verdict, tolerance=Relative(Rational(-1, 10)))
    yield replace(verdict, _original=moved(verdict.moments, 0))
    if verdict.least_order != 1 and lower.obstacle is not certificate:
        for false in false_certificates(lower.obstacle):
            yield replace(verdict, _lower=replace(lower, obstacle=false))
    if verdict.least_order is not None:
        # Moments that an order allows, or may allow, are never ruled out at every order.
        yield replace(verdict, _lower=replace(lower, refuted=math.inf))
        yield replace(verdict, _lower=OrderBounds(None, verdict.least_order))
    if verdict.status == "infeasible":
        yield asked(verdict, tolerance=Relative(1 - Rational(1, HUGE)))
        return
    yield from (replace(verdict, _lower=replace(lower, refuted=k)) for k in (-1, verdict.order))
    yield replace(verdict, _lower=OrderBounds(certificate, verdict.order))
    if verdict:
        yield from false_matches(verdict)
    else:
        yield from (stated(verdict, code=code) for code in ("cf1", "tolerance_search"))


def descendants(kind):
    return {kind}.union(*map(descendants, kind.__subclasses__()))


def test_the_examples_hold_every_kind_of_certificate():
    shown = {type(example(name)._certificate) for name in EXAMPLES}
    assert shown == {kind for kind in descendants(Certificate) if not kind.__abstractmethods__}


@each_example
def test_a_true_verdict_passes_every_check(name):
    verdict = example(name)
    sentences, held = zip(*verdict._checks(), strict=True)
    assert all(held)
    assert any(verdict.reason in sentence for sentence in sentences)
    assert any("minimal." in sentence for sentence in sentences) == (
        verdict.minimal and verdict.order > 1
    )
    if verdict and not verdict.distance:
        mass = verdict._certificate.allows_mass_at_zero
        bare = Realization.of(
            verdict.distribution, verdict.reason, form=verdict.form, allows_mass_at_zero=mass
        )
        assert replace(verdict, _certificate=bare).verify()


@each_example
def test_no_false_part_passes(name):
    passed = [false for false in false_verdicts(example(name)) if false.verify()]
    assert [(false._problem, false._certificate, false._lower) for false in passed] == []


@each_example
def test_no_certificate_gives_another_problem_the_opposite_answer(name):
    verdict = example(name)
    opposite = [other for other in map(example, EXAMPLES) if bool(other) != bool(verdict)]
    for other in random.Random(name).sample(opposite, 12):
        if "undecided" not in (verdict.status, other.status):
            assert not certified(verdict, other._certificate).verify()


@pytest.mark.parametrize(
    ("name", "also"),
    [
        ("form cf1", "monocyclic"),
        ("form cf2", ""),
        ("form cf3", ""),
        ("form cf3 in discrete time", ""),
        ("cf1 in discrete time", ""),
        ("form f1", "unicyclic"),
        ("form f2", "unicyclic"),
        ("form f3", "unicyclic"),
        ("form unicyclic", ""),
        ("form monocyclic", ""),
        ("nonnegative_density", ""),
        ("erlang_mixture", ""),
    ],
)
def test_only_a_true_form_passes(name, also):
    verdict = example(name)
    passed = {form for form in FORMS if stated(verdict, form=form).verify()}
    assert passed <= {verdict.form, also}
    in_form = {form for form in FORMS if has_form(verdict.distribution, form)}
    assert in_form == {verdict.form, also} - {None, ""}


def chain(alpha, rates, moves):
    size = len(rates)
    rows = [[moves.get((i, j), -rates[i] * (i == j)) for j in range(size)] for i in range(size)]
    return ep.PH(alpha + [0] * (size - len(alpha)), rows)


BACK = {(1, 0): 3, (2, 1): 3, (3, 2): 3}


@pytest.mark.parametrize(
    ("forms", "law"),
    [
        ("monocyclic cf3", chain([1], [2, 1], {(0, 1): 2})),
        ("cf1 monocyclic", chain([1], [1, 2], {(0, 1): 1})),
        ("", chain([1], [1, 2], {(0, 1): "1/2"})),
        ("", chain(["1/2", "1/2"], [2, 1], {(0, 1): 1})),
        ("cf2", chain([1], [3, 1, 2], {(0, 2): 1, (1, 2): 1})),
        ("", chain([1], [3, 2, 1], {(0, 2): 1, (1, 2): 2})),
        ("", chain([1], [3, 1, 2], {(0, 2): 1, (1, 2): "1/2"})),
        ("", feedback(["1/2", 0, "1/2"], 2, 2, 3, 1)),
        ("f1 unicyclic", feedback(["1/2", 0, "1/2"], 2, 2, 1, 0)),
        ("monocyclic", chain([1], [2, 2, 1], {(0, 1): 2, (1, 0): 1, (1, 2): 1})),
        ("", chain([1], [3, 2, 1], {(0, 1): 3, (1, 0): 1, (1, 2): 1})),
        ("", chain([1], [2, 2, 2], {(0, 1): 2, (1, 0): 1, (1, 2): 1, (2, 1): 1})),
        ("A A13", chain([1], [3] * 4, BACK | {(0, 2): 1})),
        ("A A14", chain([1], [3] * 4, BACK | {(0, 3): 1})),
        ("A", chain([1], [3] * 4, BACK | {(0, 2): 1, (0, 3): 1})),
        ("A24", chain([1], [3] * 4, BACK | {(1, 0): 2, (1, 3): 1})),
        ("", chain([1], [3, 3, 3, 4], BACK)),
    ],
)
def test_forms_are_read_from_the_entries(forms, law):
    in_form = {form for form in FORMS if has_form(law, form)}
    # A Coxian of two phases is a CF2 as well.
    assert in_form == set(forms.split()) | ({"cf2"} if "cf3" in forms else set())


@pytest.mark.parametrize(
    ("name", "reasons"),
    [
        ("cf1", "extra_phases two_moments ph3 monocyclic dph2 cyclic_search finite_law"),
        ("cf1", "within_tolerance hyperexponential nonnegative_density given_chain"),
        ("cf1", "erlang_mixture erlang_coxian unicyclic_search"),
        ("extra_phases", "cf1 three_moments minimal"),
        ("three_moments", "cf1 telek_heindl erlang_mixture"),
        ("erlang_coxian", "erlang_coxian_positive three_moments"),
        ("ph3", "cf1 search unicyclic_search"),
        ("dph2", "finite_law three_moments minimal"),
        ("cf1 in discrete time", "finite_law erlang_mixture"),
        ("form cf1", "given_chain search"),
        ("hyperexponential", "three_moments"),
        ("nonnegative_density", "cyclic_search"),
        ("within_tolerance", "cf1"),
    ],
)
def test_a_match_of_another_kind_is_refused(name, reasons):
    verdict = example(name)
    for reason in reasons.split():
        false = replace(verdict._certificate, method=reason)
        assert not replace(verdict, _certificate=false).verify(), reason


def test_the_minimal_method_claims_the_least_order():
    assert not replace(example("minimal"), _lower=OrderBounds()).verify()


def test_bounds_without_mass_at_zero_say_nothing_of_a_match_with_it():
    with_mass, without = example("erlang_coxian"), example("erlang_coxian_positive")
    assert not replace(with_mass, _lower=without._lower).verify()


@pytest.mark.parametrize("name", ["complex_rates", "negative_rate", "probability_above_one"])
def test_one_fault_of_the_rates_is_not_another(name):
    verdict = example(name)
    for kind in (ComplexRates, NegativeRate, RateAboveOne):
        swapped = certified(verdict, kind(verdict._certificate.form))
        assert swapped.verify() == (kind is type(verdict._certificate))


def test_an_exact_obstacle_says_nothing_of_a_tolerance():
    moments = [1, "1.4999999", 3]
    assert ep.match(moments, tolerance="1e-3")
    assert not asked(ep.match(moments), tolerance=Relative(Rational(1, 1000))).verify()


def test_printed_digits_must_be_those_of_the_moments():
    verdict = ep.match(["1.00", "0.50", "3.0"], tolerance="printed")
    printed = verdict._problem.tolerance
    assert verdict.verify()
    for change in ({"values": (S.One, S(2), S(6))}, {"view": "other"}, {"half_units": ()}):
        assert not asked(verdict, tolerance=replace(printed, **change)).verify()
    inside_out = replace(printed, half_units=(fmpq(1, 200), fmpq(-5), fmpq(0)))
    exponential = ep.Moments([1, 2, 6])
    false = asked(
        verdict, moments=exponential, tolerance=replace(inside_out, values=exponential.raw)
    )
    assert not certified(false, NegativeExpectation((), (S.Zero, S.One), S(7))).verify()
    assert not false._problem.is_well_posed()


def test_a_bound_on_moments_says_nothing_of_a_law_with_mass_at_zero():
    law = ep.DPH(["1/2"], [[0]])
    verdict = ep.canonical(law)
    false = certified(verdict, ep.match(verdict.moments, "adph")._certificate)
    assert (verdict.status, false.status, false.verify()) == ("feasible", "infeasible", False)


def test_a_value_without_weight_is_no_value_of_a_finite_law():
    verdict, half = ep.match([3, 9, 27, 81], "adph", 3), Rational(7, 2)
    atoms = RationalFunction((S.One, -half), product((S.One, S(-3)), (S.One, -half)))
    assert verdict
    assert not FiniteLaw(atoms, (S(3), half), 4).proves(verdict._problem)


def test_a_factor_that_is_negative_at_a_whole_number_proves_nothing():
    verdict = ep.match([1, 1], "adph")
    false = NegativeExpectation((S.Half, 3 * S.Half), (S.One,), Rational(-1, 4))
    assert verdict
    assert not false.proves(verdict._problem)


def test_a_leaf_with_dozens_of_intervals_is_refused_at_once():
    branches = [Branch(phase, fmpq(phase + 1, 10**9)) for phase in range(60)]
    tree = (*branches, *[Leaf((fmpq(1), fmpq(-1)))] * 61)
    verdict = ep.match([10**6, 3 * 10**12], order=100)
    assert not certified(verdict, AcyclicRefutation(100, tree)).verify()


def test_a_construction_does_not_vouch_for_its_entries():
    verdict = ep.canonical(BRANCHES)
    near = BRANCHES * (1 + Rational(1, 10**200))
    forged = ep.PH._of(ep.canonical(near).distribution._pair, verdict._certificate.construction)
    assert not certified(verdict, Realization.of(forged, "cf1", form="cf1")).verify()


def test_an_entry_with_a_symbol_is_no_match():
    law = ep.PH([1, 0], [[-1, 0], [0, Symbol("x", real=True)]])
    assert not certified(ep.match([1, 2, 6]), Realization.of(law, "search")).verify()


def test_adjusted_moments_are_the_nearest():
    verdict = example("adjusted")
    for given in ([1, 3, 20], [1, "1.2"], verdict.moments):
        assert not replace(verdict, _original=ep.Moments(given)).verify()
    plain = Verdict(verdict._problem, verdict._certificate, _original=verdict.requested)
    assert not plain.verify()


def test_a_changed_law_is_as_near_as_stated():
    verdict = example("form of a changed law")
    assert not replace(verdict, _gap=verdict._gap / 10).verify()
    assert not replace(verdict, _given=LOOP).verify()


def test_the_checks_end_at_the_first_false_claim():
    *before, last = stated(example("form cf1"), form="cf3")._checks()
    assert last == ("The distribution is in form cf3.", False)
    assert before[-1] == ("The match is an APH(3) that has this distribution.", True)
