import io
import json
import math
import subprocess
import sys
from pathlib import Path

import pytest

import exactph as ep


@pytest.fixture
def fit(cli):
    """Fit the text as a file."""

    def call(text, line=""):
        Path("data.csv").write_text(text)
        return cli(f"fit data.csv {line}")

    return call


def mean_of(result):
    assert result.status == 0, result.err
    Path("out.json").write_text(result.out)
    return pytest.approx(float(ep.load("out.json").mean()), rel=1e-4)


def test_the_order_is_chosen_and_compared(fit):
    text = "\n".join(map(str, ep.PH.erlang(3, 2).rvs(500, 0)))
    status, out, err = fit(text, "--save model.json")
    assert (status, err) == (0, "")
    assert "chosen by BIC" in out
    assert ep.load("model.json").scv() * 3 == 1
    assert "try --max-order 4" in fit(text, "--max-order 2").out
    assert "chosen by BIC" not in fit(text, "--order 2").out


def test_json_has_the_scores_of_the_exponential(fit):
    document = json.loads(fit("1\n2\n3\n2\n", "--order 1 --json --digits 3").out)
    assert document["log_likelihood"] == pytest.approx(-4 * math.log(2) - 4)
    assert document["bic"] == pytest.approx(math.log(4) - 2 * document["log_likelihood"])
    assert (document["size"], document["comparison"]) == (4, [])
    assert document["decimal"]["entries"] == [[0, 0, "-0.500"]]


def test_digits_and_exact(fit):
    assert " 0.33\n" in fit("3\n", "--order 1 --digits 2").out
    assert "333333/1000000" in fit("3\n", "--order 1 --exact").out


def test_zeros_become_mass_at_zero(fit):
    assert "mass 1/4 at zero" in fit("0\n1\n2\n3\n", "--order 1").out


def test_three_columns_from_standard_input(cli, monkeypatch):
    text = "# study\nn;days;alive\n2;1,5;0\n\n1;4;1\n0,5;2;0\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16"))))
    result = cli("fit - --column days --weights n --censored 3 --order 1 --json")
    assert mean_of(result) == (2 * 1.5 + 4 + 0.5 * 2) / 2.5
    assert result.err.count("decimal marks") == 1


@pytest.mark.parametrize(("origin", "mean"), [("zero", (7 + 2 + 3 * 4) / 11), ("first", 14 / 4)])
def test_a_gap_has_the_weight_of_the_row_that_ends_it(fit, origin, mean):
    line = f"--column 1 --weights 2 --cumulative --origin {origin} --order 1 --json"
    assert mean_of(fit("1 7\n3 1\n7 3\n", line)) == mean


def test_stamps_are_subtracted_exactly_and_the_origin_needs_no_weight(fit):
    text = "t,w\n1700000000.000000001,\n1700000000.000000003,1\n"
    assert mean_of(fit(text, "--column t --weights w --cumulative --order 1 --json")) == 2e-9


def test_whole_numbers_give_a_discrete_law(fit):
    assert mean_of(fit("1\n2.0\n6\n", "--method adph --order 1 --json")) == 3
    assert ep.load("out.json").discrete


def test_the_picture_has_three_panels(fit):
    assert fit("1\n2\n5\n", "--order 1 --plot p.svg").status == 0
    picture = Path("p.svg").read_text("utf-8")
    assert picture.count('id="axes_') == 3
    assert all(f"<!-- {name}" in picture for name in ("density", "P(X &gt; x)", "quantile"))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("x\n1\n\n-2\n", "", "line 4: the sample '-2' is negative"),
        ("1\nNA\n", "", "line 2: the value is missing"),
        ("1\n1e400\n", "", "line 2: the sample '1e400' is outside"),
        ("1\n2.00000000000000000001\n", "--method adph", "line 2: the sample"),
        ("0\n1\n2.5\n", "--method adph --cumulative --origin first", "line 3: the gap"),
        ("1 0\n2 2\n", "--column 1 --censored 2", "line 2: the censoring flag '2' is not 0 or 1"),
        ("1 0\n0 1\n", "--column 1 --censored 2", "line 2: the sample is censored at 0"),
        ("1 1\n2 -1\n", "--column 1 --weights 2", "line 2: the weight '-1' is negative"),
        ("1;1\n2;\n3;1\n", "--column 1 --weights 2", "line 2: the value is missing"),
        ("1;\n2;1\n3;1\n", "--column 1 --weights 2", "line 1: the value is missing"),
        ("1 1\n2 1\n", "--column 1 --weights 3", "--weights 3 is past the last column"),
        ("1 1\n2 1\n", "--column 1 --weights 1", "different columns"),
        ("1 1\n2 1\n", "--column 1 --censored 2", "not censored"),
        ("1 0\n2 1\n", "--column 1 --censored 2 --method ph3", "--method ph or cf1"),
        ("0\n0\n", "", "positive value"),
        ("1\n", "--method em", "--method must be"),
        ("1\n", "--order 0", "--order"),
        ("1\n", "--order 2 --max-order 3", "--max-order"),
        ("1\n", "--cumulative --origin noon", "--origin"),
        ("1\n", "--step 1", "--law"),
        ("1\n", "--law L1", "one thing"),
        ("1\n", "--plot p.doc", ".png"),
        ("1\n", "--plot no/p.png", "cannot write"),
        ("1\n", "--save data.csv", "overwritten"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(fit, text, line, cause):
    Path("old.json").write_text("old")
    status, out, err = fit(text, f"--save old.json --plot new.png {line}")
    *remarks, error = err.splitlines()
    assert (status, out) == (2, "")
    assert cause in error
    assert all("skipped" in remark for remark in remarks)
    assert Path("old.json").read_text() == "old"
    assert len(list(Path().iterdir())) == 2


def test_a_law_is_fitted_by_the_chosen_measure(cli):
    result = cli("fit --law u1 --order 1 --json")
    assert mean_of(result) == 1 / 2
    entropy = json.loads(result.out)
    assert entropy["measures"]["cross_entropy"] == pytest.approx(1 - math.log(2))
    area = json.loads(cli("fit --law U1 --order 1 --measure area --json").out)
    assert area["measures"]["area_difference"] < entropy["measures"]["area_difference"]


def test_a_tail_adds_phases(cli):
    assert "2 phases for the tail" in cli("fit --law P2 --order 1 --tail 2 --save m.json").out
    assert ep.load("m.json").order == 3


def test_a_step_gives_a_discrete_law(cli):
    result = cli("fit --law U1 --order 1 --step 1/10 --json")
    Path("out.json").write_text(result.out)
    assert float(ep.load("out.json").mean()) == pytest.approx(5, abs=0.51)
    document = json.loads(result.out)
    assert (document["step"], document["converged"]) == ("1/10", True)
    assert document["measures"]["mean_error"] == pytest.approx(0.01, abs=1e-5)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "one thing"),
        ("--law L9 --order 2", "W1, W2"),
        ("--law L1", "--order"),
        ("--law L1 --order 2 --method ph", "--method"),
        ("--law L1 --order 2 --measure none", "relative_entropy"),
        ("--law L1 --order 2 --step 1 --tail 2", "--tail"),
        ("--law L1 --order 2 --step 0", "step"),
    ],
)
def test_bad_requests_for_a_law(cli, line, cause):
    status, out, err = cli(f"fit {line}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_help_has_an_example_and_loads_no_heavy_library():
    script = (
        "import sys; from exactph.cli.application import run; run(['fit', '--help'])\n"
        "print({'sympy', 'numpy', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "Example" in out
    assert out.endswith("set()\n")


def test_the_cutoff_of_a_discretised_law(cli):
    report = json.loads(cli("fit --law EX --order 1 --step 1 --cutoff 1e-9 --json").out)
    assert (
        report["distribution"]
        != json.loads(cli("fit --law EX --order 1 --step 1 --json").out)["distribution"]
    )
    assert "--cutoff goes with --step" in cli("fit --law EX --order 1 --cutoff 0.1").err


@pytest.mark.parametrize("style", ["{:.3f}", "{:.20e}"])
def test_the_moments_of_the_file_are_kept_to_the_last_digit(fit, style):
    cells = [style.format(x) for x in ep.PH.erlang(2, 1).rvs(300, 0)]
    status, out, _ = fit("\n".join(cells), "--order 4 --moments 3 --json --save model.json")
    assert ep.load("model.json").moments(3) == ep.Moments.from_samples(cells, 3)
    assert (status, json.loads(out)["moment_errors"]) == (0, [0, 0, 0])
    assert "at least 6 phases" in fit("1\n2\n3\n", "--order 2 --moments 2").err


def test_a_table_of_bins(fit):
    table, line = "from,to,n\n0,10,90\n10,20,10\n", "--column from --upper to --weights n"
    assert 10 / math.log(11) == mean_of(fit(table, f"{line} --order 1 --json --plot bins.png"))
    assert fit(table, f"{line} --moments 1").status == 2


def test_a_match_is_judged_and_drawn_over_its_samples(cli):
    Path("data.csv").write_text("1\n1.1\n1.2\n1.3\n9\n" * 50)
    line = "match --samples data.csv --count 2"
    status, out, _ = cli(f"{line} --plot match.png")
    assert (status, Path("match.png").exists()) == (0, True)
    assert "try exactph fit FILE --moments 3" in out
    assert json.loads(cli(f"{line} --json").out)["ks_distance"] > 0.3
    assert cli("match 1 3 20 --plot law.png").status == 0
    assert "was not drawn" in cli("match 1 1/2 3 --plot none.png").err


def test_flags_of_events_are_the_opposite_of_censoring(fit):
    table, line = "hours,failed\n2,1\n3,1\n7,0\n", "--column hours --order 1 --json"
    assert mean_of(fit(table, f"{line} --event failed")) == 6
    mistaken = fit(table, f"{line} --censored failed")
    assert (mean_of(mistaken), "use --event" in mistaken.err) == (12, True)


def test_the_counts_of_a_life_table_are_not_taken_for_lifetimes(fit):
    refused = fit("age,failures\n0-1,12\n1-2,30\n2-4,41\n4-8,14\n8+,3\n", "--order 2")
    assert (refused.status, "look like bins" in refused.err) == (2, True)
    assert fit("month,hours\n2024-01,12\n2024-02,30\n2024-03,41\n", "--order 1").status == 0
