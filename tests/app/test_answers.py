"""What the pages say, without a browser."""

import os
import re

import pytest
from sympy import Rational

import exactph as ep
from exactph.app import jobs
from exactph.app.answers import bounds, fits, laws, papers, queues, typesetting, verdicts
from exactph.app.answers.inputs import Reading, Upload, cells, rows
from exactph.app.answers.recipes import library
from exactph.app.answers.wording import refusal
from exactph.app.blocks import Equation, Exports, Headline, Offer, PageTable, Remark

FOR_PROGRAMMERS = re.compile(r"--[a-z]|[a-z_]=|\bep\.|\bpass ")
MATCH = {"reading": Reading(), "mean": None, "count": None, "family": "aph", "order": ""}
MATCH |= {"tolerance": "", "budget": 1}


@pytest.fixture(autouse=True)
def drawn(monkeypatch):
    """Note what is to be drawn, in place of the slow drawing."""
    subjects = []
    for module in (typesetting, bounds):
        monkeypatch.setattr(module, "picture", lambda subject, *_: subjects.append(subject))
    return subjects


def said(answer, kind, **inputs):
    return [block for block in answer(lambda *_: None, **inputs) if isinstance(block, kind)]


@pytest.mark.parametrize(
    "text",
    [
        "-2 1/2\n0 -3",
        "-2,1/2\n0,-3\n",
        "[[-2,1/2],[0,-3]]",
        '[\n  [-2, "1/2"],\n  [0, -3],\n]',
        "A = np.array([[-2, 1/2],\n   [0, -3]])",
        "Matrix([[-2, 1/2], [0, -3]])",
        "[[-2\n  1/2]\n [0 -3]]",
        "[-2 1/2]\n[0 -3]",
        "A = [-2 1/2; 0 -3];",
        "{{-2, 1/2}, {0, -3}}",
    ],
)
def test_a_pasted_matrix(text):
    assert rows(text) == [["-2", "1/2"], ["0", "-3"]]


@pytest.mark.parametrize("text", ["2*[[-1]]", "[[-1, 1], [0, -1]", "[[-1]].T", "[[-1], 2]"])
def test_nothing_around_the_brackets_is_passed_over(text):
    with pytest.raises(ep.ExactPHError, match="brackets"):
        rows(text)


def test_a_decimal_comma_is_not_taken_for_two_entries():
    assert rows("[-1,5 1; 0, -2]") == [["-1,5", "1"], ["0", "-2"]]
    assert (cells("0,5 0,5"), cells("[0,1]")) == (["0,5", "0,5"], ["0", "1"])


@pytest.mark.parametrize("name", laws.OPERATIONS)
def test_the_lines_of_every_operation_repeat_it(name):
    apply, _, number = laws.OPERATIONS[name]
    x = library("PH.erlang").call(2, "3").named("d").named("kept1")
    y = library("PH.exponential").call("5").named("d").named("kept2")
    made, names = apply(x, y, number[1] if number else "").named("d"), {}
    exec(made.script(), names)
    assert names["d"] == made.value


def test_a_matrix_is_all_fractions_or_all_decimals():
    law = ep.PH(["1/3", "2/3"], [["-1/3", "1/4"], [0, "-1/3000001"]])
    assert list(typesetting.entries(law)) == [
        Equation(
            r"\alpha = \begin{bmatrix}\tfrac{1}{3} & \tfrac{2}{3}\end{bmatrix} \qquad A \approx "
            r"\begin{bmatrix}-0.333333 & 0.25 \\[3pt] 0 & -3.33333 \cdot 10^{-7}\end{bmatrix}"
        )
    ]


def test_a_matrix_that_would_be_cut_off_is_a_table():
    (table,) = typesetting.entries(ep.PH.erlang(8, "1/30000000"))
    assert table.rows[0][2] == r"$-3.33333 \cdot 10^{-8}$"


def test_a_long_chain_is_a_short_table():
    (table,) = typesetting.entries(ep.PH.erlang(500, 2))
    assert [row[0] for row in table.rows] == ["1", "2 to 499", "500"]
    assert table.rows[1][1:] == ["$0$", "$-2$", "$2$ to the next"]


@pytest.mark.parametrize(
    ("given", "mean", "names"),
    [
        ("1 2 7", None, {"order"}),
        ("1.49 1.99 2.51 3.0505", "1", {"family", "tolerance"}),
        ("2.5 10 50 40", "1", {"count"}),
    ],
)
def test_each_button_under_a_verdict_leads_to_a_match(given, mean, names):
    inputs = MATCH | {"given": given, "mean": mean}
    offers = said(verdicts.match_answer, Offer, **inputs)
    assert names <= {name for offer in offers for name in offer.settings}
    assert offers
    for offer in offers:
        assert not FOR_PROGRAMMERS.search(offer.markdown + offer.label)
        (headline,) = said(verdicts.match_answer, Headline, **inputs | offer.settings)
        assert headline.status == "feasible"


def test_a_poor_match_is_drawn_over_its_data_and_leads_to_a_fit(drawn):
    values = [*ep.PH.erlang(9, 9).rvs(200, 0), 30, 60]
    file = Upload("losses.txt", "\n".join(f"{x:.3f}" for x in values).encode())
    (offer,) = said(verdicts.match_answer, Offer, **MATCH | {"given": file, "order": "any"})
    assert drawn[0].ks_distance > 0.2
    assert offer.page == "Fit data"
    inputs = {"file": file, "reading": None, "order": 3, **offer.settings}
    scores = said(fits.fit_answer, PageTable, **inputs)[0]
    assert scores.rows[0][-3:] == ["0%"] * 3


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("1 2\n3 4\n", "choose one with “Column”"),
        ("1,500\n2,500\n", "set “Decimal mark” to "),
        ("2020-01-01 10:00:00\n2020-01-01 10:00:05\n", "tick “Time stamps”"),
    ],
)
def test_the_reader_names_fields_in_place_of_flags(content, advice):
    with pytest.raises(ep.ExactPHError) as raised:
        said(verdicts.match_answer, Headline, **MATCH, given=Upload("a.csv", content.encode()))
    _, cause = refusal(raised.value, is_answered=False, has_tolerance=True)
    assert cause.text.startswith("a.csv")
    assert advice in cause.text
    assert not FOR_PROGRAMMERS.search(cause.text)


def test_bounds_are_those_of_the_closed_form():
    inputs = {"mean": "", "family": "aph", "digits": 30, "width": "1e-6", "budget": 1}
    (table,) = said(bounds.bounds_answer, PageTable, text="3", order=2, **inputs)
    assert table.rows[0] == [
        "From",
        f"4.5{'0' * 28}",
        r"$\displaystyle \frac{9}{2}$",
        "only as a limit",
    ]
    assert table.rows[1][1] == "no upper bound"


def test_the_table_of_an_mm1_queue():
    inputs = {"arrivals": "2", "service": laws.Kept("exponential"), "load": "", "levels": "0.9"}
    table, exports = said(queues.queue_answer, PageTable | Exports, **inputs)
    # The sojourn time is exponential with rate 1, and P(length > k) is (2/3)^(k + 1).
    assert table.rows[1:] == [["Sojourn time", "1", "2.30259"], ["Queue length", "2", "5"]]
    exec(exports.script, names := {})
    assert names["wait"].mean() == Rational(2, 3)


def test_an_erratum_is_marked_and_explained():
    headline, table = said(papers.item_answer, Headline | PageTable, name="aph-table-3")
    assert headline.status == "undecided"
    assert table.rows[1][1:] == ["560.28", "560.2796", ":orange[known erratum], see note 1"]


def dying(progress):
    yield Remark("begun")
    os._exit(1)


def test_a_job_that_dies_says_so():
    first, headline, _ = (m for m in jobs.run(dying, {}) if not isinstance(m, jobs.JobStep))
    assert first == Remark("begun")
    assert "ended before its answer was complete" in headline.markdown
