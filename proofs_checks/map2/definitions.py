"""A MAP(2) by its definition, and the stated range of its decay."""

from sympy import Matrix, Rational, eye, sqrt

from exactph.arithmetic.numbers.normal_form import tidy


def matrices(switches, arrivals):
    """Return D0 and D1, from the two rates off the diagonal of D0 and the four of D1."""
    d1 = Matrix(2, 2, arrivals)
    up, down = switches
    return Matrix([[-up - sum(d1[0, :]), up], [down, -down - sum(d1[1, :])]]), d1


def statistics(d0, d1):
    """Return the first three moments of a gap, and the correlation of two successive gaps."""
    adjugate = Matrix([[d0[1, 1], -d0[0, 1]], [-d0[1, 0], d0[0, 0]]])
    stays = (adjugate / (d0[0, 1] * d0[1, 0] - d0[0, 0] * d0[1, 1])).applyfunc(tidy)
    chain = (stays * d1).applyfunc(tidy)
    start = Matrix([[chain[1, 0], chain[0, 1]]]) / (chain[1, 0] + chain[0, 1])
    m1, m2, m3, joint = (
        tidy(sum(start * stays * rest))
        for rest in (eye(2), 2 * stays, 6 * stays * stays, chain * stays)
    )
    return [m1, m2, m3], tidy((joint - m1**2) / (m2 - m1**2))


def moments_of(x, y):
    """The moments at mean 1, where the eigenvalues of (-D0)^-1 are x and y."""
    r2 = x + y - x * y
    return [Rational(1), 2 * r2, 6 * ((x + y) * r2 - x * y)]


def correlation_of(x, y, decay):
    h = (x - 1) * (1 - y)
    return decay * h / (1 + 2 * h)


def decays(x, y):
    """The least and the greatest decay; a greatest of 1 is not reached."""
    if x > 1:
        return -min(x + y - 1, (1 - y) / (x - 1)), Rational(1)
    return 1 - x - y, ((sqrt(x * y) - sqrt((1 - x) * (1 - y))) ** 2).expand()
