"""Exact values for laws whose entries have no formulas, against mpmath's matrix functions."""

import math
import pickle

import mpmath
import pytest
import sympy

import exactph as ep
from exactph.papers.aph import pareto_like_moments
from tests.oracles import agree

x = sympy.Symbol("x")


@pytest.fixture(scope="module")
def matched():
    return ep.match(pareto_like_moments(7)).distribution


def entries(d):
    view = d.decimal(60)
    return mpmath.matrix(view.alpha.tolist()), mpmath.matrix(view.matrix.tolist())


@pytest.mark.parametrize("repeated", [False, True])
def test_continuous_functions(matched, repeated):
    d = matched + matched if repeated else matched
    with mpmath.workdps(60):
        alpha, matrix = entries(d)
        state, ones = alpha * mpmath.expm(2 * matrix), mpmath.ones(d.order, 1)
        wanted = {
            d.pdf: -(state * matrix * ones)[0],
            d.cdf: 1 - (state * ones)[0],
            d.loss: -(state * matrix**-1 * ones)[0],
        }
    for function, value in wanted.items():
        assert agree(function(2, exact=True), value, 30)
        assert agree(function(x).subs(x, 2), value, 30)


def test_the_queue_length(matched):
    queue = ep.MPH1(matched, load="4/5")
    length = queue.queue_length()
    with mpmath.workdps(60):
        alpha, matrix = entries(queue.sojourn_time())
        step = (mpmath.eye(4) - matrix / mpmath.mpf(queue.arrival_rate.evalf(60))) ** -1
        tails = {k: sum(alpha * step ** (k + 1)) for k in (2, 3, 500)}
        assert agree(length.pmf(3, exact=True), tails[2] - tails[3], 30)
        assert agree(length.sf(500, exact=True), tails[500], 30)
    with pytest.raises(ep.ExactPHError, match="give a number"):
        length.pmf(x)
    assert agree(
        queue.waiting_time().cdf(queue.waiting_time().median(exact=True), digits=20), 0.5, 19
    )


def test_a_zero_is_written_as_zero(matched):
    assert (ep.PH.erlang(2, 1) + matched).pdf(0, exact=True) == 0


def test_the_atoms_survive_saving(tmp_path):
    matched = ep.match([math.factorial(2 * k) for k in range(1, 6)]).distribution
    matched = ep.PH(matched.alpha, matched.matrix)  # the entries alone do not show a rational law
    length = ep.MPH1(matched, load="1/2").queue_length()
    values = ep.Moments([matched.sf(1, exact=True), length.sf(1, exact=True), matched.pdf(x)])
    ep.save(values, tmp_path / "m.json")
    assert ep.load(tmp_path / "m.json").raw == pickle.loads(pickle.dumps(values)).raw == values.raw


def test_only_algebraic_atoms_claim_to_be():
    """The median of an Erlang law solves (1 + x) exp(-x) = 1/2, which no algebraic x does."""
    assert ep.PH.erlang(2, 1).median(exact=True).is_algebraic is None
    assert ep.PH.hypoexponential(range(1, 8)).residual(1).mean().is_algebraic is None
    rational_law = ep.match([math.factorial(2 * k) for k in range(1, 6)]).distribution
    assert all(p.is_algebraic for p in rational_law.alpha)
