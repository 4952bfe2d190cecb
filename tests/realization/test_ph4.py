import pickle
import random

import pytest
import sympy
from sympy import Rational, ones, pi, sqrt

import exactph as ep
from exactph.arithmetic.numbers.signs import equal, is_zero
from exactph.forms.ph4 import markovian_form
from exactph.forms.ph4_roots import distinct_real_roots

SHAPES = ["A", "A13", "A14", "A24"]
EVEN = ["1/4"] * 4


def generator(x1, x2, x3, x4, x13=0, x14=0, x24=0):
    return sympy.Matrix(
        [[-x1, 0, x13, x14], [x2 - x24, -x2, 0, x24], [0, x3, -x3, 0], [0, 0, x4, -x4]]
    )


def disguised(d):
    change = sympy.Matrix([[2, -1, 0, 0], [0, 3, -1, -1], [1, 0, 1, -1], [-2, 1, 1, 1]])
    return ep.ME(d.alpha * change, change.inv() * d.matrix * change)


def dense(last=4, alpha=EVEN):
    return ep.PH(alpha, [[-9, 1, 2, 3], [1, -5, 0, 2], [0, 2, -3, 1], [1, 0, 1, -last]])


def random_ph(rng, density):
    while True:
        rows = [[rng.randint(1, 20) * (rng.random() < density) for _ in range(4)] for _ in range(5)]
        weights = rows.pop()
        for i, row in enumerate(rows):
            row[i] = -sum(row)
        try:
            return ep.PH([f"{w}/{sum(weights)}" for w in weights], rows)
        except ep.ExactPHError:
            continue


def assert_similar(given, found, change):
    residues = [
        *(given.matrix * change - change * found.matrix),
        *(change * ones(4, 1) - ones(4, 1)),
        *(given.alpha * change - found.alpha),
    ]
    assert all(map(is_zero, residues))
    assert found.equivalent(given)


@pytest.mark.parametrize(
    ("shape", "feedback"),
    [("A", {"x13": 1, "x14": 2}), ("A13", {"x13": 1}), ("A14", {"x14": 2}), ("A24", {"x24": 1})],
)
def test_a_disguised_form_is_among_the_solutions(shape, feedback):
    original = ep.PH(["1/10", "1/5", "3/10", "2/5"], generator(9, 6, 4, 2, **feedback))
    given = disguised(original)
    forms = ep.unicyclic_forms(given, 6 if shape == "A24" else 9, int(shape == "A"), shape)
    (form,) = (form for form in forms if form.distribution == original)
    assert form.markovian
    assert form.parameters == {"x1": 9, "x2": 6, "x3": 4, "x4": 2, **feedback}
    for form in forms:
        assert_similar(given, form.distribution, form.similarity)
        assert form.distribution.moments(7) == original.moments(7)
        matrix = form.distribution.decimal(20).matrix
        signs = [*form.distribution.decimal(20).alpha, *(matrix - sympy.diag(*matrix.diagonal()))]
        assert form.markovian == (min(signs) >= 0)


@pytest.mark.parametrize(
    ("x1", "x13"), [(9, 1), (9, 0), (8, "1/2"), (5, -3), (1, 2), (6, 4), (20, 0), (3, "1/7")]
)
def test_the_solutions_agree_with_a_groebner_elimination(x1, x13):
    given = ep.PH(EVEN, generator(9, 6, 4, 2, 1, 2))
    *unknowns, mix = sympy.symbols("x2 x3 x4 x14 mix")
    x2, x3, x4, x14 = unknowns
    ours = generator(x1, x2, x3, x4, Rational(x13), x14).charpoly().all_coeffs()
    theirs = given.matrix.charpoly().all_coeffs()
    system = [a - b for a, b in zip(ours[1:], theirs[1:], strict=True)]
    basis = sympy.groebner([*system, mix - x2 - 17 * x4], *unknowns, mix, order="lex")
    eliminant = sympy.Poly(basis.exprs[-1], mix)
    roots = [float(root) for root in eliminant.real_roots()]
    forms = ep.unicyclic_forms(given, x1, x13)
    assert eliminant.degree() == 6 - forms.degenerate
    assert forms.complex == eliminant.degree() - len(roots)
    mixes = [float(f.parameters["x2"] + 17 * f.parameters["x4"]) for f in forms]
    assert sorted(mixes) == pytest.approx(roots)


def test_repeated_and_degenerate_solutions_are_counted():
    (form,) = ep.unicyclic_forms(ep.PH.erlang(4, 1), 1)
    assert form.multiplicity == 6
    # The rates 3, 3, 0, 4 and 1, 1, 4, 4 have the same sum and the same sum of squares.
    given = ep.PH(EVEN, generator(1, 1, 4, 4))
    forms = ep.unicyclic_forms(given, 3, "-1/3")
    assert forms.degenerate == 2
    assert forms.complex + sum(form.multiplicity for form in forms) == 4


@pytest.mark.parametrize(
    "given",
    [
        dense(alpha=["1/5"] * 4),
        dense(3 + sqrt(2)),
        ep.PH.hyperexponential(EVEN, [1, 2, 2, 6]),
        ep.PH([1, 0, 0, 0], generator(6, 3, 2, 1)),
    ],
    ids=["mass at zero", "irrational", "repeated pole", "unvisited phases"],
)
def test_unusual_pairs(given, tmp_path):
    form = ep.unicyclic_forms(given, 6, shape="A14")[0]
    assert_similar(given, form.distribution, form.similarity)
    ep.save(form.distribution, tmp_path / "form.json")
    loaded = ep.load(tmp_path / "form.json")
    assert loaded == form.distribution
    assert loaded.moments(3) == given.moments(3)
    assert {pickle.loads(pickle.dumps(form))} == {form}
    assert ep.unicyclic_search(given).verify()
    assert ep.unicyclic_search(given)


def test_transcendental_entries():
    given = ep.PH(EVEN, generator(9, 6, pi, 2, 1, 2))
    assert any(form.distribution == given for form in ep.unicyclic_forms(given, 9, 1))
    assert ep.unicyclic_search(dense(pi))


def test_real_roots_beside_complex_ones():
    (low, _), (high, _) = distinct_real_roots((-pi, *map(Rational, (0, 0, 0, 1))))
    assert [float(low), float(high)] == pytest.approx([-(float(pi) ** 0.25), float(pi) ** 0.25])
    ((root, count),) = distinct_real_roots((-sqrt(2), *map(Rational, (0, 0, 1))))
    assert count == 1
    assert equal(root**6, Rational(2))


@pytest.mark.parametrize("density", [1, 0.4])
def test_the_search_finds_random_chains(density, tmp_path):
    rng = random.Random(5)
    for seed in range(10):
        given = disguised(random_ph(rng, density))
        verdict = ep.unicyclic_search(given, seed=seed)
        assert verdict
        assert verdict.verify()
        assert_similar(given, verdict.distribution, verdict.similarity)
    ep.save(verdict.distribution, tmp_path / "found.json")
    assert ep.load(tmp_path / "found.json").moments(9) == given.moments(9)


@pytest.mark.parametrize("alpha", [[1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], ["1/2", 0, 0, "1/2"]])
@pytest.mark.parametrize(
    ("shape", "matrix"),
    [
        ("A", generator(3, 3, 3, 3, 0, 1)),
        ("A", generator(5, 5, 5, 2, 1, 1)),
        ("A13", generator(3, 3, 3, 1, 1)),
        ("A14", generator(3, 3, 3, 3, 0, 1)),
        ("A14", generator(4, 4, 2, 2, 0, 1)),
        ("A24", generator(7, 3, 3, 3, x24=1)),
    ],
)
def test_the_search_reaches_borders(alpha, shape, matrix):
    verdict = ep.unicyclic_search(disguised(ep.PH(alpha, matrix)), shape)
    assert verdict
    assert verdict.verify()


@pytest.mark.parametrize(
    ("alpha", "matrix", "shapes"),
    [
        ([0, 0, 0, 1], generator(3, 3, 3, 3, 0, 1), "A A14"),
        (
            [0, "3/8", "5/16", "5/16"],
            [[-13, 0, 2, 11], [20, -38, 18, 0], [16, 6, -54, 13], [19, 20, 2, -57]],
            "A A13",
        ),
        (
            ["19/24", 0, 0, "5/24"],
            [[-36, 18, 3, 15], [0, -37, 2, 19], [19, 20, -55, 14], [0, 0, 14, -22]],
            "A A24",
        ),
        (
            [0, "19/34", "7/34", "4/17"],
            [[-14, 0, 0, 14], [14, -33, 0, 0], [9, 0, -17, 6], [0, 6, 19, -25]],
            "A",
        ),
    ],
)
def test_the_shapes_differ(alpha, matrix, shapes):
    verdicts = [ep.unicyclic_search(ep.PH(alpha, matrix), shape) for shape in SHAPES]
    assert [verdict.form for verdict in verdicts if verdict] == shapes.split()
    assert all(verdict.verify() for verdict in verdicts)


def test_a_ph4_that_has_no_markovian_form_of_shape_a():
    rows = [[-9, 7, 2, 0], [0, -10, 8, 2], [17, 0, -17, 0], [16, 0, 0, -32]]
    given = ep.PH(["2/11", 0, 0, "9/11"], rows)
    assert ep.unicyclic_search(given).status == "undecided"
    x, x4 = sympy.symbols("x x4")
    shifted = -given.matrix - x * sympy.eye(4)
    characteristic = sympy.Poly(shifted.det(), x)
    numerator = sympy.Poly((given.alpha * shifted.adjugate() * given.exits)[0], x)
    # x14 >= 0 needs characteristic(x4) <= 0, and pi4 >= 0 needs numerator(x4) >= 0.
    low, high = Rational(3, 10), Rational(9, 10)
    assert characteristic.count_roots(None, low) == 0
    assert numerator.count_roots(high, None) == 0
    assert characteristic(low) > 0 > numerator(high)
    # In between, the block of the first three phases would have a dominant complex pair.
    cubic = sympy.Poly(sympy.div(characteristic.as_expr(), x - x4, x)[0], x)
    for negative in (cubic.discriminant(), cubic.as_expr().subs(x, -cubic.nth(2) / 3)):
        assert sympy.Poly(negative, x4).count_roots(low, high) == 0
        assert negative.subs(x4, low) < 0


@pytest.mark.parametrize("shape", SHAPES)
def test_a_failed_search_is_undecided(shape):
    given = ep.ME([2, -1, "1/2", "-1/2"], sympy.diag(-1, -2, -3, -4))
    verdict = ep.unicyclic_search(given, shape)
    assert (verdict.status, verdict.reason, verdict.distribution) == ("undecided", "search", None)


def test_the_budget_limits_the_trials():
    function = ep.PH([0, 0, 0, 1], generator(3, 3, 3, 3, 0, 1))._transform
    assert markovian_form(function, budget=0.001) is None
    assert markovian_form(function) == markovian_form(function) is not None
    assert markovian_form(ep.PH.erlang(3, 1)._transform) is None


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ep.unicyclic_forms([1], 1), "a distribution is needed"),
        (lambda: ep.unicyclic_forms(ep.PH.erlang(3, 1), 1), "order 3"),
        (lambda: ep.unicyclic_forms(ep.DPH([1], [["1/2"]]), 1), "continuous"),
        (lambda: ep.unicyclic_forms(dense(), "fast"), "x1"),
        (lambda: ep.unicyclic_forms(dense(), 1, 1, "A14"), "x13 is free only"),
        (lambda: ep.unicyclic_forms(dense(), 1, shape="B"), "shape must be"),
        (lambda: ep.unicyclic_search(ep.PH.erlang(4, sympy.Symbol("r", positive=True))), "symbols"),
        (lambda: ep.unicyclic_search(ep.PH.erlang(5, 1)), "order 5"),
        (lambda: ep.unicyclic_search(dense(alpha=[0] * 4)), "mass at zero"),
        (lambda: ep.unicyclic_search(dense(), seed=-1), "seed"),
        (lambda: ep.unicyclic_search(dense(), budget=float("nan")), "budget"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        call()
