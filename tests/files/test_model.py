import json
import math
import os

import pytest
import sympy
from sympy import Rational

import exactph as ep

WEIBULL = [sympy.gamma(1 + Rational(5 * k, 3)) for k in range(1, 6)]
MODELS = {
    "rational": lambda: ep.PH(["1/3", "1/3"], [[-2, 1], ["1/2", -3]]),
    "sparse": lambda: ep.PH.erlang(3000, "7/2"),
    "long numbers": lambda: ep.PH.exponential(Rational(10**25_000 + 1, 3)),
    "radicals": lambda: ep.match([1, 3, 20]).distribution,
    "cubic": lambda: ep.match(ep.Moments.from_normalized([2.5, 10, 100, 200])).distribution,
    "order 20": lambda: ep.match([math.factorial(2 * k) for k in range(1, 40)]).distribution,
    "mixture": lambda: (
        ep.match(ep.Moments.from_normalized([2.5, 10, 34, 52]), order="any").distribution
    ),
    "recursion": lambda: (
        ep.reduction_tree(ep.Moments.from_normalized([2.5, 10, 100, 200])).canonical.distribution
    ),
    "transcendental": lambda: ep.match(WEIBULL).distribution,
    "scaled": lambda: ep.match([sympy.pi, 3 * sympy.pi**2, 20 * sympy.pi**3]).distribution,
    "symbolic": lambda: ep.PH.hypoexponential(
        [sympy.Symbol("a", positive=True), sympy.Symbol("b")]
    ),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.json"


@pytest.mark.parametrize("name", MODELS)
def test_a_model_loads_back_equal(name, path):
    model = MODELS[name]()
    ep.save(model, path)
    loaded = ep.load(path)
    assert loaded == model
    assert loaded.moments(3).raw == model.moments(3).raw


def test_moments_load_back_equal(path):
    ep.save(ep.Moments([*WEIBULL, "1/3"]), path)
    assert ep.load(path).raw == (*WEIBULL, Rational(1, 3))


def test_other_programs_can_read_the_entries(path):
    ep.save(MODELS["radicals"](), path)
    stored = json.loads(path.read_text())
    assert (stored["format"], stored["version"]) == ("exactph", 1)
    assert stored["matrix"][1][0] == "0"
    assert float(stored["matrix"][0][1]["decimal"]) == pytest.approx((11 - 43**0.5) / 13, rel=1e-15)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_typed_in_an_editor(path, encoding):
    text = '{"format": "exactph", "version": 1, "type": "PH",\r\n"alpha": [1], "matrix": [[-0.1]]}'
    path.write_bytes(text.encode(encoding))
    assert ep.load(path) == ep.PH.exponential("1/10")


def replace_in(stored, route, value):
    for key in route[:-1]:
        stored = stored[key]
    stored[route[-1]] = value


@pytest.mark.parametrize(
    ("route", "value", "message"),
    [
        (["version"], 2, "format version 2.*upgrade"),
        (["format"], "other", "not a model file"),
        (["type"], "Gamma", "type 'Gamma' is not known"),
        (["order"], 4, '"order" is 4'),
        (["alpha", 0], "abc", r"alpha\[0\] is not a number"),
        (["alpha", 0], {"exact": 10**6}, "no fitting definition"),
        (["matrix", 2, 2], "1", r"matrix\[2, 2\] is 1"),
        (["matrix", 2, 2], "-5", "not those of its"),
        (["matrix"], 7, "not laid out"),
        (["construction", "function", "numerator", 1], "-42", "not those of its"),
        (["definitions", 0], {"op": "exec"}, "'exec' is not known"),
        (["definitions", 0], {"op": "pow", "args": ["2", "1e12"]}, "past the limit"),
        (["definitions", 0, "polynomial"], ["-1", "0", "1"], "irreducible"),
    ],
)
def test_a_damaged_file_is_refused(path, route, value, message):
    ep.save(MODELS["cubic"](), path)
    stored = json.loads(path.read_text())
    replace_in(stored, route, value)
    path.write_text(json.dumps(stored))
    with pytest.raises(ep.ExactPHError, match=f"cannot load .*model.json.*{message}"):
        ep.load(path)


@pytest.mark.parametrize(
    ("content", "message"), [(b"", "empty"), (b"1 2 6", "not JSON"), (b"\xff\x00\x81", "not JSON")]
)
def test_what_is_no_model(path, content, message):
    path.write_bytes(content)
    with pytest.raises(ep.ExactPHError, match=message):
        ep.load(path)


def test_a_failed_save_leaves_the_old_file(path, monkeypatch):
    path.write_text("old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(ep.ExactPHError, match="no space left"):
        ep.save(ep.PH.exponential(1), path)
    assert [(file.name, file.read_text()) for file in path.parent.iterdir()] == [(path.name, "old")]


def test_saving_a_fit_points_to_its_distribution(path):
    with pytest.raises(ep.ExactPHError, match=r"save its \.distribution"):
        ep.save(ep.fit([1, 2], order=1), path)
