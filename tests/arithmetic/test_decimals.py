"""Arrays of decimals, against Python's own printing, parsing and fractions."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactph.arithmetic.text.decimals import Decimals


def fractions(decimals):
    return list(map(Fraction, *decimals.ratios()))


def awkward_doubles():
    chance = np.random.default_rng(0)
    plain = chance.lognormal(0, 5, 3000)
    borders = np.array(
        [*2.0 ** np.arange(-1074, 1024), *(f"1e{k}" for k in range(-323, 309))], float
    )
    return {
        "any bits": chance.integers(0, 0x7FF0 << 48, 5000).view(float),
        "computed": plain,
        "short": plain.round(3),
        "ties at the last digit": np.r_[plain.astype(np.float32), 2.0**50 + np.arange(2000) / 4],
        "ties at the ends": chance.integers(2**53, 2**60, 3000).astype(float),
        "borders": np.r_[borders, np.nextafter(borders, 0), np.nextafter(borders, np.inf), 0, -0.0],
    }


@pytest.mark.parametrize("kind", awkward_doubles())
def test_a_double_means_what_it_prints(kind):
    values = awkward_doubles()[kind]
    decimals = Decimals.of(values)
    assert fractions(decimals) == [Fraction(repr(value)) for value in values.tolist()]
    assert (decimals.doubles() == values).all()


TEXTS = st.from_regex(r"[0-9]{1,12}(\.[0-9]{1,12})?([eE][-+]?[0-9]{1,2})?", fullmatch=True)


@given(st.lists(TEXTS, min_size=1, max_size=4))
def test_texts_are_read_exactly_and_rounded_correctly(texts):
    decimals = Decimals.parse([text.encode() for text in texts])
    longest = max(int(text.lower().partition("e")[0].replace(".", "")) for text in texts)
    assert (decimals is None) == (longest >= 10**19)
    if decimals is not None:
        assert fractions(decimals) == list(map(Fraction, texts))
        assert decimals.doubles().tolist() == list(map(float, texts))


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (b"1.5 2 2 1e3", [0.5, 0, 998]),
        (b"2 1.5", None),
        (b"0.1 1844674407370955162", None),  # ten times the second wraps around to 4
        (b"1e-30 1", None),
    ],
)
def test_differences(texts, expected):
    found = Decimals.parse(texts.split()).differences()
    assert (found and fractions(found)) == expected
