"""A budget for exact arithmetic. It counts products of long numbers, and reads no clock.

Each costly step announces its size beforehand, so one that is too large is never begun.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from exactph.errors import UndecidedError

# Called with a few words on what is being done, and the share of the budget that is spent.
Progress = Callable[[str, float], None]

FRACTION = 20  # the cost of an operation on fractions, in products: it takes a gcd
EXPRESSION = 100  # and of one in sympy

_PRODUCTS = 30_000_000  # of short numbers, in a budget of 1
_REPORTS = 200


class _Spent(Exception):
    """Not an `UndecidedError`, after which many steps would try another way."""


@dataclass
class _Account:
    allowed: float
    progress: Progress | None
    spent: float = 0
    reported: float = -1


_ACCOUNT: ContextVar[_Account | None] = ContextVar("account", default=None)


def spend(step: str, products: float, bits: int) -> None:
    """Count this many products of numbers of `bits` bits, if a budget is in force."""
    if (account := _ACCOUNT.get()) is None:
        return
    account.spent += products * (1 + (min(bits, 1 << 60) / 2048) ** 1.35)
    if account.spent > account.allowed:
        raise _Spent(step, account.spent / _PRODUCTS)
    share = account.spent / account.allowed if account.allowed else 1.0
    if account.progress and share >= account.reported + 1 / _REPORTS:
        account.reported = share
        outer = _ACCOUNT.set(None)  # what the callback computes is not counted
        try:
            account.progress(step, share)
        finally:
            _ACCOUNT.reset(outer)


@contextmanager
def budgeted(budget: float, progress: Progress | None) -> Iterator[None]:
    """Raise `UndecidedError` once the block needs more than `budget` times the usual work."""
    outer = _ACCOUNT.set(_ACCOUNT.get() or _Account(budget * _PRODUCTS, progress))
    try:
        yield
    except _Spent as spent:
        if isinstance(outer.old_value, _Account):
            raise
        step, needed = spent.args
        raise UndecidedError(
            f"the budget of {budget:g} ran out while {step}; give a larger one with budget= "
            f"(--budget), such as {max(10 * budget, 2 * needed, 1):.0f}, or shorter numbers"
        ) from None
    finally:
        _ACCOUNT.reset(outer)
