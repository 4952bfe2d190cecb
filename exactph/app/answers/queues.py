"""The answer on a queue: its load, and the means, quantiles and tails of its laws."""

import tempfile
from pathlib import Path

from sympy import Expr

import exactph as ep
from exactph.app.answers.inputs import Upload, cells, uploaded_model
from exactph.app.answers.laws import Kept
from exactph.app.answers.recipes import library
from exactph.app.answers.typesetting import number
from exactph.app.answers.wording import prose
from exactph.app.blocks import Answer, Exports, Headline, PageTable, Paragraph, Picture
from exactph.arithmetic.text.display import DEFAULT_DIGITS, decimal
from exactph.arithmetic.text.intake import exact
from exactph.effort import Progress
from exactph.plots.queues import save_tails

_LAWS = {
    "waiting_time": "Waiting time",
    "sojourn_time": "Sojourn time",
    "queue_length": "Queue length",
}


def queue_answer(
    progress: Progress, arrivals: str | Kept | Upload | None, service: Kept, load: str, levels: str
) -> Answer:
    """`arrivals` as text is the rate of a Poisson stream, and as None leaves that to the load."""
    source: object = arrivals
    if isinstance(arrivals, Kept | Upload):
        made = arrivals.recipe() if isinstance(arrivals, Kept) else uploaded_model(arrivals)
        source = made.named("arrivals")
    shares = [exact(level, "a quantile's level") for level in cells(levels)]
    made = library("Queue").call(source, service.recipe(), load=load or None).named("queue")
    queue, laws, rows = made.value, {}, []
    for done, (name, title) in enumerate(_LAWS.items()):
        progress(title.lower(), done / len(_LAWS))
        law = laws[name] = getattr(queue, name)()
        quantiles = [_quantile(law, share) for share in shares]
        rows.append([title, decimal(law.mean()), *quantiles])
    waits = 1 - laws["waiting_time"].mass_at_zero
    yield Headline(
        f"{queue._kendall_notation} queue with load {number(queue.load)} "
        f"and arrival rate {number(queue.arrival_rate)}. A customer has to wait with probability "
        f"{number(waits)}."
    )
    yield PageTable(["", "Mean", *(f"{prose(level)}-quantile" for level in cells(levels))], rows)
    yield Paragraph(
        f"The mean service time is {number(queue.service.mean())}. The sojourn time includes the "
        "service, and the queue length includes the customer who is being served."
    )
    with tempfile.TemporaryDirectory() as folder:
        save_tails(str(path := Path(folder, "tails.png")), laws)
        png = path.read_bytes()
    yield Picture(png, 960)
    yield Exports(made.attribute("waiting_time").call().named("wait").script())


def _quantile(law: ep.ME | ep.MG, share: Expr) -> str:
    if law.discrete:
        return str(law.ppf(share, exact=True))
    return str(law.ppf(share, digits=DEFAULT_DIGITS))
