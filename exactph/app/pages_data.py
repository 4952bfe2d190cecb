"""The page that fits samples."""

import streamlit as st

from exactph.app.recipes import library
from exactph.app.widgets import (
    field,
    remembered,
    samples_input,
    show_distribution,
    show_plots,
    show_text,
)
from exactph.fitting.likelihood.fit import METHODS


def fit_page() -> None:
    samples = samples_input("fit upload")
    if samples is None:
        st.info("Until you upload a file, these are 2,000 draws from a mixture of two Erlang laws.")
        source = library("PH.hyper_erlang").call(["1/2", "1/2"], [1, 4], [3, 2])
        samples = remembered(
            "example draws", lambda: source.attribute("rvs").call(2000, 0).named("samples")
        )
    places = st.columns(3)
    method = field(places[0].selectbox, "Method", "hyper_erlang", list(METHODS))
    order = field(places[1].number_input, "Phases (0: choose by BIC)", 0, min_value=0, step=1)
    seed = field(places[2].number_input, "Seed", 0, min_value=0, step=1)
    fit = remembered(  # the samples are kept with the fit, so that their id stays theirs
        (id(samples), method, order, seed),
        lambda: (
            samples,
            library("fit").call(samples, method, order=order or None, seed=seed).named("fit"),
        ),
    )[1]
    show_text(str(fit.value))
    show_plots(fit.value, ("density", "tail", "qq"))
    show_distribution(fit.attribute("distribution").named("d"), described=True, kinds=["phases"])
