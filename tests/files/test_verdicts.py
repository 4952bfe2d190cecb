import dataclasses
import json
from functools import cache

import pytest
from sympy import Add, Rational, S, sqrt

import exactph as ep
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.distributions.combination import Combination
from exactph.files.certificate_names import NAME_OF_RECORD, RECORDS
from exactph.files.verdicts import _checksum, verdict_document
from exactph.forms.cf2_cf3 import RearrangedCF1
from exactph.forms.monocyclic import Monocyclic
from exactph.realization.certificate import Realization
from exactph.verdicts.family import Family
from exactph.verdicts.problem import FeasibilityProblem
from tests.verdict_examples import EXAMPLES, RING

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
        ("a tree of cases", "verdict/problem/moments/raw/3", "516/125"),
        ("a tree of cases", "verdict/certificate/tree", []),
        ("a tree of cases", "verdict/certificate", {"kind": "minor"}),
        ("a tree of cases", "verdict/certificate/kind", "os.system"),
        ("scv_too_low", "verdict/problem/max_order", 10**17),
        ("scv_too_low", "verdict/refuted_orders", 0),
        ("scv_too_low", "verdict/least_order", {"exact": "9"}),
        ("complex_rates", "order", 7),
        ("complex_rates", "verdict/feasible", True),
        ("complex_rates", "verdict/cdf_distance", "0"),
        ("complex_rates", "verdict/problem/moments/mean", "2"),
        ("complex_rates", "verdict/certificate/form/function/order", 9),
        ("cf1", "alpha/0/about", "1/2"),
        ("cf1", "definitions/0/value", "7"),
        ("cf1", "verdict/requested", {"type": "Moments", "raw": ["1", "3", "21"]}),
        (
            "form cf1",
            "entries",
            [[0, 0, "-1"], [0, 1, "1"], [1, 1, "-2"], [1, 2, "2"], [2, 2, "-3"]],
        ),
        ("undecided", "verdict/certificate/reason", "search\nVerified."),
        ("not_moments", "verdict/certificate/problem/max_order", True),
    ],
)
def test_a_forged_file_is_not_accepted(name, place, value, path):
    node = document = json.loads(json.dumps(verdict_document(example(name))))
    *parents, last = (int(key) if key.isdigit() else key for key in place.split("/"))
    for key in parents:
        node = node[key]
    assert last not in node or node[last] is not value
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


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("moments", {"type": "Moments", "raw": ["1"]}),
        ("least_order", 3),
        ("greatest_is_open", True),
    ],
)
def test_a_forged_verdict_on_a_map(key, value, path):
    correlation = "1/10" if key == "greatest_is_open" else 0
    document = verdict_document(ep.traffic.match_map([1, 2, 6], correlation))
    document["verdict"][key] = value
    forge(path, document)
    assert not is_accepted(path)


def test_a_key_may_not_come_twice(path):
    text = json.dumps(verdict_document(example("complex_rates")))
    path.write_text(text.replace('"status": ', '"status": "feasible", "status": '))
    with pytest.raises(ep.ExactPHError, match="'status' is given twice"):
        ep.load_verdict(path)


def test_an_exponent_is_refused_before_it_is_written_out(path):
    document = verdict_document(example("no_completion"))
    document["verdict"]["problem"]["moments"]["raw"][3] = "1e999999"
    forge(path, document)
    with pytest.raises(ep.ExactPHError, match="neither a name nor a fraction"):
        ep.load_verdict(path)


@pytest.mark.parametrize(("exponent", "squarings"), [("999999", 0), ("2", 14)])
def test_definitions_may_not_make_a_long_fraction(exponent, squarings, path):
    document = verdict_document(example("no_completion"))
    squares = [{"op": "mul", "args": [place, place]} for place in range(squarings)]
    forge(path, document | {"definitions": [{"op": "pow", "args": ["7", exponent]}, *squares]})
    with pytest.raises(ep.ExactPHError, match="must be written out"):
        ep.load_verdict(path)


def test_moments_too_long_for_the_search_are_not_rechecked(path, monkeypatch):
    document = verdict_document(example("no last moment"))
    raw = document["verdict"]["problem"]["moments"]["raw"]
    raw[1] = str(Rational(raw[1]) + Rational(1, 3**2000))
    forge(path, document)
    monkeypatch.setattr("exactph.matching.next_moment.checker._candidates", pytest.fail)
    assert not is_accepted(path)


TINY = Rational(1, 10**200)
WAVE = RationalFunction((S.One,), (S.One, S(-2), 1 + TINY))
MISLEADING = {
    "blocks without the poles": lambda: Monocyclic(
        WAVE, (1, 1, 0), (1 - TINY * sqrt(2), 1 + TINY * sqrt(2), S.One), (S.Zero,) * 3
    ),
    "a layout of no series": lambda: RearrangedCF1(
        ep.PH([1, 0], [[-sqrt(2), sqrt(2)], [TINY, -2]]), "cf3"
    ),
    "another load": lambda: Combination(
        "backlog", (example("cf1").distribution,), (S.Half, S.Half + TINY, S.One)
    ),
    "no similarity": lambda: Combination(
        "similarity", (example("cf1").distribution,), (S.One, S.Zero, S.Zero, 1 - TINY)
    ),
}


@pytest.mark.parametrize("name", MISLEADING)
def test_a_construction_may_not_misstate_its_law_by_a_hair(name, path):
    """Each claims a law that its entries miss by 1e-200. No APH(2) has the moments of the first."""
    match = Realization(MISLEADING[name](), "cyclic_search")
    ep.save(
        ep.Verdict(FeasibilityProblem(match.distribution.moments(2), Family.PH, 2), match), path
    )
    with pytest.raises(ep.ExactPHError, match="contradict each other"):
        ep.load_verdict(path)


def cubic():
    return ep.match(ep.Moments.from_normalized([2.5, 10, 100, 200])).distribution


UNUSUAL = {
    "an unevaluated sum": lambda: ep.match([1, Add(1, 2, evaluate=False), 20]),
    "a least order of 31 digits": lambda: ep.match([1, 1 + Rational(1, 10**30)], order=2),
    "sparse entries": lambda: ep.canonical(ep.PH.erlang(257, 2)),
    "a layout": lambda: ep.canonical(cubic(), "cf2"),
    "a queue": lambda: ep.canonical(ep.MPH1(cubic(), load="1/2").waiting_time(), "ph"),
    "a path": lambda: ep.canonical(ep.reduction_tree(cubic().moments(5)).canonical.distribution),
    "a similarity": lambda: ep.canonical(
        cubic().similar([[1, 0, 0], [0, 1, 0], [0, "1/2", "1/2"]])
    ),
    "long blocks": lambda: ep.canonical(RING, "monocyclic"),
}


@pytest.mark.parametrize("name", UNUSUAL)
def test_what_save_writes_is_accepted(name, path):
    ep.save(UNUSUAL[name](), path)
    assert ep.load_verdict(path).verify()
