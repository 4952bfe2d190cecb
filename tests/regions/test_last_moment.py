import json
import random
from fractions import Fraction

import pytest
import sympy
from flint import arb, fmpq, fmpq_poly
from sympy import FiniteSet, Rational, oo

import exactph as ep
from exactph.arithmetic.algebra.cells import cuts, pieces_of
from exactph.arithmetic.numbers.balls import midpoint, working_precision
from exactph.arithmetic.numbers.rationals import from_fmpq, to_fmpq
from exactph.arithmetic.numbers.signs import sign
from exactph.cli.application import run
from exactph.matching.next_moment.acyclic_pencil import bracket, pencil_of
from exactph.matching.next_moment.completion import NoLastMoment
from exactph.matching.next_moment.crossings import Line, crossing
from exactph.matching.next_moment.stretches import Stretches
from exactph.regions.enclosures import enclosed_set
from exactph.verdicts.family import Family
from exactph.verdicts.problem import FeasibilityProblem
from tests.oracles import agree
from tests.regions.test_bounds import assert_flips, status

KINDS = ["plain", "zero", "repeat", "zeros", "repeats", "last"]


def normalized(weights, rates, count=None):
    member = ep.PH.cf1([Fraction(w, sum(weights)) for w in weights], rates)
    return member.moments(count or 2 * len(rates) - 1).normalized


def drawn(order, kind, seed=0):
    draw = random.Random(f"{order} {kind} {seed}")
    weights = [draw.randint(1, 9) for _ in range(order)]
    rates = sorted(draw.sample(range(1, 3 * order), order))
    for place in {"zero": [2], "zeros": [1, 2], "last": [-1]}.get(kind, []):
        weights[place] = 0
    for place in {"repeat": [2], "repeats": [1, 2]}.get(kind, []):
        rates[place] = rates[place - 1]
    return normalized(weights, rates)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("order", [4, 5])
def test_members_lie_in_the_set_and_match_flips_at_its_ends(order, kind):
    *given, last = drawn(order, kind)
    assert last in assert_flips(given, "aph", order)


@pytest.mark.parametrize("kind", KINDS)
def test_members_lie_in_the_enclosed_set(kind):
    *given, last = drawn(8, kind)
    found = ep.bounds(given, order=8, digits=12)
    assert last in found
    for piece in pieces_of(found):
        low, high = (Rational(sympy.N(end, 150)) for end in piece[:2])
        step = (high - low) / 10**8 or Rational(1, 10**80)
        assert status(given, low - step, "aph", 8) == "infeasible"
        assert status(given, high + step, "aph", 8) == "infeasible"
        if low < high:
            assert status(given, low + step, "aph", 8) == "feasible"
            assert status(given, high - step, "aph", 8) == "feasible"


@pytest.mark.parametrize(
    ("weights", "rates", "moved"),
    [
        ([3, 1, 4, 1], [1, 2, 5, 9], 0),
        ([3, 0, 0, 1], [1, 2, 5, 9], 0),
        ([2, 1, 0, 5, 0], [3, 4, 6, 7, 8], 0),
        ([5, 2, 0, 3, 7], [1, 3, 4, 9, 11], 0),
        ([5, 2, 0, 3, 7], [1, 3, 4, 9, 11], Rational(1, 10**12)),
        ([6, 5, 0, 30], [2, 2, 4, 7], 0),
        ([6, 5, 0, 30], [2, 2, 4, 7], Rational(1, 10**14)),
    ],
)
def test_enclosures_agree_with_the_exact_set(weights, rates, moved):
    *given, _ = normalized(weights, rates)
    given[-1] += moved
    order = len(rates)
    exact = pieces_of(ep.bounds(given, order=order))
    enclosed = pieces_of(enclosed_set(pencil_of(ep.Moments.from_normalized(given), Family.APH), 25))
    assert [piece[2:] for piece in enclosed] == [piece[2:] for piece in exact]
    for outer, piece in zip(enclosed, exact, strict=True):
        assert outer.lower <= piece.lower <= piece.upper <= outer.upper
        assert all(a == b or agree(a, b, 25) for a, b in zip(outer[:2], piece[:2], strict=True))


def test_several_pieces():
    given = normalized([2, 1, 0, 5, 0], [3, 4, 6, 7, 8])[:-1]
    assert len(pieces_of(assert_flips(given, "aph", 5))) > 1


@pytest.mark.parametrize("order", [4, 5, 7])
def test_an_erlang_is_an_isolated_point(order):
    for phases in (order, 2):  # with fewer phases than the order, the Hankel matrix is singular
        *given, last = normalized([1] + [0] * (phases - 1), [1] * phases, 2 * order - 1)
        assert ep.bounds(given, order=order) == FiniteSet(last)


@pytest.mark.parametrize("order", [4, 7])
def test_an_unbounded_set(order):
    given = list(normalized([1] * (order - 1), [3**k for k in range(order - 1)], 2 * order - 2))
    given[-1] += Rational(1, 10**30)
    found = ep.bounds(given, order=order)
    assert pieces_of(found)[-1].upper is oo
    assert status(given, 10**40, "aph", order) == "feasible"


def test_a_divided_difference_that_is_always_zero_is_left_out():
    """Q has the roots 1, 2 and x + 3, and P = (s - 1)(s - 2) + x + 1 is level on the first two."""
    pair = fmpq_poly([2, -3, 1])
    top, bottom = Line(pair + 1, fmpq_poly([1])), Line(pair * fmpq_poly([-3, 1]), -pair)
    assert cuts([crossing(top, bottom, 2)]) == [fmpq(-2), fmpq(-1)]


def test_the_signs_on_a_stretch_are_those_at_its_points():
    given = normalized([6, 5, 0, 30, 2], [2, 2, 4, 7, 9])[:-1]
    pencil = pencil_of(ep.Moments.from_normalized(given), Family.APH)
    balls, gap = Stretches(pencil.top, pencil.bottom, 512), pencil.hopeful.index(True)
    low, high = (1 / bracket(pencil.coarse[k], 200)[0] for k in (gap, gap - 1))
    points = [low + (high - low) * fmpq(k, 32) for k in range(1, 32)]
    exact = [list(map(sign, pencil.form_at(1 / u).probabilities[1:-1])) for u in points]
    proved = [
        (found, exact[j][i])
        for k in range(len(points) - 2)
        for i, found in enumerate(balls.signs(points[k], points[k + 2], points[k + 1]))
        for j in (k, k + 1, k + 2)
        if found
    ]
    assert len(proved) > 100
    assert all(found == expected for found, expected in proved)


def test_the_slope_of_a_divided_difference():
    pencil = pencil_of(ep.Moments.from_normalized(drawn(5, "zero")[:-1]), Family.APH)
    u, step = 1 / to_fmpq(drawn(5, "zero")[-1]), fmpq(1, 10**60)
    balls = Stretches(pencil.top, pencil.bottom, 1024)

    def difference(u, i):
        form = pencil.form_at(1 / u)
        scale = (-1) ** (i - 1) * from_fmpq(u) / sympy.prod(form.rates[: i - 1])
        return Rational(sympy.N(scale * form.probabilities[i - 1], 120))

    for i in (2, 3, 4):
        with working_precision(1024):
            slope = midpoint(balls._slope(arb(u), balls._rates(arb(u)), i))
        secant = (difference(u + step, i) - difference(u, i)) / from_fmpq(step)
        assert agree(from_fmpq(slope), secant, 20)


@pytest.mark.parametrize("order", [4, 5])
def test_match_decides_one_moment_short(order):
    given = drawn(order, "zero")[:-1]
    moments = ep.Moments.from_normalized(given, 3)
    verdict = ep.match(moments, "aph", order)
    assert (verdict.status, verdict.verify()) == ("feasible", True)
    assert not NoLastMoment(order).proves(FeasibilityProblem(moments, Family.APH, order))


@pytest.mark.parametrize(
    ("weights", "rates"), [([3, 0, 2, 2], [1, 1, 2, 4]), ([8, 30, 1, 2, 0], [2, 5, 6, 7, 7])]
)
def test_match_refutes_one_moment_short(weights, rates):
    order, given = len(rates), normalized(weights, rates)[:-1]
    moved = ep.Moments.from_normalized([*given[:-1], given[-1] - Rational(1, 1000)])
    verdict = ep.match(moved, "aph", order)
    assert (verdict.reason, verdict.verify()) == ("no_completion", True)
    assert not NoLastMoment(order).proves(FeasibilityProblem(moved, Family.APH, order + 1))


def test_a_witness_at_an_irrational_end_has_the_mean_and_can_be_saved(tmp_path):
    given = drawn(5, "zero")[:-1]
    end = next(e for p in pieces_of(ep.bounds(given, order=5)) for e in p[:2] if not e.is_Rational)
    witness = ep.bound_witness(given, end, order=5, mean=3)
    assert agree(witness.mean(), 3, 40)
    ep.save(witness, tmp_path / "end.json")
    assert ep.load(tmp_path / "end.json") == witness


def test_the_command_marks_enclosed_ends(capsys):
    *start, last, _ = normalized([5, 2, 0, 3, 7, 1, 2], [1, 3, 4, 9, 11, 15, 20])
    given = [str(n) for n in (*start, last + Rational(1, 10**25))]
    ends = [e for p in pieces_of(ep.bounds(given, order=7, digits=22)) for e in p[:2] if e.is_Float]
    arguments = ["bounds", *given, "--order", "7", "--digits", "18"]
    assert run(arguments) == 0
    assert f"~{sympy.N(ends[0], 18)}" in capsys.readouterr().out
    assert run([*arguments, "--json"]) == 0
    pieces = json.loads(capsys.readouterr().out)["pieces"]
    assert f"~{sympy.N(ends[0], 18)}" in str(pieces)


@pytest.mark.parametrize(("order", "digits"), [(17, None), (7, 301), (4, 0)])
def test_limits(order, digits):
    with pytest.raises(ep.ExactPHError, match=r"past the limit|at least 1"):
        ep.bounds(range(2, 2 * order - 1), order=order, digits=digits)
