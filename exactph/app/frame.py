"""The list of pages."""

import streamlit as st

from exactph.app import pages
from exactph.app.widgets import remember_inputs

_PAGES = {
    "Match moments": (pages.match, "Find a distribution with these moments, or a proof of none."),
    "Bounds": (pages.bounds, "The values that the next moment can take, given those before it."),
    "Moment region": (pages.region, "A map over two moments, with a proof for every cell."),
    "Fit data": (pages.fit, "The likeliest distribution for measured times."),
    "Distribution": (pages.distribution, "Type, paste or load a distribution, and look at it."),
    "Combine": (pages.combine, "Make a new distribution from those that you have kept."),
    "Queue": (pages.queue, "One server in equilibrium, first come first served."),
    "Papers": (pages.papers, "Published examples and tables, beside their recomputed values."),
}
_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 2rem 3rem 4rem; }
[data-testid="stHeader"] { background: none; pointer-events: none; }
[data-testid="stHeader"] button { pointer-events: auto; }
[data-testid="stMarkdownContainer"] td { overflow-wrap: anywhere; min-width: 7em; }
.katex { font-size: 1.08em; }
.katex-display { margin: 0; padding: 0.6em 0; }
</style>"""


def show_workbench() -> None:
    st.set_page_config(page_title="exactph", layout="wide", initial_sidebar_state=220)
    st.html(_STYLE)
    remember_inputs()
    st.sidebar.title("exactph")
    name = st.sidebar.radio("Page", list(_PAGES), key="page", label_visibility="collapsed")
    st.sidebar.caption(
        "Phase-type distributions in exact arithmetic. Nothing leaves this computer."
    )
    show_page, purpose = _PAGES[name]
    # What a run does not overwrite stays until it ends, so each page has a place of its own.
    places = {page: st.container() if page == name else st.empty() for page in _PAGES}
    with places[name]:
        st.header(name, anchor=False)
        st.caption(purpose)
        show_page()
