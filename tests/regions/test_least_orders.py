"""Maps of orders that the moments leave free, beside known laws, exact bounds and `ep.match`."""

import json
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from sympy import Rational

import exactph as ep
from exactph.regions import refutations, witness_walk

REQUEST = {"normalized": ["1.6", ("2.1", "2.3"), ("2.6", "3.3")], "order": 4, "size": (2, 8)}


@pytest.fixture(scope="module")
def whole():
    return ep.region(**REQUEST)


def column(found, index):
    return [row[index] for row in found.labels]


def test_every_cell_is_decided_as_by_match(whole):
    assert list(whole.counts) == ["infeasible", "3", "4"]
    for i, j in [(0, 0), (0, 1), (0, 7), (1, 3), (1, 4), (1, 5), (1, 7)]:
        moments = ep.Moments.from_normalized(["1.6", whole.x[i], whole.y[j]])
        verdict = ep.match(moments, order=4)
        assert whole.labels[j][i] == (str(verdict.least_order) if verdict else verdict.status)


def test_order_3_follows_its_exact_bounds():
    found = ep.region(["1.6", ("2.1", "2.3"), ("2.6", "3.2")], size=(2, 41))
    for index, n3 in enumerate(found.x):
        exact = ep.bounds(["1.6", n3], order=3)
        assert column(found, index) == ["3" if y in exact else "infeasible" for y in found.y]


def test_a_thin_set_is_ruled_out_on_both_sides():
    """APH(4) attains n4 from 1.9584805 to 1.9628688 here."""
    found = ep.region(["1.3", ("1.62", 9), ("1.95", "1.97")], order=4, size=(2, 5))
    assert column(found, 0) == ["infeasible", "infeasible", "4", "infeasible", "infeasible"]


def test_a_rare_slow_phase_is_followed():
    found = ep.region(["1.6", "2.3", (1, "3.058"), (4, 6)], order=5, size=(2, 5))
    assert column(found, 1) == ["5"] * 5


@pytest.mark.parametrize(("count", "axes"), [(4, (1, 2)), (5, (2, 3)), (6, (3, 4)), (4, (0, 1))])
def test_a_law_of_four_phases_is_in_a_cell_of_four(count, axes):
    chance = random.Random(count)
    law = ep.PH.cf1(["7/10", "1/10", "1/10", "1/10"], sorted(chance.sample(range(4, 9), 4)))
    point = law.moments(count).normalized
    window = [(n, n + Rational(1, 2)) if k in axes else n for k, n in enumerate(point)]
    least = ep.match(law.moments(count), order=4).least_order
    assert ep.region(window, order=4, size=2).labels[0][0] == str(least)


def test_floats_alone_decide_nothing(monkeypatch):
    request = {"normalized": ["1.6", (1, "2.3"), ("3.02", "3.08")], "order": 4, "size": 2}
    assert column(ep.region(**request), 1) == ["infeasible", "4"]
    monkeypatch.setattr(refutations, "tree_refutes", lambda *_, **__: False)
    monkeypatch.setattr(witness_walk, "proper_form", lambda *_, **__: None)
    assert column(ep.region(**request, budget="0.1"), 1) == ["undecided"] * 2


def test_a_larger_budget_takes_up_undecided_columns(tmp_path, whole):
    path, steps = tmp_path / "map.jsonl", []
    assert "undecided" in ep.region(**REQUEST, budget=0, checkpoint=path).counts
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    earlier = [{key: value for key, value in line.items() if key != "budget"} for line in lines]
    path.write_text("".join(json.dumps(line) + "\n" for line in earlier))
    with ThreadPoolExecutor(2) as pool:
        assert ep.region(**REQUEST, checkpoint=path, executor=pool) == whole
    again = ep.region(**REQUEST, budget=2, checkpoint=path, progress=lambda *a: steps.append(a))
    assert (again, steps) == (whole, [])
