"""The limits on the formulas in a model file."""

import json

import pytest
import sympy

import exactph as ep

# The definitions that wrap the value `inner`, where the next free place is k.
WRAPPERS = {
    "square root": lambda inner, k: [
        {"op": "add", "args": [inner, "1"]},
        {"op": "pow", "args": [k, "1/2"]},
    ],
    "function": lambda inner, k: [{"op": "function", "name": "atan", "args": [inner]}],
    "family": lambda inner, k: [
        {"op": "formula", "inputs": [[inner]]},
        {"op": "member", "of": k, "index": 0},
    ],
    "shared part": lambda inner, k: [
        {"op": "pow", "args": [inner, "1/2"]},
        {"op": "add", "args": [inner, k]},
    ],
}


def nested(path, kind, times):
    table = []
    for _ in range(times):
        table += WRAPPERS[kind](len(table) - 1 if table else "2", len(table))
    model = {"type": "Moments", "raw": [{"exact": len(table) - 1}], "definitions": table}
    path.write_text(json.dumps({"format": "exactph", "version": 1, **model}))
    return path


@pytest.mark.parametrize("kind", WRAPPERS)
def test_deep_nesting_meets_a_stated_limit(tmp_path, kind):
    with pytest.raises(ep.ExactPHError, match=r"past (the limit of|Python.s limit)"):
        ep.load(nested(tmp_path / "m.json", kind, 450))


def test_shared_parts_cannot_make_a_short_file_endless(tmp_path):
    with pytest.raises(ep.ExactPHError, match="100,000 terms"):
        ep.load(nested(tmp_path / "m.json", "shared part", 40))


def test_deep_nesting_below_the_limit_loads(tmp_path):
    (value,) = ep.load(nested(tmp_path / "m.json", "square root", 60))
    assert float(value) == pytest.approx((1 + 5**0.5) / 2)


def test_what_would_not_load_is_not_saved(tmp_path):
    value = sympy.Symbol("x")
    for _ in range(16):
        value = sympy.exp(value, evaluate=False) + sympy.sin(value, evaluate=False)
    with pytest.raises(ep.LimitError, match="100,000 terms"):
        ep.save(ep.Moments._of([value]), tmp_path / "deeper.json")
    assert not (tmp_path / "deeper.json").exists()
