"""The pages on distributions: typing or loading one, and combining two."""

from collections.abc import Callable
from operator import add, mul

import streamlit as st

from exactph.app.inputs import cells, rows, uploaded_distribution
from exactph.app.recipes import Recipe, library, operator
from exactph.app.widgets import field, shelf, show_distribution

Operation = Callable[[Recipe, Recipe, str], Recipe]

# Each operation, whether it has a second operand, and the label and start of its number.
_OPERATIONS: dict[str, tuple[Operation, bool, tuple[str, str] | None]] = {
    "Maximum": (lambda x, y, _: library("maximum").call(x, y), True, None),
    "Minimum": (lambda x, y, _: library("minimum").call(x, y), True, None),
    "Sum": (lambda x, y, _: operator("+", add, x, y), True, None),
    "Mixture": (
        lambda x, y, w: library("mixture").call([x, y], cells(w)),
        True,
        ("Weights", "1/3 2/3"),
    ),
    "Scaled": (lambda x, _, k: operator("*", mul, x, k), False, ("Factor", "2")),
    "Geometric sum": (
        lambda x, _, p: x.attribute("geometric_sum").call(p),
        False,
        ("Probability of stopping", "1/2"),
    ),
    "Residual time": (
        lambda x, _, t: x.attribute("residual").call(t),
        False,
        ("Time survived", "1"),
    ),
    "Equilibrium residual time": (lambda x, *_: x.attribute("equilibrium").call(), False, None),
    "M/PH/1 waiting time": (
        lambda x, _, load: library("MPH1").call(x, load=load).attribute("waiting_time").call(),
        False,
        ("Load", "0.8"),
    ),
}


def distribution_page() -> None:
    if (
        field(st.radio, "Source", "Type it", ["Type it", "Load a model file"], horizontal=True)
        == "Type it"
    ):
        kind = field(st.selectbox, "Kind", "PH", ["PH", "DPH", "ME", "MG"])
        alpha = field(st.text_input, "Initial vector", "0.1 0.5 0.4")
        matrix = field(st.text_area, "Matrix, a row on each line", "-5 2 1\n1 -2 1\n1 0 -4")
        made = library(kind).call(cells(alpha), rows(matrix))
    elif file := st.file_uploader("Model file"):
        made = uploaded_distribution(file.name, file.getvalue())
    else:
        st.info("Upload a model that exactph saved.")
        return
    show_distribution(made.named("d"))


def combine_page() -> None:
    st.caption("The other pages add to this list with their button Keep for combining.")
    names, places = list(shelf()), st.columns(3)
    apply, binary, number = _OPERATIONS[
        field(places[0].selectbox, "Operation", "Maximum", list(_OPERATIONS))
    ]
    first = field(places[1].selectbox, "First", names[0], names)
    second = field(places[2].selectbox, "Second", names[1], names, disabled=not binary)
    text = field(st.text_input, *number) if number else ""
    show_distribution(apply(shelf()[first], shelf()[second], text).named("d"))
