"""The least variable DPH of an order and a mean, which is called the MDPH.

Bobbio, Horváth, Scarpa and Telek, "Acyclic discrete phase type distributions", theorem 2. It holds
for cyclic chains too, and with mass at zero, which a mean below 1 needs and no other gains from.
"""

from sympy import Expr, S

from exactph.aliases import NumberLike
from exactph.arithmetic.algebra.formulas import cancellation_safe
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.signs import compare, sign
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import exact
from exactph.distributions.discrete import DPH
from exactph.distributions.evaluation.functions import floor
from exactph.distributions.representation.pair import Representation
from exactph.distributions.representation.shapes import parallel_erlangs
from exactph.errors import ArgumentError
from exactph.limits import PHASES, whole_number


def min_scv_dph(order: int, mean: NumberLike) -> Expr:
    """Return the least squared coefficient of variation of a DPH of this order and mean.

    This is theorem 2 of Bobbio, Horváth, Scarpa and Telek, "Acyclic discrete phase type
    distributions".

    Parameters
    ----------
    order
        The number of phases.
    mean
        A positive number.

    Returns
    -------
    Expr
        1/order - 1/mean for a mean above the order. Otherwise it is the scv of the law on the two
        whole numbers next to the mean.

    Raises
    ------
    ExactPHError
        If the order is not a positive whole number, or the mean is not positive.

    Examples
    --------
    >>> min_scv_dph(2, "9/2"), min_scv_dph(5, "9/2"), min_scv_dph(5, 4)
    (5/18, 1/81, 0)
    """
    order, m1 = whole_number(order, "order"), positive(mean, "mean")
    if compare(m1, exact(order)) > 0:
        return cancellation_safe(S.One / order - 1 / m1)
    return lattice_scv(m1)


def mdph(order: int, mean: NumberLike) -> DPH:
    """Return the CF1 of exactly `order` phases that attains `min_scv_dph`.

    For a mean above the order it is a negative binomial. Otherwise it lies on the two whole numbers
    next to the mean, one of which is 0 for a mean below 1.

    Parameters
    ----------
    order
        The number of phases.
    mean
        A positive number.

    Returns
    -------
    DPH
        The least variable DPH of this order and mean.

    Raises
    ------
    ExactPHError
        If the order is not a positive whole number, or the mean is not positive.

    Examples
    --------
    >>> mdph(2, "5/4")
    DPH(["1/4", "3/4"], [[0, 1], [0, 0]])
    """
    order, m1 = PHASES.check(order, "order"), positive(mean, "mean")
    if compare(m1, exact(order)) > 0:
        return DPH._of(parallel_erlangs([S.One], [order], [cancellation_safe(order / m1)]))
    whole = int(floor(m1))
    fraction = cancellation_safe(m1 - whole) if compare(m1, exact(whole)) else S.Zero
    masses = {whole: cancellation_safe(1 - fraction), whole + 1: fraction}
    alpha = [masses.get(steps, S.Zero) for steps in range(order, 0, -1)]
    return DPH._of(Representation.in_series(alpha, [S.One] * order))


def lattice_variance(mean: Expr) -> Expr:
    """Return the least variance of a law on whole numbers: that on the two beside its mean."""
    fraction = mean - floor(mean)
    return to_sympy(fraction * (1 - fraction)) if sign(fraction) else S.Zero


def lattice_scv(mean: Expr) -> Expr:
    return cancellation_safe(lattice_variance(mean) / mean**2)


def positive(value: NumberLike, name: str) -> Expr:
    number = exact(value, name)
    if sign(number) <= 0:
        raise ArgumentError(f"{name} is {brief(number)}; it must be positive")
    return number
