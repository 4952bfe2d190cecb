import pickle
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Matrix, Rational, Symbol, eye, ones, pi, sqrt

import exactph as ep
from exactph.arithmetic.numbers.signs import equal

quick = settings(max_examples=25, deadline=None, derandomize=True)


@st.composite
def acyclic_chains(draw):
    """In either kind of time, with shuffled phases, repeated rates and mass at zero."""

    def shares(count):
        weights = [draw(st.integers(0, 3)) for _ in range(count)]
        weights[draw(st.integers(0, count - 1))] += 1
        return [Rational(weight, sum(weights)) for weight in weights]

    order = draw(st.integers(1, 5))
    rows = []
    for i in range(order):
        rate = Rational(draw(st.integers(1, 5)), 5)
        rows.append([0] * i + [-rate] + [rate * share for share in shares(order - i)[:-1]])
    shuffled = list(draw(st.permutations(range(order))))
    generator = Matrix(rows).extract(shuffled, shuffled)
    alpha = [a * draw(st.sampled_from([1, 1, Rational(1, 2)])) for a in shares(order)]
    return ep.DPH(alpha, generator + eye(order)) if draw(st.booleans()) else ep.PH(alpha, generator)


def mixed(paths):
    paths = list(paths)
    return ep.mixture([path.distribution for path in paths], [path.probability for path in paths])


def complete(order):
    """Every phase leads to each later one, and to the end."""
    rows = [[0] * i + [i - order] + [1] * (order - i - 1) for i in range(order)]
    return ep.PH([Rational(1, order)] * order, rows)


@quick
@given(acyclic_chains())
def test_the_paths_mix_into_the_transform(d):
    generator = d.matrix - eye(d.order) if isinstance(d, ep.DPH) else d.matrix
    paths = list(ep.paths(d))
    assert len({path.phases for path in paths}) == len(paths)
    assert all(path.probability > 0 for path in paths)
    for s in map(Rational, range(3)):
        expected = (d.alpha * (s * eye(d.order) - generator).inv() * -generator * ones(d.order, 1))[
            0
        ]
        laws = [path.distribution for path in paths]
        values = [x.pgf(1 / (1 + s)) if isinstance(d, ep.DPH) else x.laplace(s) for x in laws]
        assert sum(p.probability * v for p, v in zip(paths, values, strict=True)) == expected


@quick
@given(acyclic_chains())
def test_the_basic_paths_mix_into_the_law_and_into_each_path(d):
    basic, paths = ep.basic_paths(d), list(ep.paths(d))
    assert [path.vector for path in basic] == [
        (0,) * k + (1,) * (d.order - k) for k in range(d.order)
    ]
    assert mixed(basic).equivalent(d)
    assert all(mixed(path.basic_paths).equivalent(path.distribution) for path in paths[:3])
    for k, whole in enumerate(basic):
        assert whole.probability == sum(p.probability * p.basic_paths[k].probability for p in paths)


@quick
@given(acyclic_chains())
def test_the_basic_paths_are_the_cf1_where_no_phase_is_spare(d):
    form = ep.canonical(d).distribution
    assert form.equivalent(d)
    if form.order == d.order:
        assert list(form.alpha) == [path.probability for path in ep.basic_paths(d)]


@quick
@given(acyclic_chains())
def test_the_last_conditional_time_is_the_law_without_its_mass_at_zero(d):
    assert ep.mixture([ep.conditional_times(d)[-1]], [1 - d.mass_at_zero]).equivalent(d)


def test_a_series_keeps_its_order_and_a_time_needs_a_start():
    times = ep.conditional_times(ep.PH.cf1([0, "1/4", "3/4"], [3, 2, 1]))
    assert times[:2] == (None, ep.PH.cf1([0, 1], [3, 2]))


def test_exponentially_many_paths_are_no_obstacle():
    assert sum(1 for _ in ep.paths(complete(8))) == 2**8 - 1
    d = complete(60)
    assert [path.phases for path in islice(ep.paths(d), 3)] == [(0,), (0, 1), (0, 1, 2)]
    assert sum(p.probability * p.distribution.mean() for p in ep.basic_paths(d)) == d.mean()


def test_a_long_path_needs_no_recursion():
    (path,) = ep.paths(ep.DPH.deterministic(3000))
    assert (path.probability, path.phases) == (1, tuple(range(3000)))


def test_irrational_rates_and_a_cycle_that_is_zero_in_disguise():
    zero = sqrt(3 + 2 * sqrt(2)) - sqrt(2) - 1
    d = ep.PH([1, 0, 0], [[-pi, 1, sqrt(2)], [0, -sqrt(2), 1], [zero, 0, -2]])
    assert [path.phases for path in ep.paths(d)] == [(0,), (0, 1), (0, 1, 2), (0, 2)]
    for paths in (list(ep.paths(d)), ep.basic_paths(d)):
        for k in range(4):
            moment = sum(path.probability * path.distribution.moment(k) for path in paths)
            assert equal(moment, ep.PH(d.alpha, d.matrix.upper_triangular()).moment(k))


def test_symbolic_rates_give_paths_but_no_order():
    rate = Symbol("r", positive=True)
    d = ep.PH([1, 0], [[-rate - 1, 1], [0, -2]])
    assert [path.probability for path in ep.paths(d)] == [rate / (rate + 1), 1 / (rate + 1)]
    with pytest.raises(ep.ExactPHError, match="symbols need values"):
        ep.basic_paths(d)


def test_a_path_is_a_value():
    first, second, _ = ep.paths(complete(2))
    assert len({first, second, pickle.loads(pickle.dumps(first))}) == 2
    with pytest.raises(AttributeError):
        first.phases = ()


@pytest.mark.parametrize("call", [ep.paths, ep.basic_paths, ep.conditional_times])
@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([1, 2], "a PH or a DPH is needed, not list"),
        (ep.ME([1], [[-1]]), "an ME is not a Markov chain"),
        (ep.PH([1, 0], [[-2, 1], [1, -2]]), "return to a phase"),
    ],
)
def test_bad_input_is_refused_at_the_call(call, given, message):
    with pytest.raises(ep.ExactPHError, match=message):
        call(given)


@pytest.mark.parametrize("call", [ep.basic_paths, ep.conditional_times, ep.mdph_steps])
def test_results_of_quadratic_size_have_a_limit(call):
    with pytest.raises(ep.LimitError, match="2,000"):
        call(ep.DPH.deterministic(2001))
