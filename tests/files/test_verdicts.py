import dataclasses
import json
from functools import cache

import pytest

import exactph as ep
from exactph.files.certificate_names import NAME_OF_RECORD, RECORDS
from exactph.files.verdicts import _checksum, verdict_document
from exactph.realization.certificate import Realization
from tests.verdict_examples import EXAMPLES

CLAIMS = ["status", "reason", "family", "order", "least_order", "minimal", "form", "moments"]


@cache
def example(name):
    return EXAMPLES[name]()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "verdict.json"


def forge(path, document):
    """Write a changed file with a checksum that agrees, as a forger would."""
    document["verdict"]["sha256"] = _checksum(document)
    path.write_text(json.dumps(document))


def is_accepted(path):
    try:
        return ep.load_verdict(path).verify()
    except ep.ExactPHError:
        return False


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_saved_verdict_claims_the_same_and_verifies(name, path):
    verdict = example(name)
    ep.save(verdict, path)
    loaded = ep.load_verdict(path)
    for claim in [*CLAIMS, "requested", "distance", "distribution"]:
        assert getattr(loaded, claim) == getattr(verdict, claim)
    assert loaded._headline() == verdict._headline()
    assert loaded.verify()
    if verdict:
        assert ep.load(path) == verdict.distribution
    else:
        with pytest.raises(ep.ExactPHError, match="a verdict without a distribution"):
            ep.load(path)


def test_every_field_of_a_certificate_is_stored():
    from_the_model = {"construction", "discrete", "markovian"}
    for kind, attributes in RECORDS.values():
        names = getattr(kind, "_fields", None) or [f.name for f in dataclasses.fields(kind)]
        left = set(names) - set(attributes.values())
        assert left == (from_the_model if issubclass(kind, Realization) else set())
    for name in EXAMPLES:
        certificate = example(name)._certificate
        assert type(certificate) in NAME_OF_RECORD or isinstance(certificate, Realization)


@pytest.mark.parametrize("correlation", ["1/10", "9/10", -1])
def test_the_verdict_on_a_map(correlation, path):
    verdict = ep.traffic.match_map([1, 3, 20], correlation)
    ep.save(verdict, path)
    loaded = ep.load_verdict(path)
    assert (loaded.reason, loaded.bounds, loaded.verify()) == (verdict.reason, verdict.bounds, True)
    document = json.loads(path.read_text())
    document["verdict"]["correlation"] = "1/20"
    forge(path, document)
    assert not is_accepted(path)


def test_another_layout_is_no_edit_but_another_value_is(path):
    document = verdict_document(example("within_tolerance"))
    path.write_text(json.dumps(document, indent=7, sort_keys=True))
    assert is_accepted(path)
    document["verdict"]["problem"]["tolerance"]["distance"] = "1/10"  # which is still true
    path.write_text(json.dumps(document))
    with pytest.raises(ep.ExactPHError, match="was edited"):
        ep.load_verdict(path)


@pytest.mark.parametrize(
    ("name", "place", "value"),
    [
        ("cf1", "verdict/status", "infeasible"),
        ("cf1", "verdict/least_order", 3),
        ("cf1", "verdict/minimal", 1),
        ("cf1", "verdict/certificate/form", "cf3"),
        ("cf1", "verdict/problem/moments/raw/2", "21"),
        ("cf1", "verdict/problem/max_order", 1),
        ("cf1", "alpha/0/decimal", "0.08"),
        ("form cf1", "alpha/0", "1/7"),
        ("within_tolerance", "verdict/problem/tolerance/distance", "1/1000000"),
        ("within_tolerance", "verdict/problem/tolerance", None),
        ("complex_rates", "verdict/problem/tolerance", {"kind": "relative", "distance": "1/100"}),
        ("negative_rate", "verdict/problem/moments/raw/2", "20"),
        ("a tree of cases", "verdict/problem/moments/raw/3", "4.128"),
        ("a tree of cases", "verdict/certificate/tree", []),
        ("a tree of cases", "verdict/certificate", {"kind": "minor"}),
        ("a tree of cases", "verdict/certificate/kind", "os.system"),
        ("scv_too_low", "verdict/problem/max_order", 10**17),
    ],
)
def test_a_forged_file_is_not_accepted(name, place, value, path):
    node = document = json.loads(json.dumps(verdict_document(example(name))))
    *parents, last = (int(key) if key.isdigit() else key for key in place.split("/"))
    for key in parents:
        node = node[key]
    assert node[last] is not value
    node[last] = value
    forge(path, document)
    assert not is_accepted(path)


def test_no_search_runs(path, monkeypatch):
    ep.save(ep.match(ep.Moments.from_normalized(["1.3", "1.62", "1.958"]), order=4), path)
    monkeypatch.delattr("exactph.matching.least_order.separation.Separator.form")
    monkeypatch.delattr("exactph.matching.stages.decide")
    assert ep.load_verdict(path).verify()


def test_limits(path, monkeypatch):
    ep.save(example("cf1"), path)
    monkeypatch.setattr("exactph.files.model._VERDICT_SIZE", ep.limits.Limit(100, "bytes"))
    with pytest.raises(ep.ExactPHError, match="past the limit of 100 bytes"):
        ep.load_verdict(path)
    path.write_text('{"a":' * 101 + "1" + "}" * 101)
    with pytest.raises(ep.ExactPHError, match="limit"):
        ep.load_verdict(path)
