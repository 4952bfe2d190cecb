"""Ball arithmetic at a precision that is passed in and put back."""

import threading
from collections.abc import Iterator

from flint import arb, ctx, fmpq, fmpz

from exactph.arithmetic.numbers.budget import spend

_CONTEXT = threading.RLock()
_PRODUCTS_IN_A_BLOCK = 20


class working_precision:
    """Set FLINT's precision inside a `with` block. It is global, so threads take turns."""

    __slots__ = ("_before", "_bits")

    def __init__(self, bits: int) -> None:
        self._bits = bits

    def __enter__(self) -> None:
        spend("computing with balls", _PRODUCTS_IN_A_BLOCK, self._bits)
        _CONTEXT.acquire()
        self._before = ctx.prec
        try:
            ctx.prec = self._bits
        except BaseException:
            _CONTEXT.release()
            raise

    def __exit__(self, *_: object) -> None:
        ctx.prec = self._before
        _CONTEXT.release()


def precisions(start: int = 64, most: float = float("inf")) -> Iterator[int]:
    """Yield `start`, then its doubles up to the first that reaches `most`."""
    bits = start
    while True:
        yield bits
        if bits >= most:
            return
        bits *= 2


def ball_sign(ball: arb) -> int | None:
    """Return the sign of every point of the ball, or None where they differ."""
    if ball > 0:
        return 1
    if ball < 0:
        return -1
    return 0 if ball.is_zero() else None


def accuracy(ball: arb) -> int:
    """Return how many leading bits are certain: negative if not even the sign is."""
    return ball.rel_accuracy_bits() if ball.is_finite() else -1


def magnitude(ball: arb) -> int:
    """Return an e with |x| < 2^e throughout a finite ball."""
    mantissa, exponent = ball.abs_upper().man_exp()
    return int(exponent) + mantissa.bit_length()


def power_of_two(exponent: int) -> arb:
    return arb((1, exponent))


def midpoint(ball: arb) -> fmpq:
    mantissa, exponent = ball.mid().man_exp()
    scale = fmpz(1) << abs(int(exponent))
    return fmpq(mantissa * scale) if exponent >= 0 else fmpq(mantissa, scale)


def bits_for(digits: int) -> int:
    """Return enough bits to carry this many decimal digits, with guard bits."""
    return digits * 3322 // 1000 + 16
