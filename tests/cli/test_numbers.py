"""How the commands write numbers."""

import re

import pytest

import exactph as ep

CUBIC = "match --normalized 2.5 10 100 200 --save cubic.json"


def columns(text, title):
    """The cells of the indented table that follows a title."""
    table = re.search(rf"{title}\n((?:  .*\n)+)", text)[1]
    return list(zip(*(re.split(" {2,}", line.strip()) for line in table.splitlines()), strict=True))


def test_a_column_with_one_decimal_has_no_fraction(cli):
    ep.save(ep.PH.cf1(["1/3", "2/3"], ["1/7", "1234567/1000003"]), "m.json")
    out = cli("describe m.json --at 0 --at 1/2 --at 0.25").out
    _, entered, rates = columns(out, "Phases in series:")
    assert (entered[1:], rates[1:]) == (("1/3", "2/3"), ("0.142857", "1.23456"))
    assert columns(out, "Values:")[0] == ("x", "0", "1/2", "1/4")
    exactly = columns(cli("describe m.json --exact").out, "Phases in series:")
    assert exactly[2][1:] == ("1/7", "1234567/1000003")


def test_a_value_at_zero_joins_the_decimals_below_it(cli):
    ep.save(ep.PH.exponential("1/3"), "m.json")
    assert columns(cli("describe m.json --at 0").out, "Values:")[1] == ("pdf", "1/3")
    assert columns(cli("describe m.json --at 0 --at 3").out, "Values:")[1][1:] == (
        "0.333333",
        "0.122626",
    )


@pytest.mark.parametrize(
    "line",
    [
        CUBIC,
        "describe cubic.json",
        "describe cubic.json --export latex",
        "canonical cubic.json --form cf3",
    ],
)
def test_a_root_is_spelled_out_only_on_request(cli, line):
    cli(CUBIC)
    out = cli(line).out
    assert "0.0243677" in out
    assert "CRootOf" not in out
    assert "CRootOf" in cli(f"{line} --exact").out


def test_a_repr_shows_a_root_by_its_digits():
    shown = repr(ep.match(ep.Moments.from_normalized(["2.5", 10, 100, 200])).distribution)
    assert shown.startswith("PH([~3.34936403110e-5, ~0.120555709266, ~0.879410797094], [[~-0.0243")


@pytest.mark.parametrize(
    "moments",
    [
        "--mean 2 --cv 0.5 --order 3",
        "--normalized 1.3 1.65",
        "--normalized 3.017 8.743 13.77 16.15",
    ],
)
def test_one_sentence_gives_the_phases_that_are_needed(cli, moments):
    (sentence,) = re.findall(".* phases.*", cli(f"match {moments}").out)
    assert sentence.endswith(": add --order any.")
