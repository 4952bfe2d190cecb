"""The two examples of the PH(3) paper."""

from sympy import Matrix

import exactph as ep
from exactph.papers.comparison import ROUNDED, Departure, PrintedValue, Rule
from exactph.papers.item import Computed, Item, found_by

PAPER = 'Horváth and Telek, "On the canonical representation of phase type distributions"'


def _example_1() -> Computed:
    markovian = ep.PH(["0.1", "0.5", "0.4"], [[-5, 2, 1], [1, -2, 1], [1, 0, -4]])
    other = markovian.similar(Matrix([[1, 0, 0], [-4, 5, 0], [2, 0, -1]]))
    yield "z", other.alpha
    for i in range(3):
        yield f"G row {i + 1}", other.matrix.row(i)
    yield "same distribution", "yes" if other.equivalent(markovian) else "no"
    yield from _unicyclic("canonical form of (z, G):", found_by(ep.canonical(other, "ph3")))


def _unicyclic(label: str, form: ep.PH) -> Computed:
    yield f"{label} pi", form.alpha
    yield f"{label} x1, x2, x3", -form.matrix.diagonal()
    yield f"{label} x13", form.matrix[0, 2]


def _example_2() -> Computed:
    """The example has two steps, from moments to a pair (v, H), and from that pair to a form."""
    moments = ["1.85111", "5.45136", "22.2838", "118.094", "774.513"]
    yield from _unicyclic("from the moments:", found_by(ep.match(moments, family="ph")))
    pair = ep.ME(
        ["1/3"] * 3,
        [
            ["-2.92628", "44.7789", "-40.8522"],
            ["-0.398989", "-3.56926", "3.0189"],
            ["-0.267678", "2.9026", "-3.68557"],
        ],
    )
    yield "mean of (v, H)", pair.mean()
    yield from _unicyclic("from (v, H):", found_by(ep.canonical(pair, "ph3")))


_EXAMPLE_1 = {
    "z": "-1.1, 2.5, -0.4",
    "G row 1": "-11, 10, -1",
    "G row 2": "-6.6, 6, -1",
    "G row 3": "-15, 20, -6",
    "same distribution": "yes",
}
_FORM = {
    "pi": "0.0865519, 0.124609, 0.788839",
    "x1, x2, x3": "4.20997, 4.20997, 1.76118",
    "x13": "0.360255",
}
_SCALED = Departure(
    "The printed pair and form have mean 1, not 1.85111, and come from moments with more digits "
    "than the six that are printed.",
    {
        "0.0865519, 0.124609, 0.788839": "0.08588398, 0.11963315, 0.79448286",
        "4.20997, 4.20997, 1.76118": "2.29933546, 2.29933546, 0.93684398",
        "0.360255": "0.18610306",
    },
)

ITEMS = (
    Item(
        "ph3-example-1",
        PAPER,
        "example 1",
        "A representation that is not Markovian",
        _example_1,
        {label: PrintedValue(text) for label, text in _EXAMPLE_1.items()},
    ),
    Item(
        "ph3-example-2",
        PAPER,
        "example 2",
        "A cyclic PH(3) from five moments",
        _example_2,
        {
            f"from the moments: {key}": PrintedValue(text, ROUNDED, _SCALED)
            for key, text in _FORM.items()
        }
        | {
            f"from (v, H): {key}": PrintedValue(text, Rule("within", "1e-5"))
            for key, text in _FORM.items()
        },
        "H, the input of the example's second step, is printed to six digits, so the form that "
        "comes from it is held to 1e-5 and not to the last digit.",
    ),
)
