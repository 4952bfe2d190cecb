"""Model files that other programs wrote."""

import json
from pathlib import Path

import pytest

import exactph as ep
from exactph.distributions.representation import base
from exactph.errors import FileError, RoundingWarning

DIAGONAL = [[-1, 0, 0], [0, -2, 0], [0, 0, -3]]
PRINTED = {"alpha": [0.96102, 0.038985], "matrix": [[-1.28, 1.28], [0, -3.94]]}


def write(path, kind="PH", **parts):
    Path(path).write_text(json.dumps({"format": "exactph", "version": 1, "type": kind, **parts}))
    return path


@pytest.mark.parametrize(
    "alpha", [[1 / 3] * 3, [0.30000000000000004, 0.7, 0], [1 - 0.9 - 0.1, 0.9, 0.1]]
)
def test_json_numbers_are_read_as_the_constructor_reads_floats(tmp_path, alpha):
    loaded = ep.load(write(tmp_path / "m.json", alpha=alpha, matrix=DIAGONAL))
    assert loaded == ep.PH(alpha, DIAGONAL)
    assert loaded.mass_at_zero == 0


def test_a_process_is_mended_on_loading(tmp_path):
    d0, d1 = [[-13.91, 9.199], [0, -25.09]], [[4.7108, 0], [2.801, 22.289]]
    path = write(tmp_path / "m.json", "MAP", order=2, d0={"matrix": d0}, d1={"matrix": d1})
    with pytest.raises(FileError, match="tolerance=1e-5"):
        ep.load(path)
    with pytest.warns(RoundingWarning, match="row 0 of d0"):
        assert ep.load(path, tolerance=1e-5) == ep.MAP(d0, d1, tolerance=1e-5)


@pytest.mark.parametrize("command", ["describe", "canonical"])
def test_the_commands_name_the_option_and_remark_on_the_change(cli, command):
    write("m.json", **PRINTED)
    refused, mended = cli(f"{command} m.json"), cli(f"{command} m.json --tolerance 1e-5 --json")
    assert (refused.status, mended.status) == (2, 0)
    assert "--tolerance 1e-5" in refused.err
    assert "alpha summed to" in mended.err
    assert json.loads(mended.out)["order"] == 2


def test_canonical_shortens_within_the_tolerance(cli):
    write("m.json", alpha=[0.66667, 0.33333], matrix=[[-1, 1], [0, -3]])
    report = json.loads(cli("canonical m.json --tolerance 1e-4 --json").out)
    assert report["order"] == 1
    assert "changed distribution" in report["message"]


@pytest.mark.parametrize("text", ["[" * 600, "[" * 600 + "]" * 600, '{"a":' * 5000])
def test_deep_nesting_meets_a_stated_limit(cli, text):
    Path("m.json").write_text(f'{{"format": "exactph", "version": 1, "alpha": {text}}}')
    result = cli("describe m.json")
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert "limit of 100 levels" in result.err


def test_a_dense_matrix_past_the_limit_is_refused_by_its_first_row(cli):
    Path("m.json").write_text('{"matrix": [' + json.dumps([0.5] * 2001))
    assert "is 2001, past the limit of 2,000" in cli("describe m.json").err


def test_describe_computes_the_moments_once(cli, monkeypatch):
    calls, compute = [], base.scaled_series
    monkeypatch.setattr(base, "scaled_series", lambda *given: calls.append(1) or compute(*given))
    write("m.json", alpha=[1, 0], matrix=[[-2, 2], [0, -2]])
    assert json.loads(cli("describe m.json --count 2 --json").out)["moments"] == ["1", "3/2"]
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("d.m", "to_matlab"),
        ("d.R", "to_r"),
        ("d.tex", "to_latex"),
        ("d.mat", "use"),
        ("d.csv", "use"),
    ],
)
def test_json_under_another_format_s_name_is_remarked_on(tmp_path, name, advice):
    d = ep.PH.erlang(2, 1)
    with pytest.warns(UserWarning, match=f"holds JSON.*{advice}"):
        ep.save(d, tmp_path / name)
    assert ep.load(tmp_path / name) == d
