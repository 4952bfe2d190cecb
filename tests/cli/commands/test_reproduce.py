import json
from dataclasses import replace

import pytest

from exactph.papers import catalogue
from exactph.papers.comparison import PrintedValue


@pytest.fixture
def two_items(monkeypatch):
    """A quick item, and a slow one whose printed value is wrong."""
    (item,) = catalogue.select(["adph-table-1"])
    wrong = {"I(m) = 1 to 5": PrintedValue("8, 24, 48, 80, 121")}
    forged = replace(item, name="adph-table-0", printed=wrong, slow=True)
    monkeypatch.setattr(catalogue, "ITEMS", (item, forged))


@pytest.mark.usefixtures("two_items")
def test_the_default_run_leads_with_the_answer(cli):
    status, out, err = cli("reproduce")
    assert (status, err) == (0, "")
    answer, _, line, *_ = out.splitlines()
    assert (answer, line.split()[0]) == ("Nothing is unexplained: 1 agrees.", "adph-table-1")


def test_a_name_shows_values_reason_and_citation(cli):
    status, out, _ = cli("reproduce ph3-example-2")
    assert status == 0
    for phrase in ("4.20997", "2.299335", "known erratum [1]", "mean 1", "Horváth and Telek"):
        assert phrase in out


def test_an_example_without_printed_values_says_so(cli):
    out = cli("reproduce jphase-figure-1").out
    assert out.startswith("Nothing to compare")
    assert "0.7988666" in out


def test_json(cli):
    document = json.loads(cli("reproduce aph-table-3 adph-table aph-table-3 --json").out)
    assert (document["status"], len(document["items"])) == ("known erratum", 4)
    assert document["items"][0]["rows"][0] == {
        "label": "D6 n6",
        "printed": ["429.46"],
        "computed": ["32639/76"],
        "rule": "cut off",
        "status": "agrees",
        "reason": None,
    }


@pytest.mark.usefixtures("two_items")
def test_a_slow_item_runs_only_by_name_and_a_difference_exits_with_5(cli):
    assert cli("reproduce").status == cli("reproduce adph").status == 0
    status, out, _ = cli("reproduce adph-table-0")
    assert (status, out.splitlines()[0]) == (5, "Not reproduced: 1 differs.")
    assert cli("reproduce adph-table-0 --json").status == 5
    assert cli("reproduce --list").out.splitlines()[1].endswith("(slow)")
    listed = json.loads(cli("reproduce --list --json").out)["items"]
    assert [item["slow"] for item in listed] == [False, True]


@pytest.mark.parametrize(("name", "nearest"), [("aph-tabel1", "aph-table-1"), ("aph9", "aph8")])
def test_an_unknown_name(cli, name, nearest):
    status, out, err = cli(f"reproduce {name}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert f"did you mean {nearest}?" in err


@pytest.mark.parametrize("order", [5, 6, 7, 8])
def test_a_recovered_aph_goes_by_its_order(cli, order):
    status, out, _ = cli(f"reproduce aph{order}")
    assert status == 0
    assert out.startswith(f"The paper's APH({order}) is recovered exactly")
    assert (
        out == cli(f"reproduce APH({order})").out == cli(f"reproduce aph-example-{order - 1}").out
    )


def test_recovery_is_not_claimed_where_a_value_differs(cli, monkeypatch):
    (item,) = catalogue.select(["aph8"])
    forged = replace(item, printed={**item.printed, "matched p": PrintedValue("1")})
    monkeypatch.setattr(catalogue, "ITEMS", (forged,))
    status, out, _ = cli("reproduce aph8")
    assert (status, out.startswith("Not reproduced"), "recovered" in out) == (5, True, False)
