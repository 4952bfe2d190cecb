import json
import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import sympy

import exactph as ep

COMMAND = [sys.executable, "-m", "exactph"]


@pytest.mark.parametrize(
    ("line", "status", "phrase"),
    [
        ("1 42/25 61614/15625", 0, "Feasible: an APH(2)"),
        ("--normalized 2.5 10 100 200 --digits 5", 0, "0.024368"),
        ("--normalized 2 3 --mean 4", 0, "1/4"),
        ("1 3 20 --digits 30", 0, str(sympy.N((11 - sympy.sqrt(43)) / 13, 30))),
        ("1 3 20 --exact", 0, "11/13 - sqrt(43)/13"),
        ("--mean 2 --scv 0.4", 0, "APH(3) has these 2 moments, and no fewer"),
        ("--mean 2 --std 2 --skewness 2 --kurtosis 6", 0, "APH(1) has these 4 moments"),
        ("--mean 2 --cv 0.5 --order 3", 3, "\nExactly 4 phases are needed: add --order any."),
        ("--mean 1.5*^3", 0, "1/1500"),
        ("0.33333 0.22222 0.22222", 3, "an exponential: add --tolerance printed"),
        ("0.33333 0.22222 0.22222 --tolerance printed", 0, "APH(1)"),
        (
            "--normalized 3.017 8.743 13.77 16.15 --order 8 --jobs 2",
            3,
            "\nAt least 9 phases are needed, and",
        ),
        ("--normalized 3.017 8.743 13.77 16.15 --json", 3, '"least_order": 6'),
        ("1 2 7", 3, "add --order any"),
        ("1 2 7 --count 2", 0, "APH(1)"),
        ("1 -2 6", 3, "No distribution"),
        ("1 1.00001 --order any", 4, "10,000 phases"),
    ],
)
def test_verdicts_and_exit_statuses(cli, line, status, phrase):
    result = cli(f"match {line}")
    assert (result.status, result.err) == (status, "")
    assert phrase in result.out


def test_json_holds_a_model_that_loads(cli):
    Path("verdict.json").write_text(cli("match 1 3 20 --json").out)
    stored = json.loads(Path("verdict.json").read_text())
    assert (stored["status"], stored["reason"], stored["order"]) == ("feasible", "cf1", 2)
    assert stored["moments"] == ["1", "3", "20"]
    assert ep.load("verdict.json").moments(3) == (1, 3, 20)
    assert json.loads(cli("match 1 2 7 --json").out)["distribution"] is None


def test_from_samples_to_a_described_model(cli):
    chance = random.Random(0)
    values = [round(chance.lognormvariate(0, 1), 6) for _ in range(500)]
    Path("trace.csv").write_text("id,time\n" + "".join(f"{i},{x}\n" for i, x in enumerate(values)))
    assert cli("match --samples trace.csv --column time --order any --save model.json").status == 0
    described = json.loads(cli("describe model.json --json").out)
    assert ep.Moments(described["moments"]) == ep.Moments.from_samples(values, 5)
    assert "skewness" in cli("describe model.json").out


def test_long_numbers_pass_through(cli):
    rate = f"{'7' * 6000}/{'1' + '0' * 6000}"
    Path("moments.txt").write_text("/".join(rate.split("/")[::-1]))
    assert rate in cli("match --file moments.txt --exact --save model.json").out
    assert rate in cli("describe model.json --exact").out
    assert rate in cli("match --file moments.txt --json").out


@pytest.mark.parametrize(
    ("line", "content", "phrase"),
    [
        ("match 1 two 6", None, "moment m2 is not a number"),
        ("match 1 nan 6", None, "NaN"),
        ("match 1e9999999", None, "past the limit"),
        ("match 1 --digits 100001", None, "100,000"),
        ("match 1 --digits x", None, "--digits"),
        ("match 1 --order many", None, "--order"),
        ("match 1 --oder 3", None, "no such option: --oder"),
        ("match 1 --mean 2", None, "--mean goes with --normalized"),
        ("match 1 2 --count 3", None, "only 2 moments"),
        ("match", None, "give the moments"),
        ("match --file missing.txt", None, "missing.txt"),
        ("match --file in.txt", "", "in.txt"),
        ("match --samples in.txt", "1\n-2\n3\n", "line 2"),
        ("match --samples in.txt --count 2000", "1\n", "1,023"),
        ("describe in.txt", "1 2 6", "not JSON"),
        ("frobnicate", None, "frobnicate"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(cli, line, content, phrase):
    if content is not None:
        Path("in.txt").write_text(content)
    result = cli(f"{line} --save out.json" if line.startswith("match") else line)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert phrase in result.err
    assert {file.name for file in Path().iterdir()} <= {"in.txt"}


def test_an_infeasible_verdict_replaces_no_model(cli):
    assert cli("match 1 2 7 --save out.json").err == cli("match 1 2 8 --save out.json").err == ""
    assert ep.load_verdict("out.json").moments == [1, 2, 8]
    cli("match 1 2 6 --save out.json")
    assert "not written" in cli("match 1 2 7 --save out.json").err
    assert ep.load("out.json") == ep.PH.exponential(1)


def test_standard_input():
    done = subprocess.run(
        [*COMMAND, "match", "--file", "-"], input=b"1\n2\n6\n", capture_output=True
    )
    assert (done.returncode, done.stdout[:8]) == (0, b"Feasible")


@pytest.mark.parametrize("line", ["--help", "match --help"])
def test_help_loads_no_heavy_library(line):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *line.split()],
        capture_output=True,
        text=True,
    )
    assert "exactph match 1 42/25" in done.stdout
    loaded = {row.split("|")[-1].strip() for row in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"sympy", "scipy", "numpy", "flint", "matplotlib"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_leaves_no_traceback():
    with subprocess.Popen(
        [*COMMAND, "match", "--samples", "-"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdin.write(b"1.5\n" * 100_000)  # more than a pipe holds, so it is being read
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert process.stderr.read() == b""
    assert process.returncode in (130, -signal.SIGINT)


def test_steps_are_those_of_the_papers_table_1(cli):
    line = "match 1 42/25 61614/15625 4654584/390625 17249112/390625 --steps"
    rows = [" ".join(row.split()) for row in cli(line).out.splitlines()]
    assert "1 32/15 16/9 125/64 231/80" in rows
    assert "2,1 -1/9 8/9 2/9 25/9 25/18 25/12 negative probability" in rows
    recursion = json.loads(cli(f"{line} --json").out)["recursion"]
    assert recursion["steps"][1] == {"a": "3/2", "b": "3/5", "normalized": []}
    assert recursion["rates"] == ["25/18", "25/12", "25/9"]


@pytest.mark.parametrize(
    ("moments", "status", "phrase"),
    [
        ("--normalized 1.3 1.65", 3, "the equation for b has complex roots"),
        ("--normalized 2.5 10 50 200 1000 2000", 0, "Proper: an APH(4)"),
        ("1 2 6", 0, "stops at order 1"),
        ("0 0 0", 3, "divides by m1"),
        ("1 2", 2, "drop the last or add one"),
        ("3 14 90 --family adph", 2, "--steps goes with a continuous family"),
    ],
)
def test_steps_say_where_they_end(cli, moments, status, phrase):
    result = cli(f"match {moments} --steps")
    assert result.status == status
    assert phrase in result.out + result.err


def test_a_match_without_samples_is_drawn_in_the_band_of_its_moments(cli):
    assert cli("match --mean 2 --scv 0.4 --plot match.svg").status == 0
    assert Path("match.svg").read_text().count("any law with its first 2 moments") == 2


def test_a_small_match_loads_no_arrays_file_formats_or_other_commands():
    code = "import sys, exactph.cli.application as a; a.run(['match', '3']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "multiprocessing", "exactph.files", "exactph.cli.commands.fit"} & {*loaded}


@pytest.mark.parametrize(
    ("values", "options", "advised"),
    [
        ([4] * 30 + [7] * 30, "", "--method cf1 --order"),
        ([0] * 9 + [3] * 30 + [6] * 30, "", "--moments 3"),
        ([14] * 30 + [20] * 30, "--family adph", "--method adph --order"),
        ([2.5] * 30 + [9.5] * 30, "--family adph", "FILE --moments 3"),
    ],
)
def test_the_fit_that_a_warning_names_is_not_refused(cli, values, options, advised):
    Path("data.txt").write_text("\n".join(map(str, values)))
    advice = cli(f"match --samples data.txt --count 1 --order any {options}").out.splitlines()[-1]
    assert advised in advice
    assert cli(advice.partition("try exactph ")[2][:-1].replace("FILE", "data.txt")).status == 0


def test_no_fit_is_named_where_none_has_phases_enough(cli):
    Path("data.txt").write_text("\n".join(map(str, range(1000, 1050))))
    last = cli("match --samples data.txt --count 1").out.splitlines()[-1]
    assert last.startswith("Warning")
    assert "fit" not in last
