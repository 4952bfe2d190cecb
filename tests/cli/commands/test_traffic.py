import json
from pathlib import Path

import numpy as np
import pytest

import exactph as ep

SOURCE = ep.MAP.cube([0.4, 0.6], slowest=0.01, ratio=20)


@pytest.fixture
def trace(cli):
    trace = SOURCE.simulate(4000, random_state=0)
    np.savetxt("gaps.txt", trace.gaps)
    ep.save(SOURCE, "source.json")
    return trace


def test_both_models_are_fitted_saved_and_drawn(cli, trace):
    result = cli(
        "traffic gaps.txt --fit superposition --fit cube --dimension 2 --save s.json --save c.json "
        "--compare source.json --load 0.5 --plot models.png --json"
    )
    assert result.status == 0, result.err
    report = json.loads(result.out)
    assert [fit["order"] for fit in report["fits"]] == [8, 4]
    for path in ("s.json", "c.json"):
        assert float(ep.load(path).rate()) == pytest.approx(1 / trace.gaps.mean(), rel=1e-4)
    assert list(report["queues"]) == ["trace", "superposition", "cube", "source"]
    assert report["queues"]["source"]["mean"] == ep.traffic.queue_length(SOURCE, load=0.5).mean()
    assert Path("models.png").read_bytes().startswith(b"\x89PNG")


def test_time_stamps_and_the_estimates(cli, trace):
    np.savetxt("stamps.txt", np.column_stack([trace.times, np.ones(4000)]))
    result = cli("traffic stamps.txt --column 1 --cumulative --origin zero --plot estimates.svg")
    assert f"{ep.traffic.whittle(trace).hurst:.2f}" in result.out
    assert "Arrivals: 4,000" in result.out
    assert Path("estimates.svg").exists()


def test_a_short_trace_is_told_so(cli):
    Path("few.txt").write_text("1\n2\n5\n")
    result = cli("traffic few.txt")
    assert (result.status, "too short" in result.out) == (0, True)
    result = cli("traffic few.txt --fit cube --save cube.json")
    assert (result.status, "too short" in result.err, Path("cube.json").exists()) == (
        2,
        True,
        False,
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--fit mmpp", "--fit must be one of"),
        ("--save a.json", "once for each --fit"),
        ("--fit cube --order 3", "--order goes with --fit superposition"),
        ("--fit cube --save gaps.txt", "overwritten"),
        ("--load 1", "stable"),
        ("--plot a.txt", "must end in"),
        ("--compare gaps.txt", "not JSON"),
    ],
)
def test_bad_options(cli, trace, options, cause):
    result = cli(f"traffic gaps.txt {options}")
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert cause in result.err


def test_the_other_commands_take_a_map(cli, trace):
    assert "MAP of order 4" in cli("describe source.json").out
    Path("report.json").write_text(cli("describe source.json --json").out)
    assert ep.load("report.json") == SOURCE
    drawn = cli("sample source.json --size 4000 --seed 0").out.split()
    assert list(map(float, drawn)) == trace.gaps.tolist()
    assert cli("plot source.json --kind idc --output idc.png").status == 0
    assert "variance_time" in cli("plot source.json --kind cdf --output idc.png").err
    assert "not a distribution" in cli("canonical source.json").err
