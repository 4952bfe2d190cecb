"""Models as other tools print them: rounded, noisy, or laid out otherwise."""

import pickle
import random
import re
import warnings
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm
from sympy import Matrix, Rational

import exactph as ep
from exactph.errors import NumberError, RepresentationError, RoundingWarning

T = [[-1, 1], [0, -3]]
ONE = ep.PH.exponential(1)
BASIS = [["1/3", "1/3", "1/3"], ["1/7", "5/7", "1/7"], ["2/9", 0, "7/9"]]
quiet = pytest.mark.filterwarnings("ignore::exactph.errors.RoundingWarning")

REFUSED = {
    "alpha": (ep.PH, [0.96102, 0.038985], [[-1.28, 1.28], [0, -3.94]]),
    "row": (ep.PH, [1, 0], [[-1.2345, 1.2346], [0, -3]]),
    "negative probability": (ep.PH, [-1e-7, 1], T),
    "negative rate": (ep.PH, [1, 0], [[-1, 1], [-2e-9, -3]]),
    "discrete": (ep.DPH, [1, 0], [[0.66667, 0.33334], [-1e-6, 0.5]]),
    "map": (ep.MAP, [[-13.91, 9.199], [0, -25.09]], [[4.7108, 0], [2.801, 22.289]]),
    "mmpp": (ep.MAP.mmpp, [[-0.3333, 0.33333], [1, -1]], [-1e-7, 2]),
    "cf1": (ep.PH.cf1, [0.6667, 0.3334], [1, 2]),
    "discrete cf1": (ep.DPH.cf1, [0.6667, 0.3334], [0.5, 1.00001]),
    "coxian": (ep.PH.coxian, [1, 2], [1.00001]),
    "hyperexponential": (ep.PH.hyperexponential, ["0.6667", "0.3334"], [1, 2]),
    "hyper_erlang": (ep.PH.hyper_erlang, [0.6667, 0.3334], [1, 2], [1, 2]),
    "mixture": (ep.mixture, [ONE, ONE], [0.6667, 0.3334]),
    "R's dput": (ep.PH, [0.666666666666667, 0.333333333333335], T),
    "MATLAB's format short": (ep.PH, [[1.0], [-0.0]], [[-0.0123, 0.0124], [-0.0, -0.0456]]),
    "BuTools": (ep.PH, np.array([[0.70001, 0.3]]), np.array([[-2.2, 2.2], [-3.1e-14, -0.7]])),
}


def named_tolerance(message):
    return re.search(r"tolerance=(1e-\d+)", str(message))[1]


def floats(model):
    return np.concatenate([part.ravel() for part in model.to_numpy()])


def survival(d, times):
    alpha, matrix = d.to_numpy()
    if d.discrete:
        return np.array([(alpha @ np.linalg.matrix_power(matrix, k)).sum() for k in range(300)])
    return np.array([(alpha @ expm(matrix * t)).sum() for t in times])


def cdf_gap(first, second):
    times = np.geomspace(1e-3, 1e2, 60)
    return np.abs(survival(first, times) - survival(second, times)).max()


def printed(d, kind=None):
    view = d.decimal(5)
    return (kind or type(d))(view.alpha, view.matrix, tolerance="1e-4")


def stochastic(rng, length):
    weights = [rng.randint(1, 99) for _ in range(length)]
    return [Fraction(weight, sum(weights)) for weight in weights]


@pytest.mark.parametrize("case", REFUSED.values(), ids=REFUSED)
def test_a_refusal_names_the_least_power_of_ten_that_mends(case):
    build, *arguments = case
    with pytest.raises(RepresentationError) as refusal:
        build(*arguments)
    tolerance = named_tolerance(refusal.value)
    with pytest.warns(RoundingWarning, match="was mended") as caught:
        model = build(*arguments, tolerance=tolerance)
    assert model.order >= 2
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.raises(RepresentationError, match=f"tolerance={tolerance}"):
        build(*arguments, tolerance=Fraction(tolerance) / 10)


def test_every_entry_of_a_row_moves_by_the_same_least_share():
    with pytest.warns(RoundingWarning, match=r"at most 5e-5: row 0 of matrix summed to"):
        d = ep.PH([1, 0], [["-0.99995", "1.00005"], [0, -3]], tolerance="5e-5")
    rate = Rational("0.99995") * Rational("1.00005")
    assert d.matrix == Matrix([[-rate, rate], [0, -3]])


def test_a_valid_model_is_left_alone():
    given = ["1/2", "1/4"], [[-1, "0.999999"], [0, -3]]
    assert ep.PH(*given, tolerance=1e-3) == ep.PH(*given)


def test_a_gross_fault_is_not_put_down_to_rounding():
    for alpha in ([0.6, 0.6], [0.66667, 0.33334]):
        with pytest.raises(RepresentationError) as refusal:
            ep.PH(alpha, [[-1, 2], [2, -3]])
        assert "tolerance" not in str(refusal.value)


@pytest.mark.parametrize("tolerance", [-1e-4, 1, "much", True, float("nan")])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(ep.ExactPHError, match="tolerance"):
        ep.PH([1, 0], T, tolerance=tolerance)


@pytest.mark.parametrize("kind", [ep.PH, ep.ME])
@pytest.mark.parametrize("alpha", [[0.33333, 0.66666], ["0.333", "0.666"], [0.25, 0.75 - 1e-13]])
def test_a_mass_that_looks_like_rounding_is_kept_with_a_warning(kind, alpha):
    with pytest.warns(RoundingWarning, match="at zero") as caught:
        assert kind(alpha, T).mass_at_zero == 1 - sum(Rational(str(a)) for a in alpha)
    with pytest.warns(RoundingWarning, match="alpha summed to"):
        assert kind(alpha, T, tolerance=named_tolerance(caught[0].message)).mass_at_zero == 0


@pytest.mark.parametrize("alpha", [[0.5, 0.49], [0.999, 0], [0.12345, 0.876], ["1/3", "6666/9999"]])
def test_a_mass_that_is_meant_gets_no_warning(alpha):
    assert ep.PH(alpha, T).mass_at_zero == 1 - sum(Rational(str(a)) for a in alpha)


def test_float_noise_is_absorbed():
    noisy, clean = [1 - 0.9 - 0.1, 0.9, 0.1], ep.PH([0, "0.9", "0.1"], -np.eye(3))
    assert ep.PH(noisy, -np.eye(3)) == clean
    assert ep.PH(np.array(noisy) + 0j, -np.eye(3) + 0j) == clean
    assert ep.PH([1 - 0.7 - 0.3, 1], [[-1, 1], [-1e-16, -3]]) == ep.PH([0, 1], T)
    assert ep.DPH.geometric(1 + 2**-52) == ep.DPH.deterministic(1)
    assert ep.MAP([[-2, 2], [0, -1]], [[-1e-17, 0], [1, 0]]).rate() == Rational(2, 3)
    with pytest.raises(RepresentationError, match="negative"):
        ep.PH(["-1e-17", 1], T)


def test_frames_are_read_by_their_values():
    assert ep.PH(pd.DataFrame([[0.25, 0.75]]), pd.DataFrame(T)) == ep.PH(["1/4", "3/4"], T)
    d0, d1 = [[-2, 1], [1, -3.5]], [[1, 0], [0, 2.5]]
    assert ep.MAP(pd.DataFrame(d0, columns=["a", "b"]), pd.DataFrame(d1)) == ep.MAP(d0, d1)
    with pytest.raises(NumberError, match=r"matrix\[0, 1\] is missing"):
        ep.PH([1, 0], np.ma.masked_equal(T, 1))


@pytest.mark.parametrize(
    ("kind", "alpha", "matrix", "phase"),
    [
        (ep.PH, [1, 0, 0], [[-1, 1, 0], [0, -2, 2], [0, 0, 0]], 2),
        (ep.PH, [1, 0], np.array([[0, 0, 0], [0, -1, 1], [2, 0, -2]]), 0),
        (ep.ME, [0, 1], [[0, 0], [1, -1]], 0),
        (ep.DPH, [1, 0], [[0.5, 0.5], [0, 1]], 1),
        (ep.DPH, [1], [[0.5, 0.5], [0, 1]], 1),
    ],
)
def test_an_absorbing_state_is_pointed_out(kind, alpha, matrix, phase):
    with pytest.raises(RepresentationError, match=f"drop row {phase} and column {phase}"):
        kind(alpha, matrix)


def test_a_matrix_filled_by_columns_as_in_r_is_pointed_out():
    with pytest.raises(RepresentationError, match="transpose"):
        ep.PH([1, 0], [[-3, 0], [3, -1]])


@quiet
@pytest.mark.parametrize("seed", range(8))
def test_our_exports_at_five_digits_read_back(seed):
    rng, n = random.Random(seed), 4
    jumps = Matrix([stochastic(rng, n + (i == 0))[:n] for i in range(n)])
    speeds = Matrix.diag(*(Rational(10 ** rng.randint(0, 4), 70) for _ in range(n)))
    alpha, generator = stochastic(rng, n), speeds * (jumps - Matrix.eye(n))
    for d in (ep.PH(alpha, generator), ep.DPH(alpha, jumps)):
        copies = [printed(d)]
        for text in (d.to_matlab(digits=5), d.to_r(digits=5)):
            numbers = np.array(re.findall(r"-?\d[\d.e-]*", text)[: n + n * n], dtype=float)
            copies.append(type(d)(numbers[:n], numbers[n:].reshape(n, n), tolerance=1e-4))
        for copy in copies:
            assert copy.mass_at_zero == 0
            assert floats(copy) == pytest.approx(floats(d), rel=1e-4)
    process = ep.MAP.renewal(ep.PH(alpha, generator))
    copy = ep.MAP(process.d0.evalf(5), process.d1.evalf(5), tolerance=1e-4)
    assert floats(copy) == pytest.approx(floats(process), rel=1e-4)


def test_minimal_drops_a_phase_that_only_rounding_made():
    d = ep.PH([2 / 3, 1 / 3], T)
    assert d.minimal() is d
    assert d.minimal(tolerance=1e-20) is d
    with pytest.warns(RoundingWarning, match="from 2 to 1"):
        assert d.minimal(tolerance=1e-12) == ONE
    with pytest.warns(RoundingWarning, match="from 2 to 1"):
        assert ep.DPH.cf1([2 / 3, 1 / 3], [0.1, 0.3]).minimal(1e-12) == ep.DPH.geometric("0.1")


def test_minimal_keeps_fast_phases_that_the_moments_hardly_show():
    d = ep.PH.hyperexponential(["1/3"] * 3, [1, 10**6, 10**7])
    assert d.minimal(tolerance=1e-4) is d


@pytest.mark.parametrize("kind", [ep.PH, ep.DPH])
@pytest.mark.parametrize("seed", range(4))
def test_the_stated_distance_bounds_the_true_one_closely(kind, seed):
    rng = random.Random(seed)
    rates = [Fraction(rng.randint(10 + 30 * k, 25 + 30 * k), 97) for k in range(2 + seed % 2)]
    part = kind.cf1(stochastic(rng, len(rates)), rates)
    twin = kind.cf1(part.alpha, [rate * Fraction(10_003, 10_000) for rate in rates])
    d = ep.mixture([part, twin], ["1/2", "1/4"])
    with pytest.warns(RoundingWarning) as caught:
        shorter = d.minimal(tolerance=1e-6)
    stated = float(str(caught[0].message).split()[-1])
    assert shorter.order == part.order
    assert shorter.mass_at_zero == Rational(1, 4)
    assert stated / 4 < cdf_gap(d, shorter) <= stated <= 1e-6


@pytest.mark.parametrize(
    ("source", "kind", "form"),
    [
        (ep.PH.erlang(3, 2), ep.ME, "cf1"),
        (ep.PH.erlang(3, 2), ep.ME, "ph3"),
        (ep.DPH.negative_binomial(3, "1/3"), ep.MG, "cf3"),
    ],
)
def test_canonical_says_that_its_verdict_concerns_a_changed_law(source, kind, form):
    with warnings.catch_warnings(action="ignore", category=RoundingWarning):
        given = printed(source.similar(BASIS), kind)
    strict = ep.canonical(given, form)
    assert not strict
    tolerance = named_tolerance(strict)
    with pytest.warns(RoundingWarning, match="another law"):
        verdict = ep.canonical(given, form, tolerance=tolerance)
    assert (verdict.order, verdict.similarity, verdict.verify()) == (3, None, True)
    assert "the changed distribution" in str(verdict)
    assert cdf_gap(given, verdict.distribution) <= float(tolerance)


def test_a_verdict_that_understates_the_change_does_not_verify():
    with pytest.warns(RoundingWarning):
        verdict = ep.canonical(ep.PH([2 / 3, 1 / 3], T), tolerance=1e-12)
    assert pickle.loads(pickle.dumps(verdict)).distribution == ONE
    assert not type(verdict)(**{**vars(verdict), "_given": ep.PH([0.6, 0.4], T)}).verify()


def test_canonical_changes_nothing_without_a_gain():
    d = ep.PH([1, 0], T)
    assert str(ep.canonical(d, tolerance=1e-4)) == str(ep.canonical(d))
    verdict = ep.canonical(ep.ME([2, -1], [[-2, 0], [0, -1]]), tolerance=1e-4)
    assert (verdict.status, verdict.verify()) == ("infeasible", True)
    assert "exactly as given" in str(verdict)
