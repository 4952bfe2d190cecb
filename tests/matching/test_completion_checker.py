import random
from dataclasses import replace

import pytest
from sympy import Rational as Q
from sympy import factorial, sqrt

import exactph as ep
from exactph.arithmetic.algebra.cells import pieces_of
from exactph.arithmetic.numbers.balls import working_precision
from exactph.arithmetic.numbers.isolation import locate
from exactph.arithmetic.numbers.rationals import to_fmpq
from exactph.matching.next_moment import checker, completion
from exactph.matching.next_moment.acyclic_pencil import pencil_of
from exactph.matching.next_moment.completion import NoCompletion, NoLastMoment
from exactph.matching.next_moment.pencil import Pencil
from exactph.verdicts.family import Family
from exactph.verdicts.problem import FeasibilityProblem

HAIR = Q(1, 10**25)


def question(normalized, family):
    order = max((len(normalized) + 3) // 2, 3)
    return FeasibilityProblem(ep.Moments.from_normalized(normalized, 3), Family(family), order)


def is_refuted(normalized, family):
    problem = question(normalized, family)
    order = problem.max_order
    return (NoCompletion() if order == 3 else NoLastMoment(order)).proves(problem)


def around_the_ends(values):
    for piece in pieces_of(values):
        for end in piece[:2]:
            if end.is_finite:
                near = end if end.is_Rational else Q(str(end.evalf(40)))
                yield from (near - HAIR, near, near + HAIR)


def holds(values, x):
    return any(
        (x > low if low_open else x >= low) and (x < high if high_open else x <= high)
        for low, high, low_open, high_open in pieces_of(values)
    )


@pytest.mark.parametrize("family", ["aph", "ph"])
@pytest.mark.parametrize(
    "given",
    [
        *([n2] for n2 in (Q(4, 3), Q(7, 5), Q(3, 2), Q(5, 3), Q(7, 4), Q(3))),
        [Q(149, 100), Q(199, 100)],
        [Q(31, 20), Q(54, 25)],  # two pieces with cycles
        [Q(5, 2), Q(15, 4)],
        [Q(2), Q(3)],
    ],
    ids=str,
)
def test_order_three_on_and_beside_its_borders(given, family):
    values = ep.bounds(given, family, order=3)
    points = list(around_the_ends(values))
    assert points
    for x in points:
        assert is_refuted([*given, x], family) != bool(holds(values, x))


def chain(rng, order):
    rates = sorted(rng.randint(1, 5) for _ in range(order))
    weights = [rng.randint(1, 3), *(rng.choice([0, 0, 1, 5]) for _ in rates[1:])]
    return series(weights, rates)


def series(weights, rates):
    order = len(rates)
    matrix = [[r * ((j == i + 1) - (j == i)) for j in range(order)] for i, r in enumerate(rates)]
    return ep.PH([Q(weight) / sum(weights) for weight in weights], matrix)


@pytest.mark.parametrize(("order", "seed"), [(n, k) for n in (3, 4, 5) for k in range(26 - 5 * n)])
def test_chains_on_borders_and_their_neighbours(order, seed):
    *given, last = chain(random.Random(seed), order).moments(2 * order - 2).normalized
    assert not is_refuted([*given, last], "aph")
    step = HAIR if order < 5 else Q(1, 10**4)
    for moved in ([*given, last - step], [*given, last + step]):
        found = pencil_of(ep.Moments.from_normalized(moved), Family.APH).feasible_point()
        assert is_refuted(moved, "aph") == (found is None)


@pytest.mark.parametrize(
    ("family", "order", "seed"),
    [
        *(("ph", 3, seed) for seed in range(12)),
        *(("aph", order, seed) for order in (3, 4, 5) for seed in range(4)),
    ],
)
def test_every_end_of_the_feasible_set_is_a_cut(family, order, seed, monkeypatch):
    rng = random.Random(seed)
    rates = sorted(rng.sample(range(1, 9), order))
    weights = [rng.randint(1, 9) ** 2 + Q(1, 7 + rate) for rate in rates]
    moments = ep.Moments.from_normalized(series(weights, rates).moments(2 * order - 2).normalized)
    pencil, seen = pencil_of(moments, Family(family)), []
    monkeypatch.setattr(checker, "cell_points", lambda roots: seen.extend(roots) or [])
    checker.has_no_last_moment(moments, Family(family))
    marks, scale = pencil.cells(), to_fmpq(moments[-1] / factorial(2 * order - 1))
    ends = [x for k, x in enumerate(pencil.critical) if len(set(marks[2 * k : 2 * k + 3])) > 1]
    assert ends
    with working_precision(200):
        for end in ends:
            assert any(locate(x, 200).overlaps(locate(end, 200) * scale) for x in seen)


@pytest.mark.parametrize("family", ["aph", "ph"])
def test_a_search_that_misses_a_cut_is_caught(family, monkeypatch):
    moments = ep.PH([1, 0, 0], [[-1, 1, 0], [0, -2, 2], [0, 0, -5]]).moments(4)
    monkeypatch.setattr(Pencil, "critical", [])
    problem = FeasibilityProblem(moments, Family(family), 3)
    wrong = completion.by_completion(problem, completion.OrderBounds()).obstacle
    assert wrong == NoCompletion()
    assert not wrong.proves(problem)


def test_other_questions_are_refused():
    problem = question([Q(5, 2), Q(4), Q(5)], "ph")
    assert NoCompletion().proves(problem)
    assert NoLastMoment(3).proves(replace(problem, family=Family.APH))
    tolerance = ep.match([1, 2], tolerance=Q(1, 2))._problem.tolerance
    assert tolerance is not None
    for change in (
        {"max_order": 4},
        {"max_order": None},
        {"family": Family.ME},
        {"family": Family.ADPH},
        {"tolerance": tolerance},
        {"law": ep.PH([1], [[-1]])},
        {"moments": problem.moments[:2]},
        {"moments": ep.Moments.from_normalized([sqrt(6), 4, 5])},
    ):
        assert not NoCompletion().proves(replace(problem, **change))
        assert not NoLastMoment(3).proves(replace(problem, **{"family": Family.APH, **change}))
    assert not NoLastMoment(3).proves(problem)
    assert not any(NoLastMoment(n).proves(replace(problem, family=Family.APH)) for n in (0, 4, 99))


@pytest.mark.parametrize(
    "normalized", [["3/2", "209/100"], [Q(5, 2), 4, 5], [Q(5, 2), 4, sqrt(26)]]
)
def test_verdicts_are_verified(normalized):
    verdict = ep.match(ep.Moments.from_normalized(normalized), "ph", 3)
    assert (verdict.status, verdict.verify()) == ("infeasible", True)
    assert NoCompletion().proves(verdict._problem)
