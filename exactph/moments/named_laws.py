"""The moments of the standard laws in closed form, under the names and shapes of scipy.stats."""

from collections.abc import Callable, Sequence

from sympy import Expr, Rational, S, bernoulli, exp, factorial, ff, gamma, oo, pi, rf, sqrt, zeta

from exactph.errors import ArgumentError
from exactph.moments.conversions import raw_from_factorial, shifted

# A formula takes the order and the shape parameters, and gives oo for a moment that diverges.
Formula = Callable[..., Expr]


def _below(k: int, bound: Expr, value: Callable[[], Expr]) -> Expr:
    return value() if k < bound else oo


def _beta_prime(k: int, a: Expr, b: Expr) -> Expr:
    return _below(k, b, lambda: rf(a, k) / rf(b - k, k))


def _burr(k: int, c: Expr, d: Expr) -> Expr:
    return _below(k, c, lambda: gamma(d + k / c) * gamma(1 - k / c) / gamma(d))


def _burr12(k: int, c: Expr, d: Expr) -> Expr:
    return _below(k, c * d, lambda: gamma(d - k / c) * gamma(1 + k / c) / gamma(d))


def _generalized_pareto(k: int, c: Expr) -> Expr:
    if c == 0:
        return factorial(k)
    return oo if c * k >= 1 else factorial(k) / (c**k * rf(1 / c - k, k))


def _triangular(k: int, c: Expr) -> Expr:
    return 2 * sum(c**j for j in range(k + 1)) / S((k + 1) * (k + 2))


def _inverse_gaussian(k: int, mu: Expr) -> Expr:
    return mu**k * sum(rf(k - j, 2 * j) / factorial(j) * (mu / 2) ** j for j in range(k))


_RAW: dict[str, Formula] = {
    "expon": factorial,
    "gamma": lambda k, a: rf(a, k),
    "erlang": lambda k, a: rf(a, k),
    "chi2": lambda k, df: 2**k * rf(df / 2, k),
    "uniform": lambda k: Rational(1, k + 1),
    "triang": _triangular,
    "beta": lambda k, a, b: rf(a, k) / rf(a + b, k),
    "arcsine": lambda k: rf(S.Half, k) / factorial(k),
    "powerlaw": lambda k, a: a / (a + k),
    "invgauss": _inverse_gaussian,
    "wald": lambda k: _inverse_gaussian(k, S.One),
    "pareto": lambda k, b: _below(k, b, lambda: b / (b - k)),
    "lomax": lambda k, c: _beta_prime(k, S.One, c),
    "genpareto": _generalized_pareto,
    "betaprime": _beta_prime,
    "f": lambda k, m, n: (n / m) ** k * _beta_prime(k, m / 2, n / 2),
    "invgamma": lambda k, a: _below(k, a, lambda: 1 / rf(a - k, k)),
    "lognorm": lambda k, s: exp((k * s) ** 2 / 2),
    "weibull_min": lambda k, c: gamma(1 + k / c),
    "invweibull": lambda k, c: _below(k, c, lambda: gamma(1 - k / c)),
    "gengamma": lambda k, a, c: gamma(a + k / c) / gamma(a) if a + k / c > 0 else oo,
    "rayleigh": lambda k: sqrt(2) ** k * gamma(1 + Rational(k, 2)),
    "halfnorm": lambda k: sqrt(2) ** k * gamma(Rational(k + 1, 2)) / sqrt(pi),
    "chi": lambda k, df: sqrt(2) ** k * gamma((df + k) / 2) / gamma(df / 2),
    "nakagami": lambda k, nu: gamma(nu + Rational(k, 2)) / (gamma(nu) * sqrt(nu) ** k),
    "fisk": lambda k, c: _burr(k, c, S.One),
    "burr": _burr,
    "burr12": _burr12,
    "randint": lambda k, a, b: (bernoulli(k + 1, b) - bernoulli(k + 1, a)) / ((k + 1) * (b - a)),
    "zipf": lambda k, a: _below(k, a - 1, lambda: zeta(a - k) / zeta(a)),
}

_FACTORIAL: dict[str, Formula] = {
    "bernoulli": lambda k, p: p if k == 1 else S.Zero,
    "binom": lambda k, n, p: ff(n, k) * p**k,
    "poisson": lambda k, mu: mu**k,
    "geom": lambda k, p: factorial(k) * (1 - p) ** (k - 1) / p**k,
    "nbinom": lambda k, n, p: rf(n, k) * (1 / p - 1) ** k,
    "betabinom": lambda k, n, a, b: ff(n, k) * rf(a, k) / rf(a + b, k),
    "betanbinom": lambda k, n, a, b: rf(n, k) * _beta_prime(k, b, a),
    "hypergeom": lambda k, m, n, d: ff(n, k) * ff(d, k) / ff(m, k) if k <= m else S.Zero,
    "yulesimon": lambda k, a: _below(
        k, a, lambda: a * factorial(k - 1) * factorial(k) / ff(a - 1, k)
    ),
}
NAMES = {*_RAW, *_FACTORIAL}


def standard_moments(key: str, shapes: Sequence[Expr], count: int, name: str = "") -> list[Expr]:
    """The raw moments of the law `key` at location 0 and scale 1. `name` is for the error."""
    found = [(_RAW.get(key) or _FACTORIAL[key])(k, *shapes) for k in range(1, count + 1)]
    if oo in found:
        raise lacking_moment(name, found.index(oo) + 1)
    return found if key in _RAW else raw_from_factorial(found)


def moved(moments: Sequence[Expr], loc: Expr, scale: Expr) -> list[Expr]:
    """The moments of loc + scale X."""
    scaled = [moment * scale**k for k, moment in enumerate(moments, 1)]
    return shifted(scaled, loc) if loc else scaled


def negative_values(name: str) -> ArgumentError:
    return ArgumentError(
        f"{name} takes negative values, which no phase-type distribution does; "
        "truncate it at 0, or give its moments yourself"
    )


def lacking_moment(name: str, order: int, fault: str = "is infinite") -> ArgumentError:
    step = f"ask for count={order - 1}, or truncate it" if order > 1 else "truncate it"
    return ArgumentError(f"moment {order} of {name} {fault}; {step}")
