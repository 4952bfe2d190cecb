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
