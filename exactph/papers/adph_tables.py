"""The ADPH paper's tables 1 to 3, which need no fitting."""

from flint import arb, fmpq
from sympy import Interval, Rational, exp

import exactph as ep
from exactph.arithmetic.numbers.balls import working_precision
from exactph.papers.adph import PAPER
from exactph.papers.comparison import CUT_OFF, ROUNDED, Departure, PrintedValue, Rule
from exactph.papers.item import Computed, Item

# The lognormal law L3 has mean 1, and its logarithm has the standard deviation 1/5.
_L3_SCV = exp(Rational(1, 25)) - 1
_LAST_POINT = 16


def _table_1() -> Computed:
    yield "I(m) = 1 to 5", [ep.crossover_order(integer_part=whole) for whole in range(1, 6)]


def _table_2() -> Computed:
    yield "cv2 of L3", _L3_SCV
    for order in (4, 8, 12, 16):
        steps = ep.step_bounds(order, 1, _L3_SCV)
        yield f"n = {order}: lower, upper", (steps.inf, steps.sup)


def _l3_beyond(x: fmpq, power: int = 0) -> arb:
    """Enclose E[X^power; X > x]."""
    sigma = arb(1) / 5
    z = arb(x).log() / sigma + sigma / 2 - power * sigma
    return (power * (power - 1) * sigma**2 / 2).exp() * (z / arb(2).sqrt()).erfc() / 2


def _partial_moment(power: int, per_unit: int, last: int) -> arb:
    """Enclose the sum of i^power p_i up to i = last, with the p_i of (36) at step 1 / per_unit."""
    tails = [arb(1), *(_l3_beyond(fmpq(2 * i + 1, 2 * per_unit)) for i in range(1, last + 1))]
    return sum(i**power * (tails[i - 1] - tails[i]) for i in range(1, last + 1))


def _moment(power: int, per_unit: int) -> arb:
    """Past the last point summed, i is less than twice X in steps, which bounds the rest."""
    rest = (2 * per_unit) ** power * _l3_beyond(fmpq(_LAST_POINT), power)
    return _partial_moment(power, per_unit, _LAST_POINT * per_unit) + rest.union(arb(0))


def _interval(ball: arb) -> Interval:
    ends = ball.lower().man_exp(), ball.upper().man_exp()
    return Interval(*(int(mantissa) * Rational(2) ** int(power) for mantissa, power in ends))


def _table_3() -> Computed:
    for step, per_unit in {"0.1": 10, "0.05": 20, "0.025": 40}.items():
        with working_precision(128):
            first, second = _moment(1, per_unit), _moment(2, per_unit)
            mean, scv = _interval(first), _interval(second / first**2 - 1)
            stopped = _interval(_partial_moment(1, per_unit, 17 * per_unit // 10))
        orders = {ep.fewest_phases(end, _L3_SCV, discrete=True) for end in (mean.inf, mean.sup)}
        yield f"step {step}: mean", mean
        yield f"step {step}: its sum up to x = 1.7", stopped
        yield f"step {step}: cv2", scv
        yield f"step {step}: phases", list(orders)


_TABLE_2 = {
    "cv2 of L3": "0.0408",
    "n = 4: lower, upper": "0.2092, 0.333",
    "n = 8: lower, upper": "0.0842, 0.1429",
    "n = 12: lower, upper": "0.0425, 0.0909",
    "n = 16: lower, upper": "0.0217, 0.0667",
}
_TABLE_3 = {
    "0.1": ("9.9649", "0.04164", "8"),
    "0.05": ("19.9136", "0.04101", "12"),
    "0.025": ("39.8079", "0.04086", "16"),
}
_STOPPED = Departure(
    "The printed means are those of a sum that stops at x = 1.7, as the next row shows. The "
    "printed cv2 and phases are those of the whole law.",
    {"9.9649": "10.0000", "19.9136": "20.0000", "39.8079": "40.0000"},
    rule=ROUNDED,
)

ITEMS = (
    Item(
        "adph-table-1",
        PAPER,
        "table 1",
        "The order at which a CPH is as steady as a DPH",
        _table_1,
        {"I(m) = 1 to 5": PrintedValue("8, 24, 48, 80, 120")},
        "The table needs <= in (24), which is printed with <.",
    ),
    Item(
        "adph-table-2",
        PAPER,
        "table 2",
        "Bounds on the step for a lognormal law",
        _table_2,
        {label: PrintedValue(text, ROUNDED) for label, text in _TABLE_2.items()},
    ),
    Item(
        "adph-table-3",
        PAPER,
        "table 3",
        "That law on a grid, and the phases it needs",
        _table_3,
        {
            f"step {step}: {label}": printed
            for step, (mean, scv, phases) in _TABLE_3.items()
            for label, printed in {
                "mean": PrintedValue(mean, CUT_OFF, _STOPPED),
                "its sum up to x = 1.7": PrintedValue(mean, Rule("within", "1e-4")),
                "cv2": PrintedValue(scv, CUT_OFF),
                "phases": PrintedValue(phases),
            }.items()
        },
        "The law is put on the grid by (36). The paper does not mention the point 1.7, which is "
        "inferred from its three means. Of those sums it cuts the first off and rounds the others.",
    ),
)
