import pickle

import mpmath
import pytest
import sympy

import exactph as ep
from tests.oracles import agree

*FIRST, LAST = ep.PH.cf1(["1/5"] * 5, [1, 3, 9, 27, 81]).moments(9)
MATCHED = ep.match([*FIRST, LAST * (1 + sympy.Rational(1, 10**25))]).distribution


def test_the_mean_of_a_long_chain():
    with mpmath.workdps(50):
        wanted = mpmath.gammainc(1001, 990) / mpmath.gammainc(1000, 990) - 990
        found = ep.PH.erlang(1000, 1).residual(990).mean().evalf(40)
        assert abs(mpmath.mpf(found) - wanted) < 1e-35


def test_moments_agree_with_the_entries_and_survive_saving(tmp_path):
    d = (ep.mixture([MATCHED], [0.5]) + ep.PH.exponential(2)).residual("1/2")
    ep.save(d, tmp_path / "d.json")
    loaded = ep.load(tmp_path / "d.json")
    assert all(agree(a, b, 30) for a, b in zip(d.moments(2), loaded.moments(2), strict=True))
    ep.save(d.moments(2), tmp_path / "m.json")
    assert ep.load(tmp_path / "m.json")[0] == pickle.loads(pickle.dumps(d)).mean() == d.mean()


def test_the_formula_of_a_mean():
    d = ep.PH.hypoexponential(range(1, 8))
    assert agree(d.residual(1).mean().doit(), d.residual(1).mean(), 30)


def test_equivalence():
    d = MATCHED.residual(1)
    assert d.residual(1).equivalent(MATCHED.residual(2))
    assert not d.equivalent(MATCHED.residual(1 + sympy.Rational(1, 10**100)))
    assert d.equivalent(ep.mixture([MATCHED, MATCHED]).residual(1))
    assert ep.mixture([d, d]).equivalent(d)
    assert ep.mixture([ep.PH.exponential(1)] * 300).residual(1).equivalent(ep.PH.exponential(1))
    with pytest.raises(ep.UndecidedError, match="too long"):
        (2 * d).equivalent((2 * MATCHED).residual(2))
    with pytest.raises(ep.ExactPHError, match="cannot be negative"):
        d.residual(-1)


def test_the_least_order():
    d = MATCHED.residual(1)
    assert d.minimal() is d
    assert (d + MATCHED).minimal().order == 10
    least = ep.mixture([MATCHED, MATCHED]).residual(1).minimal()
    assert (least.order, least.sf(1)) == (5, pytest.approx(MATCHED.sf(2) / MATCHED.sf(1)))
    with pytest.raises(ep.UndecidedError, match="too long"):
        ep.mixture([d, d]).minimal()
