"""The report of `exactph queue`, as text or as JSON."""

import math
from collections.abc import Callable, Mapping
from functools import cache

from sympy import Expr, Integer

from exactph.arithmetic.numbers.decimals import round_ball
from exactph.arithmetic.numbers.lazy_reals import ExactReal
from exactph.arithmetic.text.display import DEFAULT_DIGITS, brief
from exactph.cli.reports.verdict import json_value
from exactph.distributions.continuous import ME
from exactph.distributions.discrete import MG
from exactph.distributions.representation.outline import table
from exactph.files.documents import DOUBLE_DIGITS
from exactph.files.model import json_text
from exactph.queues.queue import Queue


def queue_report(
    queue: Queue[ME],
    laws: Mapping[str, ME | MG],
    levels: Mapping[str, Expr],
    digits: int | None,
    as_json: bool,
    floats: bool,
) -> str:
    """Describe a queue by its laws, at quantile levels that are keyed as the user wrote them."""
    quantile = _float_quantile if floats else _quantile
    if as_json:
        document = {
            name: json_value(getattr(queue, name), digits) for name in ("load", "arrival_rate")
        }
        parts = {name: _document(law, levels, digits, quantile) for name, law in laws.items()}
        return json_text(document | parts | {"quantiles_proved": not floats})
    shown = digits or DEFAULT_DIGITS
    rows = [
        [
            name.replace("_", " "),
            brief(law.mean(), shown),
            *(str(quantile(law, level, shown)) for level in levels.values()),
        ]
        for name, law in laws.items()
    ]
    waits = brief(1 - laws["waiting_time"].mass_at_zero, shown)
    return "\n".join(
        [
            queue._heading(digits),
            f"A customer has to wait with probability {waits}.",
            *table(["", "mean", *(f"{text}-quantile" for text in levels)], rows),
            "The sojourn time includes the service, and the length the customer in service.",
            *["The quantiles were found in floats, and their digits are not proved."] * floats,
        ]
    )


def _document(
    law: ME | MG,
    levels: Mapping[str, Expr],
    digits: int | None,
    quantile: Callable[[ME | MG, Expr, int], Expr | str],
) -> dict[str, object]:
    shown = digits or DOUBLE_DIGITS
    return {
        "mean": _json(law.mean(), shown),
        "mass_at_zero": _json(law.mass_at_zero, shown),
        "quantiles": [
            {"q": _json(level, shown), "x": _json(quantile(law, level, shown), shown)}
            for level in levels.values()
        ],
    }


def _json(value: Expr | str, digits: int) -> object:
    """Write a number as other reports do; one without a formula has its digits as its text."""
    if isinstance(value, Expr) and not value.has(ExactReal):
        return json_value(value, digits)
    decimal = value if isinstance(value, str) else brief(value, digits)
    return {"decimal": decimal, "text": f"~{decimal}"}


def _float_quantile(law: ME | MG, level: Expr, _: int) -> Expr | str:
    found = law.ppf(float(level))
    return Integer(int(found)) if float(found).is_integer() else f"{found:#.{DEFAULT_DIGITS}g}"


def _quantile(law: ME | MG, level: Expr, digits: int) -> Expr | str:
    """Return a whole quantile as it is, and the digits of any other. Floats start the search."""
    guess = law.ppf(float(level))
    guess = guess if math.isfinite(guess) else 0
    enclosed = cache(lambda bits: law._evaluator.enclosed("ppf", [level], bits, guess))
    if law.discrete or law._evaluator._edge(level) is not None:
        return enclosed(1)
    return str(round_ball(enclosed, digits))
