"""The answer on samples: a fit, its scores, and the fit drawn over them."""

from exactph.app.answers.inputs import Reading, Upload, uploaded_samples
from exactph.app.answers.recipes import library
from exactph.app.answers.typesetting import entries, exports, pictures
from exactph.app.answers.verdicts import closeness
from exactph.app.answers.wording import FIT_METHODS, offer, prose, remark
from exactph.app.blocks import Answer, Group, Headline, PageTable, Paragraph
from exactph.effort import Progress
from exactph.fitting.report import ending


def fit_answer(
    progress: Progress,
    file: Upload | None,
    reading: Reading | None,
    method: str,
    **options: int | None,
) -> Answer:
    if file is None:
        yield Paragraph("Until you upload a file, the data are draws from two Erlang laws, mixed.")
        source = library("PH.hyper_erlang").call(["1/2", "1/2"], [1, 4], [3, 2])
        samples = source.attribute("rvs").call(2000, 0).named("samples")
    else:
        progress("reading the file", 0)
        remarks: list[str] = []
        samples = uploaded_samples(file, reading or Reading(), remarks.append)
        yield from map(remark, remarks)
    made = library("fit").call(samples, method, **options, progress=progress).named("fit")
    fit, law = made.value, made.value.distribution
    kept = f" It keeps the first {fit.moments} moments exactly." if fit.moments else ""
    yield Headline(
        f"Fitted {type(law).__name__}({law.order}) to {fit.size:,.10g} observations, by the "
        f"method {FIT_METHODS[method]}.{kept.replace('first 1 moments', 'mean')}"
    )
    if fit.history and not fit.converged:
        yield Paragraph(prose(f"{ending(fit.converged, fit.iterations)}."))
    scores = {"Log-likelihood": fit.log_likelihood, "AIC": fit.aic, "BIC": fit.bic}
    figures = {name: f"{score:,.3f}" for name, score in scores.items()} | closeness(fit._goodness)
    yield PageTable(list(figures), [list(figures.values())])
    yield from (offer(advice, as_text=("method",)) for advice in fit._advice())
    yield from entries(law)
    yield from pictures(law, fit)
    if fit.comparison:
        rows = [
            [
                f"**{each.order}, chosen**" if each.distribution is law else str(each.order),
                str(each.parameters),
                f"{each.log_likelihood:,.3f}",
                f"{each.bic:,.3f}",
            ]
            for each in fit.comparison
        ]
        table = PageTable(["Phases", "Parameters", "Log-likelihood", "BIC"], rows)
        yield Group([table], "The orders that were compared")
    yield exports(made.attribute("distribution").named("d"))
