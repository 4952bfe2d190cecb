"""The list of pages, and what becomes of their errors."""

import streamlit as st

from exactph.app import pages_data, pages_laws, pages_moments
from exactph.app.widgets import remember_inputs, show_text
from exactph.errors import ExactPHError

_PAGES = {
    "Match moments": pages_moments.match_page,
    "Distribution": pages_laws.distribution_page,
    "Combine": pages_laws.combine_page,
    "Fit data": pages_data.fit_page,
    "Moment region": pages_moments.region_page,
}


def show_workbench() -> None:
    st.set_page_config(page_title="exactph", layout="wide")
    remember_inputs()
    st.sidebar.title("exactph")
    st.sidebar.caption(
        "Phase-type distributions in exact arithmetic. Nothing leaves this computer."
    )
    name = st.sidebar.radio("Page", list(_PAGES), label_visibility="collapsed")
    st.header(name, anchor=False)
    try:
        with st.spinner("Working", show_time=True):
            _PAGES[name]()
    except ExactPHError as error:
        st.error("This input cannot be used.")
        show_text(str(error))
