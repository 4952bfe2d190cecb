import json

import mpmath
import pytest
import sympy

import exactph as ep


@pytest.fixture(autouse=True)
def models(cli):
    ep.save(ep.PH.erlang(2, 1), "e.json")
    ep.save(ep.DPH.geometric("1/2"), "g.json")
    ep.save(ep.DPH.deterministic(2), "two.json")
    ep.save(ep.Moments([1, 2]), "m.json")


def row(result):
    assert result.status == 0, result.err
    return result.out.splitlines()[2].split()


@pytest.mark.parametrize("x", ["1e-30", "0.5", "100000"])
def test_every_digit_is_right(cli, x):
    (found,) = json.loads(cli(f"describe e.json --at {x} --digits 40 --json").out)["at"]
    with mpmath.workdps(200):
        t = mpmath.mpf(x)
        sf = (1 + t) * mpmath.exp(-t)
        values = {"pdf": t * mpmath.exp(-t), "cdf": 1 - sf, "sf": sf, "hazard": t / (1 + t)}
        for name, value in values.items():
            assert mpmath.mpf(found[name]["decimal"]) == mpmath.mpf(mpmath.nstr(value, 40))


def test_a_near_tie_is_rounded_once(cli):
    ep.save(ep.PH.exponential("0.124" + "9" * 70), "tie.json")
    assert row(cli("describe tie.json --at 1 --digits 2"))[4] == "0.12"


def test_exact_values_and_edges(cli):
    assert row(cli("describe g.json --at 3")) == ["3", "1/8", "7/8", "1/8", "1/2"]
    assert row(cli("describe e.json --at 1 --exact"))[-2:] == ["2*exp(-1)", "1/2"]
    assert row(cli("describe e.json --at -1")) == ["-1", "0", "0", "1", "0"]
    assert row(cli("describe two.json --at 500"))[1:] == ["0", "1.00000", "0", "undefined"]


def test_quantiles(cli):
    with mpmath.workdps(50):
        median = mpmath.nstr(-1 - mpmath.lambertw(-1 / (2 * mpmath.e), -1).real, 25)
    assert row(cli("describe e.json --quantile 1/2 --digits 25")) == ["1/2", median]
    ep.save(ep.PH.exponential(1), "x.json")
    assert row(cli("describe x.json --quantile 1/2 --exact"))[1] == "log(2)"
    ep.save(ep.PH.erlang(3, 1), "three.json")
    assert row(cli("describe three.json --quantile 1/2 --exact"))[1] == "~2.67406"
    assert row(cli("describe g.json --quantile 7/8")) == ["7/8", "3"]
    assert row(cli("describe e.json --quantile 1")) == ["1", "inf"]
    assert row(cli("describe g.json --quantile 1")) == ["1", "inf"]
    assert row(cli("describe e.json --quantile 0")) == ["0", "0"]


@pytest.mark.parametrize(
    "d",
    [
        ep.PH(["1/3", "1/2"], [[-3, "1/7"], [1, "-5/2"]]),
        ep.PH.erlang(100, "2/3"),
        ep.PH.hypoexponential(["100003/100019", "7/100043"]),
        ep.match([1, 3, 20]).distribution,
        ep.PH.exponential(sympy.sqrt(2)),
        ep.DPH.cf1(["1/4", "1/4"], ["1/3", "1/2"]),
    ],
)
@pytest.mark.parametrize(("option", "error"), [("--exact", 1e-40), ("--digits 20", 1e-16)])
def test_the_printed_transform_has_the_right_value(cli, d, option, error):
    ep.save(d, "d.json")
    found = json.loads(cli(f"describe d.json --transform --json {option}").out)["transform"]
    point = sympy.Rational(1, 3)
    value = sympy.sympify(found["text"], rational=True).subs(found["variable"], point)
    assert abs((value / getattr(d, found["kind"])(point)).evalf(60) - 1) < error


def test_export_and_the_old_keys(cli):
    source = ep.PH.erlang(2, 1).to_r()
    assert cli("describe e.json --export R").out == source + "\n"
    plain = json.loads(cli("describe e.json --json").out)
    assert json.loads(cli("describe e.json --json --export r").out) == plain | {"export": source}
    assert plain["mean"] == "2"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("e.json --at 1 --at x", "--at"),
        ("e.json --at 1 --quantile 2", "between 0 and 1"),
        ("e.json --export julia", "latex"),
        ("e.json --export r --at 1", "--json"),
        ("e.json --at 1 --digits 100000", "99,000"),
        ("m.json --at 1", "not a distribution"),
    ],
)
def test_bad_input(cli, line, cause):
    status, out, err = cli(f"describe {line}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_at_infinity(cli):
    assert row(cli("describe e.json --at inf")) == ["inf", "0", "1", "0", "1"]
    (found,) = json.loads(cli("describe g.json --at -inf --json").out)["at"]
    assert found["x"] == "-inf"


def test_the_transform_of_a_long_chain(cli):
    ep.save(ep.PH.erlang(1000, 1), "long.json")
    assert "= 1/(s + 1)**1000" in cli("describe long.json --transform").out
