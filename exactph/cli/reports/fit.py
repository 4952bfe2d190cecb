"""A fit as text or JSON on standard output, as a model file, and as a picture."""

from dataclasses import asdict

from exactph.arithmetic.text.display import decimal
from exactph.cli.console import announce
from exactph.cli.reports.verdict import decimal_entries, json_float, json_value, number_style
from exactph.files.documents import to_document
from exactph.files.model import json_text, save
from exactph.fitting.density.discretized_fit import DiscretizedFit
from exactph.fitting.density.result import DensityFit
from exactph.fitting.likelihood.result import Fit


def report_fit(
    fit: Fit | DensityFit | DiscretizedFit,
    digits: int | None,
    exact: bool,
    as_json: bool,
    model: str | None,
    picture: str | None,
) -> None:
    """Print first, so that a file that cannot be written does not cost the fit."""
    message = fit._text(number_style(digits, exact) if exact or digits else decimal, shell=True)
    announce(json_text(_document(fit, message, digits)) if as_json else message, model)
    if model is not None:
        save(fit.distribution, model)
    if picture is not None:
        from exactph.cli.reports.pictures import draw_model

        draw_model(fit, picture)


def _document(
    fit: Fit | DensityFit | DiscretizedFit, message: str, digits: int | None
) -> dict[str, object]:
    found = fit.distribution
    document = _of_samples(fit) if isinstance(fit, Fit) else _of_law(fit)
    document |= {"message": message, "distribution": to_document(found, digits)}
    if digits is not None:
        document["decimal"] = decimal_entries(found, digits)
    return document


def _of_samples(fit: Fit) -> dict[str, object]:
    sample = fit._sample
    return {
        "method": fit.method,
        "form": fit.form,
        **_scores(fit),
        "iterations": fit.iterations,
        "size": _count(fit.size),
        "zeros": _count(sample.zeros),
        "censored": _count(fit.censored),
        "intervals": _count(sample.interval_weights.sum()),
        "moments": fit.moments,
        "ks_distance": fit.ks_distance,
        "moment_errors": [json_float(error) for error in fit.moment_errors],
        "stopped_at_max_order": fit.stopped_at_max_order,
        "mass_at_zero": json_value(fit.distribution.mass_at_zero, None),
        "comparison": [_scores(tried) for tried in fit.comparison],
    }


def _scores(fit: Fit) -> dict[str, object]:
    return {
        "order": fit.order,
        "parameters": fit.parameters,
        **{name: json_float(getattr(fit, name)) for name in ("log_likelihood", "aic", "bic")},
        "converged": bool(fit.converged),
    }


def _of_law(fit: DensityFit | DiscretizedFit) -> dict[str, object]:
    document: dict[str, object] = {
        "law": fit.law.name,
        "order": fit.distribution.order,
        "converged": bool(fit.converged),
        "iterations": fit.iterations,
        "measures": {
            name: json_float(value) if isinstance(value, float) else value
            for name, value in asdict(fit.measures).items()
        },
    }
    if isinstance(fit, DiscretizedFit):
        return document | {"step": json_value(fit.step, None)}
    return document | {
        "measure": fit.measure,
        "distance": json_float(fit.distance),
        "upper_limit": json_float(fit.upper_limit),
        "tail": fit.tail,
    }


def _count(weight: float) -> float:
    return int(weight) if float(weight).is_integer() else float(weight)
