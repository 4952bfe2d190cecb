import json
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest

import exactph as ep


@pytest.fixture(autouse=True)
def models(cli):
    ep.save(ep.PH.exponential(2), "service.json")
    ep.save(ep.PH.erlang(2, 2), "gaps.json")
    ep.save(ep.PH.erlang(2, 6), "erlang.json")
    ep.save(ep.MAP.ipp(3, 1, 2), "bursts.json")
    ep.save(ep.DPH(["1/2"], [["1/2"]]), "steps.json")


def test_a_rate_or_a_load_gives_the_table_of_the_m_m_1_queue(cli):
    result = cli("queue service.json --rate 1")
    assert result.out == cli("queue service.json --load 0.5").out
    rows = [line.split() for line in result.out.splitlines()]
    assert "load 1/2" in result.out
    assert ["waiting", "time", "0.500000", "0", "1.60944", "3.91202"] in rows  # log 5, log 50
    assert ["queue", "length", "1.00000", "0", "3", "6"] in rows


def test_json_has_the_digits_of_a_closed_form(cli):
    result = cli("queue service.json --arrivals gaps.json --quantile 0.999 --digits 40 --json")
    report = json.loads(result.out)
    assert (report["load"], report["queue_length"]["mass_at_zero"]) == ("1/2", "1/2")
    assert report["waiting_time"]["mean"]["text"] == "-1/4 + sqrt(5)/4"
    (found,) = report["sojourn_time"]["quantiles"]
    with mpmath.workdps(60):
        assert found["x"]["decimal"] == mpmath.nstr(mpmath.log(1000) / (mpmath.sqrt(5) - 1), 40)


def test_a_map_is_solved_rescaled_and_drawn(cli):
    command = "queue erlang.json --arrivals bursts.json"
    assert "2.17449209049 " in cli(f"{command} --digits 12 --plot tails.png").out
    assert Path("tails.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads(cli(f"{command} --load 0.999 --json").out)["arrival_rate"] == "2997/1000"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("service.json --rate 3", "the load is 3/2"),
        ("service.json --arrivals bursts.json", "the load is 1;"),
        ("service.json", "give --rate, --load or --arrivals"),
        ("service.json --rate 1 --load 0.5", "goes without"),
        ("service.json --rate 1 --quantile 99", "between 0 and 1"),
        ("service.json --rate -1", "must be positive"),
        ("bursts.json --rate 1", "holds MAP"),
        ("steps.json --rate 1", "not DPH"),
    ],
)
def test_bad_input_is_named(cli, arguments, message):
    result = cli(f"queue {arguments}")
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_from_a_data_file_to_the_mean_wait_of_pollaczek_and_khinchine(cli):
    cells = [f"{x:.3f}" for x in np.random.default_rng(0).lognormal(0, 1, 500)]
    Path("data.txt").write_text("\n".join(cells))
    assert cli("fit data.txt --moments 3 --save model.json").status == 0
    wait = json.loads(cli("queue model.json --rate 1/2 --json").out)["waiting_time"]
    m1, m2 = (sum(Fraction(cell) ** k for cell in cells) / len(cells) for k in (1, 2))
    assert Fraction(wait["mean"]) == m2 / 2 / (2 * (1 - m1 / 2))
    assert wait["quantiles"][-1]["q"] == "99/100"


def test_quantiles_in_floats_agree_and_are_marked(cli):
    line = "queue erlang.json --arrivals bursts.json"
    proved, quick = cli(line).out, cli(f"{line} --floats").out
    assert (
        quick == f"{proved}The quantiles were found in floats, and their digits are not proved.\n"
    )
