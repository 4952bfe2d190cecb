import pytest

from proofs_checks import index


@pytest.mark.parametrize("path", index.checks(), ids=lambda path: path.stem)
def test_each_check_says_what_it_shows(path):
    found = set(index.fields(path))
    assert {"Statement", "Source", "Refuted"} <= found
    assert found & {"Proved", "Tested"}


def test_the_index_is_current():
    assert (index.FOLDER / "README.md").read_text("utf-8") == index.page()
