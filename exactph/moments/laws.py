"""The moments of a law from scipy.stats, from sympy.stats, or of our own."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from sympy import Basic, Expr, Float, S

from exactph.arithmetic.numbers.signs import rounded_rational
from exactph.arithmetic.text.intake import exact
from exactph.errors import ArgumentError, NumberError
from exactph.moments.named_laws import (
    NAMES,
    lacking_moment,
    moved,
    negative_values,
    standard_moments,
)

_DIGITS = 30  # of an irrational moment of a scipy law
_HISTOGRAM_BITS = 46
# The names under which scipy's random variables print, where they are not those of the classic law.
_CLASSIC_NAMES = {
    "exponential": "expon",
    "weibull": "weibull_min",
    "lognormal": "lognorm",
    "chisquared": "chi2",
    "geometric": "geom",
    "binomial": "binom",
    "negativebinomial": "nbinom",
    "triangular": "triang",
}


def law_moments(law: Any, count: int) -> tuple[Expr, ...]:
    """Return the first raw moments of a law on [0, oo).

    A moment that is not exact comes as a sympy `Float` with as many digits as are right.

    >>> from scipy import stats
    >>> law_moments(stats.gamma(3, scale=0.1), 3)
    (3/10, 3/25, 3/50)
    """
    if isinstance(law, Basic):
        from exactph.moments.sympy_laws import sympy_moments

        return sympy_moments(law, count)
    if type(law).__module__.startswith("exactph."):
        model = getattr(law, "distribution", law)
        if callable(getattr(model, "moments", None)):
            return tuple(model.moments(count))
    elif callable(getattr(law, "support", None)) and not isinstance(law, type):
        moments, bits = _scipy_moments(_frozen(law), count)
        return tuple(_rounded(moment, bits) for moment in moments)
    raise ArgumentError(
        "the law must be a distribution of scipy.stats, sympy.stats or exactph, such as "
        f"scipy.stats.gamma(3), not {type(law).__name__}; for data, use Moments.from_samples"
    )


def _rounded(moment: Expr, bits: int | None) -> Expr:
    if bits is None and moment.is_Rational:
        return moment
    near = moment if moment.is_Rational else rounded_rational(moment, _DIGITS + 5)
    return Float(near, _DIGITS) if bits is None else Float(near, precision=bits)


def _frozen(law: Any) -> Any:
    if not hasattr(law, "freeze"):
        return law
    if law.numargs:
        raise ArgumentError(f"{law.name} needs its parameters: give {law.name}({law.shapes})")
    return law.freeze()


def _scipy_moments(law: Any, count: int) -> tuple[list[Expr], int | None]:
    """Return the moments and, unless they are exact, how many of their bits are right."""
    name = _name(law)
    low, high = law.support()
    if getattr(low, "size", 1) != 1:
        raise ArgumentError(f"{name} holds several laws; give each parameter one value")
    if math.isnan(low := low.item() if hasattr(low, "item") else low):
        raise ArgumentError(f"{name} has a parameter out of its range; correct it")
    if low < 0:
        raise negative_values(name)
    if hasattr(law, "components"):
        parts, precisions = zip(*(_scipy_moments(c, count) for c in law.components), strict=True)
        return _mixed(law.weights, parts), min(filter(None, precisions), default=None)
    if found := _closed_form(law, count, name):
        return found
    from exactph.moments.quadrature import ACCURATE_BITS, float_moments

    discrete = _is_discrete(law)
    log_density = law.logpmf if discrete else law.logpdf
    quantile = law.ppf if hasattr(law, "ppf") else law.icdf
    floats = float_moments(log_density, quantile, (float(low), float(high)), count, discrete)
    if len(floats) < count:
        raise lacking_moment(
            name, len(floats) + 1, "is infinite, or cannot be computed to ten digits"
        )
    return [exact(moment) for moment in floats], ACCURATE_BITS


def _name(law: Any) -> str:
    if not hasattr(law, "dist"):
        return " ".join(str(law).split())[:80]
    given = [*map(str, law.args), *(f"{key}={value}" for key, value in law.kwds.items())]
    return f"{law.dist.name}({', '.join(given)[:60]})"


def _is_discrete(law: object) -> bool:
    kinds = {kind.__name__ for kind in type(getattr(law, "dist", law)).__mro__}
    return not kinds.isdisjoint({"rv_discrete", "DiscreteDistribution"})


def _closed_form(law: Any, count: int, name: str) -> tuple[list[Expr], int | None] | None:
    from scipy import stats

    if not hasattr(law, "dist"):
        return _of_random_variable(law, count, name)
    dist, orders, bits = law.dist, range(1, count + 1), None
    names = dist.shapes.replace(",", " ").split() if dist.numargs else []
    given = dict(zip([*names, "loc", "scale"], law.args, strict=False)) | law.kwds
    values = {key: _parameter(value) for key, value in given.items()}
    if None in values.values():
        return None
    shapes = [values[key] for key in names]
    is_standard = type(dist) is type(getattr(stats, dist.name, None))
    if hasattr(dist, "xk"):
        standard = _mixed(dist.pk, [[exact(x) ** k for k in orders] for x in dist.xk])
    elif isinstance(dist, stats.rv_histogram):
        edges = dist._hbins
        bins = [_uniform(a, b, count) for a, b in pairwise(edges)]
        standard = _mixed([b - a for a, b in pairwise(dist.cdf(edges))], bins)
        bits = _HISTOGRAM_BITS
    elif is_standard and dist.name in NAMES:
        standard = standard_moments(dist.name, shapes, count, name)
    else:
        return None
    return moved(standard, values.get("loc", S.Zero), values.get("scale", S.One)), bits


def _parameter(value: object) -> Expr | None:
    """None for one that is no single finite number, such as the open end of a truncation."""
    try:
        return exact(value)
    except NumberError:
        return None


def _of_random_variable(law: Any, count: int, name: str) -> tuple[list[Expr], int | None] | None:
    """Find the classic law behind one of scipy's newer random variables."""
    from scipy import stats

    if type(law).__name__ == "ShiftedScaledDistribution":
        inner = _of_random_variable(law._dist, count, name)
        return inner and (moved(inner[0], exact(law.loc), exact(law.scale)), inner[1])
    if type(law) is getattr(stats, "Uniform", None):
        return _uniform(law.a, law.b, count), None
    printed = str(law).partition("(")[0].lower()
    key = _CLASSIC_NAMES.get(printed, printed)
    if key not in NAMES:
        return None
    dist = getattr(stats, key)
    shapes = [getattr(law, shape, None) for shape in (dist.shapes or "").replace(",", " ").split()]
    if any(shape is None for shape in shapes):
        return None
    classic = dist(*shapes)
    points = classic.ppf([0.1, 0.5, 0.9])
    is_same = abs(law.cdf(points) - classic.cdf(points)).max() < 1e-14
    return _closed_form(classic, count, name) if is_same else None


def _uniform(low: float, high: float, count: int) -> list[Expr]:
    return moved(standard_moments("uniform", [], count), exact(low), exact(high) - exact(low))


def _mixed(weights: Sequence[float], parts: Sequence[Sequence[Expr]]) -> list[Expr]:
    """The weights are scaled to a sum of 1, which floats such as thirds miss."""
    shares = [exact(weight) for weight in weights]
    total = sum(shares)
    return [
        sum(share * moment for share, moment in zip(shares, column, strict=True)) / total
        for column in zip(*parts, strict=True)
    ]
