"""The exact moments of a random variable of sympy.stats.

Closed forms come first: sympy's own expectation is slow for some laws, and wrong for a few.
"""

import math
from collections.abc import Callable

from sympy import Basic, Dummy, Expr, Float, Integral, Interval, Poly, S, Sum, exp, oo, simplify
from sympy.stats import E, P, density
from sympy.stats.rv import is_random, random_symbols

from exactph.arithmetic.numbers.signs import sign
from exactph.arithmetic.text.intake import exact
from exactph.errors import ArgumentError, NumberError
from exactph.moments.named_laws import lacking_moment, moved, negative_values, standard_moments

# From sympy's parameters to the name in scipy.stats, its shapes, its location and its scale.
_CLASSIC: dict[str, Callable[..., tuple[str, list[Expr], Expr, Expr]]] = {
    "Exponential": lambda rate: ("expon", [], 0, 1 / rate),
    "Gamma": lambda k, theta: ("gamma", [k], 0, theta),
    "GammaInverse": lambda a, b: ("invgamma", [a], 0, b),
    "Uniform": lambda a, b: ("uniform", [], a, b - a),
    "LogNormal": lambda mean, std: ("lognorm", [std], 0, exp(mean)),
    "Weibull": lambda alpha, beta: ("weibull_min", [beta], 0, alpha),
    "Pareto": lambda xm, alpha: ("pareto", [alpha], 0, xm),
    "Lomax": lambda alpha, scale: ("lomax", [alpha], 0, scale),
    "LogLogistic": lambda alpha, beta: ("fisk", [beta], 0, alpha),
    "Frechet": lambda a, s, m: ("invweibull", [a], m, s),
    "Dagum": lambda p, a, b: ("burr", [a, p], 0, b),
    "BetaPrime": lambda a, b: ("betaprime", [a, b], 0, 1),
    "FDistribution": lambda m, n: ("f", [m, n], 0, 1),
    "GaussianInverse": lambda mean, shape: ("invgauss", [mean / shape], 0, shape),
    "Geometric": lambda p: ("geom", [p], 0, 1),
    "Poisson": lambda mean: ("poisson", [mean], 0, 1),
    "YuleSimon": lambda rho: ("yulesimon", [rho], 0, 1),
    "Zeta": lambda s: ("zipf", [s], 0, 1),
}


def sympy_moments(law: Basic, count: int) -> tuple[Expr, ...]:
    name = str(law)[:80]
    if not isinstance(law, Expr) or not is_random(law):
        raise ArgumentError(f"{name} is no random variable; make one with sympy.stats")
    law = law.xreplace({number: exact(number) for number in law.atoms(Float)})
    try:
        if not _has_nonnegative_parts(law) and simplify(P(law < 0)) != 0:
            raise negative_values(name)
        return tuple(_checked(_moment(law, k, name), k, name) for k in range(1, count + 1))
    except (NotImplementedError, TypeError, AttributeError) as error:
        raise ArgumentError(
            f"sympy cannot find the moments of {name} ({error}); give its parameters values, "
            "or use the same law of scipy.stats"
        ) from None


def _has_nonnegative_parts(law: Expr) -> bool:
    """Whether the supports of the variables alone show it. Integrating may take long."""
    signed = {}
    for variable in random_symbols(law):
        support = variable.pspace.distribution.set
        inside = not isinstance(support, set) and support.is_subset(Interval(0, oo))
        signed[variable] = Dummy(nonnegative=True) if inside else Dummy(real=True)
    return bool(law.xreplace(signed).is_nonnegative)


def _moment(law: Expr, k: int, name: str) -> Expr:
    """Variables are independent, unless one is a parameter of another."""
    variables = random_symbols(law)
    symbols = {variable: Dummy(real=True) for variable in variables}
    power = law.xreplace(symbols) ** k
    if any(is_random(part) for v in variables for part in v.pspace.distribution.args):
        return simplify(E(law**k))
    if not power.is_polynomial(*symbols.values()):
        if not all(variable.pspace.is_Continuous for variable in variables):
            return simplify(E(law**k))
        for variable, x in symbols.items():
            power = Integral(power * density(variable)(x), (x, variable.pspace.distribution.set))
        return simplify(power.doit())
    terms = Poly(power, *symbols.values()).terms()
    try:
        return sum(c * math.prod(map(_power_mean, symbols, powers)) for powers, c in terms)
    except ArgumentError:
        raise lacking_moment(name, k) from None


def _power_mean(variable: Expr, k: int) -> Expr:
    distribution = variable.pspace.distribution
    classic = _CLASSIC.get(type(distribution).__name__.removesuffix("Distribution"))
    if k == 0:
        return S.One
    if classic is None:
        return simplify(E(variable**k))
    key, shapes, loc, scale = classic(*distribution.args)
    return moved(standard_moments(key, shapes, k), loc, scale)[-1]


def _checked(moment: Expr, k: int, name: str) -> Expr:
    """A negative value is the analytic continuation of an integral that diverges."""
    unknown = lacking_moment(name, k, "is infinite, or has no closed form that sympy finds")
    if moment.has(Integral, Sum):
        raise unknown
    try:
        value = exact(moment, symbols=True)
    except NumberError:
        raise unknown from None
    if not value.free_symbols and sign(value) < 0:
        raise lacking_moment(name, k)
    return value
