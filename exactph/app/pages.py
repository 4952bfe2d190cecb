"""The inputs of each page. A page hands them to its answer, and computes nothing itself."""

from typing import Any

import streamlit as st

from exactph.app.answers import fits, laws, queues, verdicts
from exactph.app.answers.bounds import bounds_answer, region_answer
from exactph.app.answers.papers import item_answer
from exactph.app.answers.wording import FAMILIES, FIELDS, FIT_METHODS
from exactph.app.display import show_answer
from exactph.app.widgets import count_field, field, reading_options, shelf, upload
from exactph.papers.catalogue import ITEMS

_MOMENTS = "1  42/25  61614/15625  4654584/390625  17249112/390625"
_NORMALIZED = "A normalized moment is $n_k = m_k / (m_{k-1} m_1)$, where $m_k$ is a raw moment."
_POISSON, _FROM_FILE = "A Poisson stream", "From a model file"


def _family(place: Any) -> str:
    return field("family", place.selectbox, "Family", "aph", FAMILIES, format_func=FAMILIES.get)


def _budget(place: Any) -> int | None:
    told = "A search may do this many times its usual work."
    return count_field("budget", place, FIELDS["budget"], 1, help=told)


def match() -> None:
    sources = ["Raw moments", "Normalized moments", "A data file"]
    style = {"horizontal": True, "label_visibility": "collapsed"}
    source = field("source", st.radio, "Start from", sources[0], sources, **style)
    given: Any
    mean = None
    if source == "A data file":
        given = upload("data", "Data file")
    elif source == "Raw moments":
        given = field("raw", st.text_area, "Moments $m_1, m_2, …$", _MOMENTS, height=68)
    else:
        left, right = st.columns([4, 1])
        label, start = "Normalized moments $n_2, n_3, …$", "2.5  10  100  200"
        given = field("normalized", left.text_area, label, start, height=68, help=_NORMALIZED)
        mean = field("mean", right.text_input, FIELDS["mean"], "1")
    reading = reading_options(of_samples=source == "A data file")
    places = st.columns([3, 2, 2, 2, 2])
    family = _family(places[0])
    order = field(
        "order",
        places[1].text_input,
        "Most phases",
        "",
        placeholder="automatic",
        help="A number, or the word any. Left empty, it is $N$ for $2N-1$ moments.",
    )
    usual = str(verdicts.FROM_SAMPLES) if source == "A data file" else "all"
    count = count_field("count", places[2], "Moments to use", None, placeholder=usual)
    tolerance = field(
        "tolerance",
        places[3].text_input,
        FIELDS["tolerance"],
        "",
        placeholder="none",
        help="A relative distance such as 1e-6, or the word printed for the digits as typed.",
    )
    budget = _budget(places[4])
    if not given:
        st.info("Upload a file of samples." if given is None else "Type or paste the moments.")
        return
    show_answer(
        verdicts.match_answer,
        given=given,
        reading=reading,
        mean=mean,
        count=count,
        family=family,
        order=order,
        tolerance=tolerance,
        budget=budget,
    )


def bounds() -> None:
    left, right = st.columns([4, 1])
    text = field(
        "given",
        left.text_input,
        "Given normalized moments $n_2, n_3, …$",
        "1.5  2.1",
        placeholder="none: bound the second moment itself",
        help=_NORMALIZED,
    )
    told = "Only in discrete time do the bounds depend on it."
    mean = field("mean", right.text_input, FIELDS["mean"], "", placeholder="any", help=told)
    places = st.columns([3, 2, 2, 2, 2])
    told = "Where no exact bound is known, the search stops at this relative gap."
    show_answer(
        bounds_answer,
        text=text,
        mean=mean,
        family=_family(places[0]),
        order=count_field("order", places[1], "Most phases", 4),
        digits=count_field("digits", places[2], "Digits", 15),
        width=field("width", places[3].text_input, "Gap", "1e-6", help=told),
        budget=_budget(places[4]),
    )


def region() -> None:
    label = "Normalized moments $n_2, n_3, …$, with two of them as ranges low:high"
    start = "1.49  1.99  2.495:2.527  3:3.1"
    text = field("given", st.text_input, label, start, help=_NORMALIZED)
    places = st.columns(3)
    kinds = {"ph": "The form of a PH(3)", "aph": "The fewest phases of an APH"}
    show_answer(
        region_answer,
        text=text,
        family=field("family", places[0].selectbox, "Show", "ph", kinds, format_func=kinds.get),
        order=count_field("order", places[1], "Most phases", None, placeholder="automatic"),
        size=count_field("size", places[2], "Points along each axis", 300, min_value=2, step=50),
    )


def fit() -> None:
    file = upload("data", "Data file")
    reading = reading_options(of_samples=True) if file else None
    places = st.columns([3, 2, 2, 2, 2])
    named = {"format_func": FIT_METHODS.get}
    told = "BIC, the Bayesian information criterion, weighs likelihood against size."
    show_answer(
        fits.fit_answer,
        file=file,
        reading=reading,
        method=field("method", places[0].selectbox, "Method", "hyper_erlang", FIT_METHODS, **named),
        order=count_field("order", places[1], "Phases", None, placeholder="by BIC", help=told),
        max_order=count_field("max_order", places[2], "Most phases by BIC", 10),
        moments=count_field("moments", places[3], "Moments to keep", None, placeholder="none"),
        seed=count_field("seed", places[4], "Seed", 0, min_value=0),
    )


def distribution() -> None:
    sources = ["Type it", "Load a model file"]
    style = {"horizontal": True, "label_visibility": "collapsed"}
    source = field("source", st.radio, "Source", sources[0], sources, **style)
    left, right = st.columns([3, 1])
    with left:
        if source == "Type it":
            alpha = field("alpha", st.text_input, "Initial vector", "0.1  0.5  0.4")
            told = "A row on each line, or pasted as `[[-2, 2], [0, -2]]` or `[-2 2; 0 -2]`."
            matrix = field("matrix", st.text_area, "Matrix", "-5 2 1\n1 -2 1\n1 0 -4", help=told)
        else:
            file = upload("model", "Model file")
    if source == "Type it":
        kind = field("kind", right.selectbox, "Kind", "PH", laws.KINDS, format_func=laws.KINDS.get)
    told = "Entries that were rounded may be moved this far to make them valid."
    tolerance = field(
        "tolerance", right.text_input, FIELDS["tolerance"], "", placeholder="none", help=told
    )
    if source == "Type it":
        show_answer(laws.typed_answer, kind=kind, alpha=alpha, matrix=matrix, tolerance=tolerance)
    elif file:
        show_answer(laws.loaded_answer, file=file, tolerance=tolerance)
    else:
        st.info("Upload a model or a feasible verdict that exactph saved.")


def combine() -> None:
    names, places = list(shelf()), st.columns(4)
    name = field("operation", places[0].selectbox, "Operation", "Maximum", laws.OPERATIONS)
    _, is_binary, number = laws.OPERATIONS[name]
    told = "The button “Keep for later” under any result adds it to this list."
    first = field("first", places[1].selectbox, "First", names[0], names, help=told)
    second = first
    if is_binary:
        second = field("second", places[2].selectbox, "Second", names[1], names)
    text = field(name, places[2 + is_binary].text_input, *number) if number else ""
    show_answer(
        laws.combined_answer, name=name, first=shelf()[first], second=shelf()[second], text=text
    )


def queue() -> None:
    names, places = list(shelf()), st.columns([3, 3, 2, 2, 3])
    told = "A kept distribution is that of the gaps between arrivals. A file may hold a MAP."
    sources = [_POISSON, *names, _FROM_FILE]
    source = field("arrivals", places[0].selectbox, "Arrivals", _POISSON, sources, help=told)
    told = "The button “Use as service time” under any result brings it here."
    service = field("service", places[1].selectbox, "Service time", names[0], names, help=told)
    told = "The share of time that the server works. Left empty, it follows from the arrivals."
    load = field("load", places[2].text_input, "Load", "0.8", help=told)
    has_rate = source == _POISSON and not load
    told = "For a Poisson stream, where the load is left empty."
    rate = field(
        "rate", places[3].text_input, "Arrival rate", "0.5", disabled=not has_rate, help=told
    )
    levels = field("levels", places[4].text_input, "Quantiles", "0.5  0.9  0.99")
    arrivals: object = rate if has_rate else shelf().get(source)
    if source == _FROM_FILE and (arrivals := upload("arrivals", "Model file")) is None:
        st.info("Upload an arrival process or a distribution that exactph saved.")
        return
    show_answer(
        queues.queue_answer, arrivals=arrivals, service=shelf()[service], load=load, levels=levels
    )


def papers() -> None:
    sources = list(dict.fromkeys(item.paper for item in ITEMS))
    paper = field("paper", st.selectbox, "Paper", sources[0], sources)
    titles = {
        item.name: f"{item.place[0].upper()}{item.place[1:]}: {item.title}{' (slow)' * item.slow}"
        for item in ITEMS
        if item.paper == paper
    }
    start = next(iter(titles))
    name = field(paper, st.selectbox, "Example", start, titles, format_func=titles.get)
    show_answer(item_answer, name=name)
