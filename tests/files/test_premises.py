"""Files whose numbers or constructions are not what their kind takes for granted."""

import json

import pytest
from sympy import Rational, S, gamma, sqrt

import exactph as ep
from exactph.arithmetic.algebra.expansions import PartialFractions
from exactph.arithmetic.algebra.linear import Solutions
from exactph.arithmetic.algebra.pade import regular_function
from exactph.arithmetic.algebra.roots import RealRoots
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.normal_form import tidy
from exactph.distributions.combination import Combination
from exactph.distributions.representation.construction import CompanionForm
from exactph.files.documents import write_argument
from exactph.files.expressions import ValueWriter
from exactph.files.verdicts import verdict_document
from exactph.forms.cf1 import CF1
from exactph.forms.ph4_shapes import Unicyclic4
from exactph.matching.horvath_telek.tree import ReductionPath
from exactph.realization.certificate import Realization
from exactph.verdicts.family import Family
from exactph.verdicts.problem import FeasibilityProblem
from tests.files.test_verdicts import TINY, example, forge, is_accepted

HAIR = Rational(1, 10**700)  # past the 2,048 bits of the balls that compare a series


@pytest.fixture
def path(tmp_path):
    return tmp_path / "verdict.json"


def save_match(construction, count, path, reason="search", family=Family.APH):
    """Claim that a construction has the moments which it tells of itself."""
    match = Realization(construction, reason, markovian=family.markovian)
    problem = FeasibilityProblem(match.distribution.moments(count), family, match.order)
    ep.save(ep.Verdict(problem, match), path)


def assert_refused(path, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        ep.load_verdict(path).verify()


def test_a_recurrence_may_not_vouch_for_a_term_that_it_does_not_use(path):
    """The first three moments of an APH(2) force the fourth."""
    *terms, last = example("cf1").distribution._terms(5)
    save_match(CF1(regular_function((*terms, last + HAIR))), 4, path)
    assert_refused(path, "inputs of definition 0")
    assert ep.load(path).order == 2


def test_gamma_at_whole_numbers_does_not_cancel():
    two, six = (gamma(k, evaluate=False) for k in (3, 4))
    assert tidy(six - two).doit() == 4


def test_a_file_may_not_hide_a_difference_of_gammas(path):
    document = verdict_document(example("cf1"))
    table, top = document["definitions"], document["construction"]["function"]["numerator"]
    place = len(table)
    table += [{"op": "function", "name": "gamma", "args": [k]} for k in "34"]
    table += [
        {"op": "mul", "args": [str(HAIR), place]},
        {"op": "mul", "args": [str(-HAIR), place + 1]},
        {"op": "add", "args": [top[1], place + 2, place + 3]},
    ]
    top[1] = place + 4
    forge(path, document)
    assert not is_accepted(path)


NO_NUMBERS = {
    "real roots that are complex": RealRoots([S.One, S.Zero, S.One]),
    "a node that comes twice": PartialFractions([S.One], [S(2), S(2)]),
    "a singular system": Solutions([S.Zero], [S.Zero], [S.Zero], [S.One]),
}


def with_definitions(table, path):
    forge(path, verdict_document(example("no_completion")) | {"definitions": table})


def definitions_of(vector):
    writer = ValueWriter(1)
    writer.reference(vector.members()[0])
    return writer.table


@pytest.mark.parametrize("name", NO_NUMBERS)
def test_a_member_must_exist(name, path):
    with_definitions(definitions_of(NO_NUMBERS[name]), path)
    assert_refused(path, "not a finite real number")


@pytest.mark.parametrize("args", [["0", "-1"], ["-1", "1/2"], ["-2", "1/3"]])
def test_a_power_must_be_real(args, path):
    with_definitions([{"op": "pow", "args": args}], path)
    assert_refused(path, "real number|cannot be evaluated")


def test_a_system_has_no_entry_outside_its_matrix(path):
    """Balls and formulas would read the row -1 in different ways."""
    numbers = [[0, 1, -1], [0, 1, 0], [1, 1, 1], [1, 1] * 5]
    with_definitions(definitions_of(Solutions(*(map(S, part) for part in numbers))), path)
    assert_refused(path, "inputs of definition 0")


def test_the_mean_of_an_equilibrium_is_that_of_its_operand(path):
    original = example("cf1").distribution
    save_match(Combination("equilibrium", (original,), (1 + TINY,)), 3, path)
    assert_refused(path, "contradict each other")


def test_a_construction_may_not_stand_in_for_rational_entries(path):
    """Its own recursion would give the moments, from another load than the entries have."""
    service, parameters = ep.PH.erlang(2, 2), (S.Half, S.Half + TINY, S.One)
    save_match(Combination("backlog", (service,), parameters), 3, path, "cyclic_search", Family.PH)
    document = json.loads(path.read_text())
    document["construction"] = {
        "kind": "combination",
        "operation": "backlog",
        "operands": [write_argument(service, ValueWriter(1))],
        "parameters": [{"exact": str(value)} for value in parameters],
    }
    forge(path, document)
    assert_refused(path, "states at '/construction'")


def test_a_companion_form_has_no_numerator_past_its_denominator(path):
    function = RationalFunction((S.One, S.Zero, -TINY), (S.One, -1 / sqrt(2)))
    save_match(CompanionForm(function), 2, path, "nonnegative_density", Family.ME)
    assert_refused(path, "contradict each other")


def test_a_transform_is_in_lowest_terms(path):
    """An exponential law on two phases would pass for a CF1 without extra phases."""
    a, b = 1 / sqrt(2), S.One
    save_match(CF1(RationalFunction((S.One, -b), (S.One, -a - b, a * b))), 3, path, "cf1")
    assert_refused(path, "contradict each other")


def test_a_unicyclic_form_of_order_four_drops_no_coefficient(path):
    true = ep.PH.cf1(["1/2", "1/5", "1/5", "1/10"], [1, 3, 5, 11])._transform
    longer = RationalFunction((*true.numerator, S.Zero, TINY), true.denominator)
    first = 11 + sqrt(2) / 100
    save_match(Unicyclic4(true, "A13", first, 0), 7, path, "cyclic_search", Family.PH)
    assert is_accepted(path)
    save_match(Unicyclic4(longer, "A13", first, 0), 7, path, "cyclic_search", Family.PH)
    assert_refused(path, "contradict each other")


def test_a_path_may_not_leave_out_a_moment(path):
    """The fifth moment is not that of the two phases, which have the first four."""
    moments = example("cf1").distribution.moments(5)
    save_match(ReductionPath(moments, (2,)), 5, path)
    assert is_accepted(path)
    document = json.loads(path.read_text())
    for stored in (document["construction"], document["verdict"]["problem"]):
        stored["moments"]["raw"][4] = str(moments[4] + TINY)
    forge(path, document)
    assert_refused(path, "no path")


def waiting_time():
    return ep.Queue(ep.PH.erlang(2, 1), ep.PH.erlang(3, 2)).waiting_time()


UNCHECKED = {
    "queue": lambda: ep.canonical(
        ep.Queue(ep.PH.erlang(2, 1), ep.PH.exponential(1)).sojourn_time(), "ph"
    ),
    "queue_term|first_passage": lambda: ep.match(waiting_time().moments(1)),
}


@pytest.mark.parametrize("kind", UNCHECKED)
def test_what_verify_cannot_check_is_neither_saved_nor_loaded(kind, path, monkeypatch):
    verdict = UNCHECKED[kind]()
    with pytest.raises(ep.ExactPHError, match=f'cannot hold .*"({kind})"'):
        ep.save(verdict, path)
    with monkeypatch.context() as forger:
        forger.setattr("exactph.files.verdicts.check_kind", lambda _: None)
        ep.save(verdict, path)
    assert_refused(path, "cannot hold")
    assert ep.load(path) == verdict.distribution
