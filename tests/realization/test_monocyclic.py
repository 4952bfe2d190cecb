"""The monocyclic form, against densities that scipy computes from the entries alone."""

import json
import pickle
import random

import numpy as np
import pytest
from scipy.linalg import expm
from sympy import Matrix, Rational, diag, pi, sqrt
from typer.testing import CliRunner

import exactph as ep
from exactph.cli.application import application


def wave(height, real, imag):
    """The density in proportion to exp(-t) + height exp(-real t) cos(imag t)."""
    matrix = Matrix([[-1, 0, 0], [0, -real, imag], [0, -imag, -real]])
    start, masses = Matrix([[1, height, 0]]), -matrix.inv() * Matrix([1, 1, 0])
    scale = diag(*masses)
    return ep.ME(list(start * scale / (start * masses)[0]), (scale.inv() * matrix * scale).tolist())


def dense(order, seed):
    chance = random.Random(seed)
    rows = [[chance.randint(0, 9) for _ in range(order)] for _ in range(order)]
    for i, row in enumerate(rows):
        row[i] = -sum(row) - 1
    return ep.PH([Rational(1, order)] * order, rows)


def floats(law):
    return np.array(law.alpha, dtype=float)[0], np.array(law.matrix, dtype=float)


def density(alpha, matrix):
    return [-alpha @ expm(matrix * t) @ matrix.sum(axis=1) for t in (0, 0.1, 0.5, 1, 3, 8)]


def block_sizes(matrix):
    """Read the blocks off a generator, and fail if it has an entry outside the form."""
    sizes, first, order = [], 0, len(matrix)
    rest = matrix - np.diag(np.diag(matrix)) - np.diag(np.diag(matrix, 1), 1)
    while first < order:
        last = max(np.flatnonzero(rest[:, first]), default=first)
        assert len(set(np.diag(matrix)[first : last + 1])) == 1
        rest[last, first] = 0
        sizes.append(last + 1 - first)
        first = last + 1
    assert not rest.any()
    assert matrix.sum(axis=1)[:-1] == pytest.approx(0, abs=1e-9)
    return sizes


RING = ep.PH([1, 0, 0], [[-1, 1, 0], [0, -1, 1], ["1/2", 0, -1]])
TAILED = wave(Rational(3, 2), 20, 80)
LAWS = {
    "one_block": wave(1, 2, 3),
    "rational": wave(Rational(1, 2), 4, Rational(29, 10)),
    "radical": wave(1, 2, sqrt(2)),
    "tail": TAILED,
    "zero_at_the_origin": wave(-1, 2, 2),
    "zero_of_order_three_and_a_tail": TAILED + ep.PH.erlang(3, 30),
    "block_as_slow_as_the_law": RING,
    "repeated_complex_rates": RING + RING,
    "repeated_slowest_rate": wave(1, 3, 2) + ep.PH.erlang(2, 1),
    "mass_at_zero": ep.mixture([wave(1, 3, 2)], ["1/3"]),
    "real_rates_and_a_tail": ep.ME(["13/8", "-15/8", "5/4"], diag(-1, -2, -3).tolist()),
    "acyclic": ep.PH.hyperexponential(["1/2", "1/2"], [2, 1]),
    **{f"dense_{order}": dense(order, order) for order in (4, 6, 8)},
}


@pytest.mark.parametrize("name", LAWS)
def test_the_form_is_a_monocyclic_chain_with_the_same_density(name):
    law = LAWS[name]
    verdict = ep.canonical(law, "monocyclic")
    assert (verdict.reason, verdict.form, verdict.verify()) == ("monocyclic", "monocyclic", True)
    alpha, matrix = floats(verdict.distribution)
    assert alpha.min() >= 0
    assert (matrix - np.diag(np.diag(matrix))).min() >= 0
    assert sum(block_sizes(matrix)) == verdict.order
    assert density(alpha, matrix) == pytest.approx(density(*floats(law)), rel=1e-8, abs=1e-11)
    assert verdict.distribution.mass_at_zero == law.mass_at_zero


def test_rational_entries_give_the_law_without_their_construction():
    found = ep.canonical(LAWS["rational"], "monocyclic").distribution
    assert all(entry.is_Rational for entry in [*found.alpha, *found.matrix])
    assert ep.PH(found.alpha, found.matrix).moments(12) == LAWS["rational"].moments(12)


@pytest.mark.parametrize(("imag", "size"), [(1, 3), ("1.99", 4), (2, 5), (3, 6)])
def test_a_block_is_the_shortest_that_is_strictly_faster_than_the_slowest_rate(imag, size):
    found = ep.canonical(wave(Rational(1, 10**4), 3, Rational(imag)), "monocyclic").distribution
    assert block_sizes(floats(found)[1]) == [1, size]


def test_equivalent_pairs_get_one_form():
    twice = ep.mixture([RING, RING], ["1/3", "2/3"])
    forms = [ep.canonical(law, "monocyclic").distribution for law in (RING, twice)]
    assert forms[0] == forms[1]


@pytest.mark.parametrize(
    ("law", "reason"),
    [
        (wave(9, 2, 8), "negative_density"),
        (wave(-2, 2, 1), "negative_density"),
        (wave(Rational(1, 2), 1, 2), "complex_slowest_rate"),
        (ep.ME([3, -6, 4], diag(-1, -2, -3).tolist()), "zero_density"),
        (ep.ME([1], [[1]]), "negative_rate"),
        (ep.ME(["1/2", "1/2"], [[1, 0], [0, -1]]), "negative_rate"),
    ],
)
@pytest.mark.parametrize("form", ["monocyclic", "ph"])
def test_a_law_that_is_not_phase_type_is_refuted_at_every_order(law, reason, form):
    verdict = ep.canonical(law, form)
    assert (verdict.status, verdict.reason, verdict.least_order) == ("infeasible", reason, None)
    assert verdict.verify()


@pytest.mark.parametrize(
    ("law", "reason"),
    [
        (wave(Rational(1, 2), 1 + Rational(1, 10**5), 2), "phase_limit"),
        (wave(1, 2, pi), "irrational_transform"),
    ],
)
def test_what_is_out_of_reach_is_undecided(law, reason):
    verdict = ep.canonical(law, "monocyclic")
    assert (verdict.status, verdict.reason) == ("undecided", reason)


def test_any_chain_falls_back_on_the_form_only_where_it_is_shorter():
    verdict = ep.canonical(LAWS["one_block"], "ph")
    assert (verdict.reason, verdict.minimal, verdict.verify()) == ("monocyclic", False, True)
    assert ep.canonical(RING, "ph").order == 3


def test_discrete_time_is_refused():
    with pytest.raises(ep.ExactPHError, match="continuous time"):
        ep.canonical(ep.DPH([1], [["1/2"]]), "monocyclic")


@pytest.mark.parametrize("name", ["tail", "rational", "repeated_complex_rates", "mass_at_zero"])
def test_files_and_pickles_keep_the_exact_law(name, tmp_path):
    found = ep.canonical(LAWS[name], "monocyclic").distribution
    ep.save(found, tmp_path / "form.json")
    for again in (ep.load(tmp_path / "form.json"), pickle.loads(pickle.dumps(found))):
        assert again == found
        assert again.moments(7) == LAWS[name].moments(7)


def test_a_file_with_impossible_blocks_is_refused(tmp_path):
    path = tmp_path / "form.json"
    ep.save(ep.canonical(RING, "monocyclic").distribution, path)
    text = json.dumps(json.loads(path.read_text()))
    path.write_text(text.replace('"sizes": [1, 4, 0]', '"sizes": [1, 1000000004, -1000000000]'))
    with pytest.raises(ep.ExactPHError, match="size of a block"):
        ep.load(path)


def test_the_command_saves_the_form(tmp_path):
    given, form = tmp_path / "given.json", tmp_path / "form.json"
    ep.save(TAILED, given)
    words = ["canonical", str(given), "--form", "monocyclic", "--save", str(form), "--json"]
    result = CliRunner().invoke(application(), words)
    assert (result.exit_code, json.loads(result.stdout)["reason"]) == (0, "monocyclic")
    assert ep.load(form).equivalent(TAILED)
