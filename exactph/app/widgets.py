"""The inputs that the pages share. Each has a name on its page, by which advice can set it."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from exactph.app.answers.inputs import Reading, Upload
from exactph.app.answers.laws import EXAMPLES, Kept
from exactph.app.answers.wording import FIELDS


def remember_inputs() -> None:
    """Streamlit forgets the inputs of a page that is not shown, unless they are set again."""
    for key in list(st.session_state):
        if str(key).startswith("input "):
            st.session_state[key] = st.session_state[key]


def _key(name: str) -> str:
    return f"input {st.session_state['page']} {name}"


def field(
    name: str, widget: Callable[..., Any], label: str, start: object, *choices: object, **style: Any
) -> Any:
    """Show an input that starts at `start` and keeps its value from page to page."""
    st.session_state.setdefault(_key(name), start)
    value = widget(label, *choices, key=_key(name), **style)
    return value.strip() if isinstance(value, str) else value


def count_field(name: str, place: Any, label: str, start: int | None, **style: Any) -> int | None:
    """With no `start`, the field may be left empty."""
    empty = {"value": None} if start is None else {}
    style = {"min_value": 1, "step": 1, **empty, **style}
    return field(name, place.number_input, label, start, **style)


def set_inputs(settings: Mapping[str, object], page: str | None = None) -> None:
    st.session_state["page"] = page or st.session_state["page"]
    for name, value in settings.items():
        st.session_state[_key(name)] = value


def upload(name: str, label: str) -> Upload | None:
    """Offer an upload that outlasts a change of page. Pages that use one name share the file."""
    uploads, key = st.session_state.setdefault("uploads", {}), f"upload {name}"

    def store() -> None:
        file = st.session_state[key]
        uploads[name] = file and Upload(file.name, file.getvalue())

    if st.file_uploader(label, key=key, on_change=store) is None and uploads.get(name):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(f"In use: {uploads[name].name}")
            st.button("Remove the file", on_click=uploads.pop, args=(name, None))
    return uploads.get(name)


def reading_options(of_samples: bool) -> Reading:
    """Ask for what the reader cannot always tell. The options for samples go with the file."""

    def option(name: str, widget: Callable[..., Any], start: object, *choices: object) -> Any:
        key = f"input reading {of_samples} {name}"
        st.session_state.setdefault(key, start)
        return widget(FIELDS[name], *choices, key=key)

    with st.expander("Reading options"):
        places = st.columns(3)
        column = option("column", places[0].text_input, "").strip() or None
        decimal = option(
            "decimal", places[1].selectbox, "automatic", ["automatic", "point", "comma"]
        )
        skip = option("skip", places[2].number_input, 0, 0)
        reading = Reading(column, None if decimal == "automatic" else decimal, skip)
        if not of_samples:
            return reading
        places = st.columns(3, vertical_alignment="bottom")
        encoding = option("encoding", places[0].text_input, "").strip() or None
        origin = option("origin", places[1].selectbox, "automatic", ["automatic", "zero", "first"])
        return reading._replace(
            encoding=encoding,
            origin=None if origin == "automatic" else origin,
            cumulative=option("cumulative", places[2].checkbox, False),
        )


def shelf() -> dict[str, Kept]:
    """The distributions that can be combined or put in a queue, by name."""
    return st.session_state.setdefault("shelf", {name: Kept(name) for name in EXAMPLES})


def keep(law: bytes) -> str:
    """Put a pickled distribution on the shelf, unless it is there, and return its name."""
    name = f"kept{len(shelf()) - len(EXAMPLES) + 1}"
    name = next((kept.name for kept in shelf().values() if kept.pickled == law), name)
    shelf()[name] = Kept(name, law)
    return name
