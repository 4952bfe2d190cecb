import ast

import pytest

from proofs_checks import index


@pytest.mark.parametrize("path", index.checks(), ids=lambda path: path.stem)
def test_each_check_says_what_it_shows(path):
    found = set(index.fields(path))
    assert {"Statement", "Source", "Refuted", "Guards"} <= found
    assert found & {"Proved", "Tested"}


@pytest.mark.parametrize("path", index.checks(), ids=lambda path: path.stem)
def test_random_examples_are_never_the_proof(path):
    nodes = index.parsed(path).body
    tests = [n for n in nodes if isinstance(n, ast.FunctionDef) and n.name.startswith("test_")]
    drawn = [any(ast.unparse(d).startswith("given(") for d in t.decorator_list) for t in tests]
    found = index.fields(path)
    assert "Tested" in found or not any(drawn)
    assert "Proved" not in found or not all(drawn)


def test_the_index_is_current():
    assert (index.FOLDER / "README.md").read_text("utf-8") == index.page()
