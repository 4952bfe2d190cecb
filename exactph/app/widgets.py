"""What the pages show alike. Text that may hold the user's words is never read as Markdown."""

import io
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

import streamlit as st
from matplotlib.figure import Figure

import exactph as ep
from exactph.app.inputs import uploaded_samples
from exactph.app.recipes import Recipe, library
from exactph.arithmetic.text.display import brief
from exactph.distributions.representation.outline import outline
from exactph.errors import ExactPHError
from exactph.files.documents import to_document
from exactph.files.model import json_text
from exactph.plots.facade import Plottable
from exactph.plots.phase_layout import layout

Value = TypeVar("Value")
_REMEMBERED = 8
_TITLES = {"density": "Density", "tail": "Tail", "phases": "Phase diagram", "qq": "Q-Q"}


def remember_inputs() -> None:
    """Streamlit forgets the inputs of a page that is not shown, unless they are set again."""
    for key in list(st.session_state):
        if str(key).startswith("input "):
            st.session_state[key] = st.session_state[key]


def field(
    widget: Callable[..., Any], label: str, start: object, *arguments: object, **options: object
) -> Any:
    """Show an input that starts at `start` and keeps its value from page to page."""
    key = f"input {label}"
    st.session_state.setdefault(key, start)
    return widget(label, *arguments, key=key, **options)


def remembered(key: Hashable, compute: Callable[[], Value]) -> Value:
    """Keep the last few slow results, since every click runs the page again."""
    results = st.session_state.setdefault("results", {})
    results[key] = results.pop(key) if key in results else compute()
    if len(results) > _REMEMBERED:
        del results[next(iter(results))]
    return results[key]


def show_text(text: str) -> None:
    st.code(text, language=None, wrap_lines=True)


def samples_input(key: str) -> Recipe | None:
    """Offer an upload with the reader's options, and return its samples if there is a file."""
    file = st.file_uploader("Data file", key=key)
    if file is None:
        return None
    places = st.columns(4, vertical_alignment="bottom")
    samples, remarks = uploaded_samples(
        file.name,
        file.getvalue(),
        column=field(places[0].text_input, "Column (number or name)", ""),
        decimal=field(places[1].selectbox, "Decimal mark", "", ["", "point", "comma"]),
        encoding=field(places[2].text_input, "Encoding", ""),
        cumulative=field(places[3].checkbox, "Cumulative time stamps", False),
    )
    for remark in remarks:
        st.text(remark)
    return samples


def show_plot(subject: Any, inches: tuple[float, float], **options: Any) -> None:
    """One picture that is too large to draw leaves the others."""
    try:
        if options.get("kind") == "phases":
            inches = layout(subject).inches
        figure = Figure(figsize=inches, layout="constrained")
        ep.plot(subject, ax=figure.add_subplot(), **options)
    except ExactPHError as error:
        st.text(str(error))
        return
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=180)
    st.image(picture.getvalue(), width=round(90 * inches[0]))


def show_plots(subject: Plottable, kinds: Sequence[str]) -> None:
    with st.container(horizontal=True):
        for kind in kinds:
            with st.container(width="content"):
                st.caption(_TITLES[kind])
                show_plot(subject, (4.4, 3), kind=kind)


def show_script(result: Recipe) -> None:
    st.subheader("In Python", anchor=False)
    st.code(result.script(), wrap_lines=True)
    st.download_button("Download the Python lines", result.script(), "result.py", on_click="ignore")


def shelf() -> dict[str, Recipe]:
    """The distributions that can be combined, by name."""
    if "shelf" not in st.session_state:
        examples = {
            "erlang": library("PH.erlang").call(2, "3/2"),
            "exponential": library("PH.exponential").call(3),
        }
        st.session_state["shelf"] = {name: made.named(name) for name, made in examples.items()}
    return st.session_state["shelf"]


def show_distribution(
    result: Recipe, described: bool = False, kinds: Sequence[str] = ("density", "tail", "phases")
) -> None:
    """Show the pictures and the downloads, and the entries unless they are `described` already."""
    d = result.value
    moments = ", ".join(f"m{k} = {brief(value)}" for k, value in enumerate(d.moments(3), 1))
    title = f"{type(d).__name__} of order {d.order}: {moments}"
    show_text("\n".join([title, *([] if described else outline(d, brief))]))
    show_plots(d, kinds)
    with st.container(horizontal=True):
        st.download_button(
            "Download the model", json_text(to_document(d)) + "\n", "model.json", on_click="ignore"
        )
        if st.button("Keep for combining"):
            name = f"kept{len(shelf()) - 1}"
            shelf()[name] = result.named(name)
            st.success(f"Kept as {name}.")
    show_script(result)
