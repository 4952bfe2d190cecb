import json
from fractions import Fraction

import exactph as ep


def test_text_and_statuses(cli):
    assert "1.90896404824 <= n3 <= 2.05113213323" in cli("bounds 1.49 --digits 12").out
    assert "9/2 < n3\n" in cli("bounds 3 --order 2").out
    assert "n4 = 2\n" in cli("bounds 4/3 5/3").out
    assert cli("bounds 1.1").status == 3
    refused = cli("bounds 2 4 --order 5 --width 0")
    assert (refused.status, refused.err.count("\n")) == (2, 1)


def test_brackets_where_no_bound_is_exact(cli):
    assert "the true bound begins with 2.77196" in cli("bounds 1.5 2.1 --order 4").out
    assert cli("bounds 1.1 1.2 --order 4").status == 3
    found = json.loads(cli("bounds 1.5 2.1 --order 4 --width 1e-3 --json").out)
    lower, upper = found["lower"], found["upper"]
    assert 0.999 < Fraction(lower["proved"]) / Fraction(lower["attained"]) < 1
    witness = ep.PH(lower["witness"]["alpha"], lower["witness"]["matrix"])
    assert witness.moments(4).normalized[-1] == Fraction(lower["attained"])
    assert (upper["outcome"], upper["proved"]) == ("unbounded", None)


def test_json(cli):
    piece = {"lower": "9/2", "upper": None, "lower_open": True, "upper_open": True}
    assert json.loads(cli("bounds 3 --order 2 --json").out)["pieces"] == [piece]


def test_the_decimals_of_a_thin_piece_differ_in_json_too(cli):
    n2 = Fraction(4, 3) + Fraction(1, 10**30)
    (piece,) = json.loads(cli(f"bounds {n2} --json").out)["pieces"]
    low, high = (Fraction(piece[side]["decimal"]) for side in ("lower", "upper"))
    assert low < high
    assert ep.match(ep.Moments.from_normalized([n2, (low + high) / 2]), order=3)


def test_a_set_that_cannot_be_enclosed_is_undecided_and_not_bad_input(cli, monkeypatch):
    member = ep.PH.cf1(["1/2", "1/4", 0, 0, "1/8", "1/8"], [2, 3, 5, 7, 11, 13])
    given = member.moments(10).normalized
    line = f"bounds {' '.join(map(str, given))} --order 6"
    assert cli(line).status == 0
    monkeypatch.setattr("exactph.regions.enclosures._MOST_OPEN", 0)
    result = cli(line)
    assert (result.status, result.out) == (4, "")
    assert "could not be enclosed" in result.err


def test_the_given_moments_are_named(cli):
    assert cli("bounds 3 --order 2").out.startswith("For an APH(2) with n2 = 3:")
    assert "normalized moments: n2 = 1, n3 = 2, n4 = 6." in cli("bounds 1 2 6").out


def test_a_rounded_bound_is_not_shown_beside_its_own_digits(cli):
    assert "and these miss it by" in cli("match --normalized 1.3 1.62532 --order 4").out
