"""Moments of arrays and of weighted samples, against sums of fractions."""

from fractions import Fraction

import numpy as np
import pytest

from exactph.errors import ArgumentError, NumberError
from exactph.moments import empirical
from exactph.moments.empirical import empirical_moments

CHANCE = np.random.default_rng(0)
FLOATS = CHANCE.lognormal(0, 2, 1500)
SAMPLES = {
    "doubles": FLOATS,
    "list": FLOATS.tolist(),
    "short": FLOATS.round(2),
    "single": FLOATS.astype(np.float32),
    "half": FLOATS.astype(np.float16),
    "extended": FLOATS.astype(np.longdouble),
    "big-endian, backwards": FLOATS.astype(">f8")[::-1],
    "any size": 10.0 ** CHANCE.uniform(-320, 308, 1500),
    "bytes": CHANCE.integers(0, 128, 1500, np.int8),
    "full words": np.full(1500, 2**64 - 1, np.uint64),
    "zeros": np.zeros(1500),
    "fractions": [Fraction(k, k % 7 + 1) for k in range(1500)],
}


def by_fractions(values, count, weights):
    values, weights = ([Fraction(str(x)) for x in part] for part in (values, weights))
    pairs = list(zip(values, weights, strict=True))
    return tuple(sum(w * x**k for x, w in pairs) / sum(weights) for k in range(1, count + 1))


@pytest.fixture(autouse=True)
def several_chunks(monkeypatch):
    monkeypatch.setattr(empirical, "_CHUNK", 1200)


@pytest.mark.parametrize("kind", SAMPLES)
def test_moments_of_every_kind_of_array(kind):
    assert empirical_moments(SAMPLES[kind], 4) == by_fractions(SAMPLES[kind], 4, [1] * 1500)


@pytest.mark.parametrize(
    ("kind", "weights", "count"),
    [
        ("doubles", "short", 3),
        ("short", "bytes", 13),
        ("full words", "full words", 12),
        ("doubles", "fractions", 2),
        ("fractions", "single", 2),
    ],
)
def test_weighted_moments(kind, weights, count):
    given = SAMPLES[kind], count, SAMPLES[weights]
    assert empirical_moments(*given) == by_fractions(*given)


@pytest.mark.parametrize(
    ("bad", "cause"), [(-1, "negative"), (np.nan, "NaN"), (np.inf, "infinity")]
)
def test_a_bad_entry_is_named_by_its_place(bad, cause):
    spoiled = np.r_[FLOATS[:-1], bad]
    with pytest.raises(NumberError, match=f"sample 1500 is {cause}"):
        empirical_moments(spoiled, 2)
    with pytest.raises(NumberError, match=f"weight 1500 is {cause}"):
        empirical_moments(FLOATS, 2, spoiled)


@pytest.mark.parametrize(
    ("values", "weights", "message"),
    [
        (FLOATS, FLOATS[:1200], "fewer weights"),
        (FLOATS[:1200], FLOATS, "more weights"),
        (FLOATS, np.zeros(1500), "every weight is 0"),
        (FLOATS[:0], None, "no samples"),
    ],
)
def test_refusals(values, weights, message):
    with pytest.raises(ArgumentError, match=message):
        empirical_moments(values, 2, weights)
