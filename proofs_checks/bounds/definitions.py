"""Normalized moments, and the bounds on n3 as Bobbio, Horváth and Telek state them."""

from sympy import Matrix, Rational, factorial, ones, sqrt


def normalized(m1, m2, m3):
    return m2 / m1**2, m3 / (m1 * m2)


def normalized_moments(alpha, T):
    times = (-T).inv()
    return normalized(*(factorial(k) * (alpha * times**k * ones(T.rows, 1))[0] for k in (1, 2, 3)))


def series(alpha, rates):
    """Return the pair that passes through the phases in turn, from the one it starts in."""
    n = len(rates)
    return Matrix([alpha]), Matrix(n, n, lambda i, j: rates[i] * (int(j == i + 1) - int(j == i)))


def erlang_then_exponential(n, p, a, mean=1):
    """Return n2, n3 of an exponential after, with probability p, an Erlang(n-1) of mean a."""
    e1, e2, e3 = p * a, p * a**2 * n / (n - 1), p * a**3 * n * (n + 1) / (n - 1) ** 2
    return normalized(
        e1 + mean,
        e2 + 2 * e1 * mean + 2 * mean**2,
        e3 + 3 * e2 * mean + 6 * e1 * mean**2 + 6 * mean**3,
    )


def junction(n):
    return Rational(n + 4, n + 1)


def lower_parameters(n, n2, first_root, second_root):
    """Return p and a, given sqrt((4(n+1) - 3 n n2)/(n+1)) and a way to take the second root."""
    p = (n + 1) * (n2 - 2) / (3 * n2 * (n - 1)) * (-2 / first_root - 1)
    return p, (n2 - 2) / (p * (1 - n2) + second_root(p, p**2 + p * n * (n2 - 2) / (n - 1)))


def curved_lower(n, p, a):
    first = ((3 + a) * (n - 1) + 2 * a) / ((n - 1) * (1 + a * p))
    return first - 2 * a * (n + 1) / (2 * (n - 1) + a * p * (n * a + 2 * n - 2))


def short_lower(n, n2):
    """Return the curved lower bound as (u, w, r), for u + w sqrt(r)."""
    factor = 2 * (n + 1) * (2 - n2) / (n * n2)
    return 3 - 2 * factor, factor, 4 - 3 * n * n2 / (n + 1)


def upper(n, n2):
    """Return the upper bound as (u, w, r), for u + w sqrt(r)."""
    plain, factor = (n + 2) * (3 * n * n2 - 2 * n - 2), 2 * (n - 2) * (n * n2 - n - 1)
    return plain / (n**2 * n2), factor / (n**2 * n2), 1 + n * (n2 - 2) / (n - 1)


def value(surd):
    return surd[0] + surd[1] * sqrt(surd[2])


def side(n3, surd):
    """Return a rational with the sign of n3 - (u + w sqrt(r)), where w >= 0."""
    u, w, r = surd
    return n3 - u if n3 < u else (n3 - u) ** 2 - w**2 * r
