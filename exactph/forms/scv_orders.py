"""What the least scv implies for the number of phases and for the discretisation step.

Bobbio, Horváth, Scarpa and Telek, "Acyclic discrete phase type distributions", sections 4 and 6.1.
In continuous time the least scv is 1/n at any mean (Aldous and Shepp).
"""

import warnings
from itertools import product

from flint import fmpq
from sympy import Expr, Interval, S, Set

from exactph.aliases import NumberLike
from exactph.arithmetic.algebra.formulas import cancellation_safe
from exactph.arithmetic.numbers.rationals import from_fmpq, to_fmpq
from exactph.arithmetic.numbers.shortest import simplest_between
from exactph.arithmetic.numbers.signs import compare, equal, sign
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.half_units import half_units, looks_rounded
from exactph.arithmetic.text.intake import exact
from exactph.distributions.evaluation.functions import floor
from exactph.errors import ArgumentError, RoundingWarning
from exactph.forms.mdph import lattice_scv, positive
from exactph.limits import whole_number


def crossover_order(
    mean: NumberLike | None = None, *, integer_part: int | None = None
) -> int | None:
    """Return the least order at which a PH can have as low an scv as any DPH of this mean.

    Parameters
    ----------
    mean
        A positive number.
    integer_part
        A whole number, in place of the mean. The result is then the least over all means from that
        number to the next.

    Returns
    -------
    int or None
        The order, or None for a whole mean, where a DPH reaches an scv of 0.

    Raises
    ------
    ExactPHError
        If both arguments or neither are given, or one is out of range.

    Examples
    --------
    >>> crossover_order("9/2"), crossover_order(integer_part=4), crossover_order(4)
    (81, 80, None)
    """
    if (mean is None) == (integer_part is None):
        raise ArgumentError("give either mean or integer_part, and not both")
    if mean is None:
        whole = whole_number(integer_part, "integer_part", least=0)
        return max(4 * whole * (whole + 1), 1)
    least = lattice_scv(positive(mean, "mean"))
    return _ceiling(1 / least) if sign(least) else None


def fewest_phases(
    mean: NumberLike, scv: NumberLike, *, discrete: bool = False, mass_at_zero: bool = False
) -> int | None:
    """Return the least order of a PH, or DPH, with exactly this mean and scv.

    A warning tells where fewer phases lie within the rounding of a decimal or a float.

    Parameters
    ----------
    mean
        A positive number.
    scv
        The squared coefficient of variation, 0 or more.
    discrete
        Whether to ask for a DPH.
    mass_at_zero
        Whether to allow it, which lets one phase reach a high scv, and a DPH have a mean of 1 or
        less.

    Returns
    -------
    int or None
        The order, or None if no order has these values.

    Raises
    ------
    ExactPHError
        If the mean is not positive, or the scv is negative.

    Examples
    --------
    >>> fewest_phases(10, "1/10"), fewest_phases(10, "1/10", discrete=True)
    (10, 5)
    """
    values = positive(mean, "mean"), _scv(scv)
    order = _fewest_phases(*values, discrete, mass_at_zero)
    halves = half_units((mean, scv), values)
    if any(map(looks_rounded, values, halves)):
        nearby = product(*map(_roundings, values, halves))
        orders = (_fewest_phases(m, c, discrete, mass_at_zero) for m, c in nearby if sign(c) >= 0)
        fewer = min(filter(None, orders), default=None)
        if fewer and (order is None or fewer < order):
            law = f"a DPH({fewer})" if discrete else f"an Erlang({fewer})"
            warnings.warn(
                f"a rounding error away lies {law}: to get it, give a fraction such as '1/3'",
                RoundingWarning,
                stacklevel=2,
            )
    return order


def _fewest_phases(mean: Expr, scv: Expr, discrete: bool, mass_at_zero: bool) -> int | None:
    impossible = compare(scv, lattice_scv(mean)) < 0 if discrete else sign(scv) == 0
    if impossible:
        return None
    # An Erlang, or a negative binomial, of n phases has a spread of 1/n.
    spread = scv + 1 / mean if discrete else scv
    if mass_at_zero or equal(spread, S.One):
        return _ceiling(1 / spread)
    if discrete and compare(mean, S.One) <= 0:
        return None
    return max(_ceiling(1 / spread), 2)


def step_bounds(order: int, mean: NumberLike, scv: NumberLike) -> Set:
    """Return the interval of steps on which to fit a DPH of this order to a continuous law.

    Below it the DPH cannot reach the scv. Above it the mean is under `order` - 1 steps, which
    wastes phases; for one phase, it is under one step.

    Parameters
    ----------
    order
        The number of phases.
    mean
        The mean of the continuous law.
    scv
        The squared coefficient of variation, 0 or more.

    Returns
    -------
    sympy.Set
        The steps, in the unit of the mean. It may be empty.

    Raises
    ------
    ExactPHError
        If the order or the mean is not positive, or the scv is negative.

    Notes
    -----
    Every step in the interval up to mean/order reaches the scv. A longer one also needs R (1 - R) /
    m^2 <= scv, where m is the mean in steps and R its fractional part. Bobbio, Horváth, Scarpa and
    Telek print their (24) and (39) as strict inequalities; here equality counts.

    Examples
    --------
    >>> step_bounds(4, 1, "1/25"), step_bounds(4, 1, 2)
    (Interval(21/100, 1/3), Interval.Lopen(0, 1/3))
    """
    order, m1, c2 = whole_number(order, "order"), positive(mean, "mean"), _scv(scv)
    lower, upper = (
        cancellation_safe((S.One / order - c2) * m1),
        cancellation_safe(m1 / max(order - 1, 1)),
    )
    return Interval(lower, upper) if sign(lower) > 0 else Interval.Lopen(0, upper)


def _roundings(value: Expr, half_unit: fmpq) -> list[Expr]:
    """Return the ends of the range that rounds to a value, and the simplest fraction in it."""
    if not half_unit:
        return [value]
    low, high = to_fmpq(value) - half_unit, to_fmpq(value) + half_unit
    return [from_fmpq(each) for each in (low, simplest_between(low, high), high)]


def _ceiling(value: Expr) -> int:
    return -int(floor(-value))


def _scv(value: NumberLike) -> Expr:
    scv = exact(value, "scv")
    if sign(scv) < 0:
        raise ArgumentError(f"scv is {brief(scv)}; it cannot be negative")
    return scv
