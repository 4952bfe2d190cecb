"""Verdicts of format version 1 still verify. The files must never be written again."""

import re
from pathlib import Path

import pytest

import exactph as ep
from exactph.files.certificate_names import RECORDS

FILES = sorted((Path(__file__).parent / "verdicts1").glob("*.json"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_verdict_of_version_1_verifies(path):
    verdict = ep.load_verdict(path)
    assert path.stem.startswith(f"{verdict.status}_")
    assert verdict.verify()
    if verdict:
        assert isinstance(ep.load(path), ep.ME | ep.MG | ep.MAP)


def test_every_kind_of_record_has_a_file():
    kinds = {kind for path in FILES for kind in re.findall(r'"kind": "(\w+)"', path.read_text())}
    assert set(RECORDS) <= kinds
