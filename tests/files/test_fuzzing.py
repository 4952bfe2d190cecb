"""Any bytes give a result or an `ExactPHError`. The profile `thorough` runs 100 times as many."""

import json
import warnings
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactph as ep
from exactph.arithmetic.text.intake import exact
from exactph.files.certificate_names import RECORDS
from exactph.files.columns import read_columns
from exactph.files.model import open_verdict
from exactph.files.moment_file import read_moments
from exactph.files.verdicts import verdict_document
from tests.verdict_examples import EXAMPLES

MODELS = [
    path.read_text()
    for path in sorted((Path(__file__).parents[1] / "released" / "version1").glob("*.json"))
    if path.stat().st_size < 6000
]
NUMBER_PARTS = [*"0123456789+-./eE_ ,%^*()", "inf", "nan", "1e999999999", "*^", "−", "٣", "9" * 30]  # noqa: RUF001
TABLE_PARTS = [
    *"0123456789.,;\t\n\n\n \"'#-:=[]",
    *["\r\n", "\x00", "\ufeff", "1e400", "NA", "x", "ms", "s", "12.5\n", "1,5;", "1 234", "true"],
    *["2024-03-01", " 08:00:00", "T", "Z", "0 days ", "mean", "var", "m2", "n3", "scv", "E(X)"],
    *["# name: a\n", "# type: matrix\n", "sep=;\n", "[1] ", "PK\x03\x04", "\x93NUMPY", "MATLAB"],
]
ODD_VALUES = [
    *[None, True, 0, 1, 2, 3, -1, 10**6, 10**17, 0.5, [], {}, [[]], "", "x"],
    *["0", "1", "-1", "1/3", "1/0", "1e-400", "1e400", "1e999999999", "PH", "MAP", "Moments"],
    *[{"exact": 0}, {"exact": "2"}, {"kind": "relative", "distance": "1/10"}, "adph", "ph", "me"],
]
DAMAGE = st.lists(st.tuples(st.integers(0, 10**4), st.integers(0, 10**4)), min_size=1, max_size=2)
often = settings(max_examples=5 * settings().max_examples)


def made_of(parts):
    return st.lists(st.sampled_from(parts), max_size=30).map("".join)


texts = st.builds(str.encode, made_of(TABLE_PARTS), st.sampled_from(["utf-8", "utf-8", "utf-16"]))
contents = st.one_of(
    st.binary(max_size=60), texts, texts, st.builds(bytes.__mul__, texts, st.just(300))
)


@contextmanager
def refusals():
    with warnings.catch_warnings(action="ignore"), suppress(ep.ExactPHError):
        yield


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzzing") / "input.txt"


@often
@given(st.one_of(made_of(NUMBER_PARTS), st.text(max_size=12)))
def test_numbers(text):
    with refusals():
        number = exact(text)
        assert number.is_Rational
        with suppress(ValueError, ZeroDivisionError):  # not every notation is Python's
            assert len(text) > 20 or "e" in text.lower() or number == Fraction(text)


@often
@given(contents, st.booleans(), st.sampled_from([None, None, 1, 2, "x"]))
def test_data_files(path, content, cumulative, column):
    path.write_bytes(content)
    with refusals():
        assert min(ep.read_samples(path, column=column, cumulative=cumulative)) >= 0
    with refusals():
        options = {"column": 1, "encoding": None, "decimal": None, "skip": 0, "notify": None}
        read = read_columns(str(path), options, cumulative=cumulative, origin=None, weights="2")
        assert len(read.values) == len(read.weights)
    with refusals():
        assert len(read_moments(path, column=column)) > 0


def slots(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from slots(node[key])


def damaged(text, damage):
    """Replace parts of a document by odd values or by other parts, or remove them."""
    document = json.loads(text)
    for where, what in damage:
        places = list(slots(document))
        node, key = places[where % len(places)]
        other, its_key = places[what // 4 % len(places)]
        choices = list(RECORDS) if key == "kind" else ODD_VALUES
        if what % 8 == 1:
            del node[key]
        else:
            value = other[its_key] if what % 4 == 2 else choices[what // 4 % len(choices)]
            node[key] = json.loads(json.dumps(value))
    return json.dumps(document)


@often
@given(st.sampled_from(MODELS), DAMAGE)
def test_damaged_model_files(path, text, damage):
    path.write_text(damaged(text, damage))
    with refusals():
        assert isinstance(ep.load(path), ep.ME | ep.MG | ep.MAP | ep.Moments)


@given(st.sampled_from(MODELS), st.integers(0, 6000), st.binary(max_size=8), st.integers(0, 8))
def test_spliced_bytes(path, text, place, insert, dropped):
    content, place = text.encode(), place % len(text)
    path.write_bytes(content[:place] + insert + content[place + dropped :])
    for read in (ep.load, ep.load_verdict):
        with refusals():
            assert read(path) is not None


@cache
def saved(name):
    return json.dumps(verdict_document(EXAMPLES[name]()))


@often
@given(st.sampled_from(list(EXAMPLES)), DAMAGE)
def test_a_damaged_verdict_that_verifies_is_true(path, name, damage):
    """The checksum is passed over, as a forger would mend it."""
    path.write_text(damaged(saved(name), damage))
    with refusals():
        verdict = open_verdict(path).verdict
        if not verdict.verify():
            return
        assert verdict._headline()
        problem = verdict._problem
        if problem.law is None and not problem.hyperexponential:
            order = min(problem.max_order or 8, 8)
            fresh = ep.match(problem.moments, problem.family, order, budget=0)
            assert not fresh or (verdict.least_order or order + 1) <= fresh.order
