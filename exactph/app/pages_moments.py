"""The pages on moments: a verdict, and a map of where the verdict holds."""

import streamlit as st

import exactph as ep
from exactph.app.inputs import cells, pasted_moments
from exactph.app.recipes import Recipe, library
from exactph.app.widgets import (
    field,
    remembered,
    samples_input,
    show_distribution,
    show_plot,
    show_script,
    show_text,
)
from exactph.verdicts.family import Family

_EXAMPLE = "1 42/25 61614/15625 4654584/390625 17249112/390625"
_SOURCES = ("Raw moments", "Normalized moments", "A data file")
_BANNERS = {"feasible": st.success, "infeasible": st.error, "undecided": st.warning}


def match_page() -> None:
    moments = _moments_input()
    places = st.columns(3)
    family = field(places[0].selectbox, "Family", "aph", [each.value for each in Family])
    order = field(
        places[1].text_input, "Most phases", "", placeholder="N for 2N-1 moments; or: any"
    ).strip()
    tolerance = field(places[2].text_input, "Tolerance", "", placeholder="none: match exactly")
    if moments is None:
        st.info("Upload a file of samples.")
        return
    most = int(order) if order.isascii() and order.isdigit() and len(order) < 30 else order or None
    verdict = remembered(
        (moments, family, most, tolerance),
        lambda: (
            library("match")
            .call(moments, family, order=most, tolerance=tolerance.strip() or None)
            .named("verdict")
        ),
    )
    _BANNERS[verdict.value.status](verdict.value.status.capitalize())
    show_text(str(verdict.value))
    if verdict.value:
        show_distribution(verdict.attribute("distribution").named("d"), described=True)
    else:
        show_script(verdict)


def _moments_input() -> Recipe | None:
    source = field(st.radio, "Start from", _SOURCES[0], _SOURCES, horizontal=True)
    if source == "A data file":
        samples = samples_input("match upload")
        count = field(st.number_input, "Number of moments", 3, min_value=1, step=1)
        return samples and library("Moments.from_samples").call(samples, count).named("moments")
    if source == "Raw moments":
        return pasted_moments(field(st.text_area, "m1 m2 m3 ...", _EXAMPLE), st.text)
    text = field(st.text_area, "n2 n3 ...", "2.5 10 100 200")
    return pasted_moments(text, st.text, field(st.text_input, "Mean", "1"))


def region_page() -> None:
    text = field(
        st.text_input,
        "n2 n3 ..., with two of them as low:high",
        "1.49 1.99 2.495:2.527 3:3.1",
    )
    places = st.columns(2)
    family = field(
        places[0].selectbox,
        "Classify by",
        "ph",
        ["ph", "aph"],
        format_func={"ph": "PH(3) form", "aph": "Least APH order"}.get,
    )
    size = field(places[1].slider, "Points along each axis", 300, min_value=20, max_value=1000)
    normalized = [tuple(cell.split(":")) if ":" in cell else cell for cell in cells(text)]
    found = remembered(
        (tuple(normalized), family, size),
        lambda: library("region").call(normalized, family, size=size).named("region"),
    )
    left, right = st.columns([3, 2])
    with left:
        show_plot(found.value, (6.5, 4.5))
    with right:
        show_text(
            "\n".join(f"{label}: {count:,} cells" for label, count in found.value.counts.items())
        )
        st.download_button(
            "Download the cells", lambda: _as_csv(found.value), "region.csv", on_click="ignore"
        )
    show_script(found)


def _as_csv(region: "ep.Region") -> bytes:
    return "".join(region._csv_lines()).encode()
