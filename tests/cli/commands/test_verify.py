import json
from pathlib import Path

import pytest

import exactph as ep


@pytest.mark.parametrize(
    ("line", "claim"),
    [("match 1 3 20", "Feasible: an APH(2)"), ("match 1 2 7", "Infeasible: no APH(2)")],
)
def test_a_saved_verdict_is_verified(cli, line, claim):
    cli(f"{line} --save proof.json")
    status, out, err = cli("verify proof.json")
    assert (status, err) == (0, "")
    assert out.startswith(claim)
    assert out.endswith("Verified.\n")
    report = json.loads(cli("verify proof.json --json").out)
    assert report["verified"]
    assert len(report["checks"]) == out.count("  holds  ") > 2


def test_an_edited_verdict_fails_and_its_model_still_opens(cli):
    cli("match 1 2 6 --save proof.json")
    document = json.loads(Path("proof.json").read_text())
    Path("proof.json").write_text(json.dumps(document | {"matrix": [["-2"]]}))
    status, out, _ = cli("verify proof.json")
    assert (status, out.count("FAILS") > 1, "Feasible" in out) == (5, True, False)
    assert ep.load("proof.json") == ep.PH.exponential(2)


def test_a_model_is_no_verdict(cli):
    ep.save(ep.PH.exponential(1), "model.json")
    status, _, err = cli("verify model.json")
    assert (status, "no verdict" in err) == (2, True)
    assert (
        cli("canonical model.json --save form.json").status == cli("verify form.json").status == 0
    )


@pytest.mark.parametrize(
    ("line", "terms"),
    [
        ("match 1 3.00000001 20", "The moments are 1, 300000001/100000000, 20."),
        ("match 1 3 20 --tolerance 0.01", "Each may be off by 1/100 of itself."),
        ("match 1.00 3.0 20.1 --tolerance printed", "may be off by 1/200, 1/20, 1/20."),
        ("match 1 1.2 2 --order 2 --adjust", "They were adjusted from 1, 6/5, 2."),
        ("match 1 1.3 2.1 4.1 --order 5 --budget 0", "cannot be proved, and was not checked."),
        ("canonical model.json", "1000001/7"),
    ],
)
def test_the_report_states_what_was_proved(cli, line, terms):
    ep.save(ep.PH.hyperexponential(["1/2", "1/2"], [1, "1000001/7"]), "model.json")
    cli(f"{line} --save proof.json")
    assert terms in cli("verify proof.json").out
    assert any(terms in line for line in json.loads(cli("verify proof.json --json").out)["terms"])


def test_a_proof_that_cannot_be_saved_does_not_lose_the_match(cli, monkeypatch):
    def refuse(verdict):
        raise ep.LimitError("it is too deep")

    monkeypatch.setattr("exactph.files.verdicts.verdict_document", refuse)
    status, _, err = cli("match 1 2 6 --save proof.json")
    assert (status, "without its proof: it is too deep" in err) == (0, True)
    assert ep.load("proof.json") == ep.PH.exponential(1)
