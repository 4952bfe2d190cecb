import pytest
from hypothesis import Phase, find, given, settings

import exactph as ep
from exactph import strategies

SEARCH = settings(max_examples=1000, derandomize=True, database=None, phases=[Phase.generate])


def rates(d):
    return sorted(-d.matrix.diagonal())


@pytest.mark.parametrize(
    ("strategy", "border"),
    [
        (strategies.phs(2, 3), lambda d: rates(d)[0] == rates(d)[1]),
        (strategies.phs(2, 3), lambda d: 0 < rates(d)[1] / rates(d)[0] - 1 < 1e-20),
        (strategies.phs(2, 3), lambda d: rates(d)[-1] / rates(d)[0] > 1e11),
        (strategies.phs(3, 3), lambda d: 0 in d.alpha and 0 in d.exits and not d.is_acyclic),
        (strategies.phs(mass_at_zero=True), lambda d: d.mass_at_zero > 0),
        (strategies.dphs(2, 3), lambda d: d.var() == 0 and d.mean() > 1),
        (strategies.dphs(2, 3), lambda d: not d.is_acyclic and not any(d.matrix.diagonal())),
        (strategies.moments(), lambda m: m.stieltjes() == "boundary"),
        (strategies.moments(), lambda m: m.stieltjes() == "outside"),
    ],
)
def test_the_borders_are_reached(strategy, border):
    assert border(find(strategy, lambda value: bool(border(value)), settings=SEARCH))


@given(strategies.phs(acyclic=True) | strategies.dphs(acyclic=True))
def test_options_hold(d):
    assert (d.is_acyclic, d.mass_at_zero) == (True, 0)


@given(strategies.cf1s() | strategies.cf1s(discrete=True))
def test_canonical_forms_are_determined_by_their_moments(d):
    family = "adph" if d.discrete else "aph"
    assert ep.match(d.moments(2 * d.order - 1), family).distribution == d


@given(strategies.phs(3, 3), strategies.similarity_matrices(3))
def test_similarity_matrices_fit(d, matrix):
    assert d.similar(matrix).moments(3) == d.moments(3)
