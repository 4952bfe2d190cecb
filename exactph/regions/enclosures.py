"""The set of the last moment of APH(N) with its ends enclosed, by halving in ball arithmetic.

Every stretch of x is proved feasible or infeasible as a whole, so no piece can be missed.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import sympy
from flint import fmpq
from sympy import Expr, FiniteSet, Float, Interval, S, Set

from exactph.arithmetic.algebra.expansions import with_radicals
from exactph.arithmetic.algebra.roots import exact_root
from exactph.arithmetic.numbers.balls import bits_for, midpoint
from exactph.arithmetic.numbers.decimals import round_rational
from exactph.arithmetic.numbers.isolation import Located
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.shortest import simplest_between
from exactph.arithmetic.numbers.signs import accurate_ball
from exactph.arithmetic.text.display import brief
from exactph.errors import UndecidedError
from exactph.matching.next_moment.acyclic_pencil import AcyclicPencil, bracket, gap_points, identity
from exactph.matching.next_moment.stretches import Stretches

_SPARE_HALVINGS = 200
_MOST_OPEN = 2_000


class _Stretch(NamedTuple):
    """A range of u = 1/x. `inside` is None while it is neither proved feasible nor infeasible."""

    low: fmpq
    high: fmpq
    inside: bool | None


def enclosed_set(pencil: AcyclicPencil, digits: int) -> Set:
    """Return a set that holds every feasible x, and no other but within the digits of an end."""
    pieces: list[Set] = []
    reached = set()
    for k, hopeful in enumerate(pencil.hopeful):
        if hopeful:
            gap = _Gap(pencil, k, digits)
            runs = gap.runs()
            pieces += gap.pieces(runs)
            sides = ((gap.left, runs[0]), (gap.right, runs[-1]))
            reached |= {identity(x) for x, run in sides if x and run.inside is not False}
    lone = [x for x in pencil.coarse if identity(x) not in reached and pencil.holds(x)]
    pieces += [FiniteSet(_exact(x)) for x in lone]
    if len(pieces) <= 1:
        return pieces[0] if pieces else sympy.EmptySet
    return sympy.Union(*pieces, evaluate=False)


class _Gap:
    """The x between two coarse cuts, with positive rates, p_1 and p_N. `right` may be absent."""

    def __init__(self, pencil: AcyclicPencil, index: int, digits: int) -> None:
        self.pencil, self.digits = pencil, digits
        self.left = pencil.coarse[index - 1]
        self.right = pencil.coarse[index] if index < len(pencil.coarse) else None
        # A short rational of the gap is as long as the gap is narrow, or as far out as it lies.
        inner = gap_points(pencil.coarse)[index]
        self.depth = 2 * inner.height_bits() + 32
        self.most = bits_for(digits) + _SPARE_HALVINGS
        while True:
            bits = self.depth + self.most + 32
            self.low = 1 / bracket(self.right, bits)[1] if self.right else fmpq(0)
            self.high = 1 / bracket(self.left, bits)[0]
            if self.high - self.low > self.high / 2**self.depth:
                break
            self.depth *= 2

    def runs(self) -> list[_Stretch]:
        """Halve what is open until only ends are, and list the runs by ascending x."""
        parts = [_Stretch(self.low, self.high, None)]
        for level in range(self.most):
            balls = Stretches(self.pencil.top, self.pencil.bottom, 2 * (self.depth + level) + 256)
            parts = [half for part in parts for half in _halves(part, balls)]
            runs = list(_joined(parts))
            pending = [run for k, run in enumerate(runs) if not self._is_settled(runs, k)]
            if not pending:
                return runs
            if sum(part.inside is None for part in parts) > _MOST_OPEN:
                break
        place = brief(from_fmpq(1 / pending[0].high), self.digits)
        raise UndecidedError(f"the feasible values near {place} could not be enclosed")

    def _is_settled(self, runs: list[_Stretch], k: int) -> bool:
        run = runs[k]
        if run.inside is not None:
            return True
        if (run.high - run.low) * 10 ** (self.digits + 2) > min(run.low, self.high - self.low):
            return False
        beside = _feasible_beside(runs, k)
        if beside < 2 and self._member(run) is not None:
            return True
        ends = (round_rational(1 / u, self.digits) for u in (run.low, run.high))
        return beside == 1 and next(ends) == next(ends)

    def _member(self, run: _Stretch) -> fmpq | None:
        """Look for a feasible rational in a narrow run: a cut, a short x, or x at a short rate."""
        low, high, (start, step) = 1 / run.high, 1 / run.low, self.pencil.bottom
        tries = [x for x in (self.left, self.right) if isinstance(x, fmpq)]
        tries.append(simplest_between(low, high))
        thirds = (self.pencil.form_at(low + k * (high - low) / 3).rates for k in (1, 2))
        a, b = (
            midpoint(accurate_ball(rates[0], self.depth + self.most)) if rates else fmpq(0)
            for rates in thirds
        )
        if a != b:
            rate = simplest_between(min(a, b) - 2 * abs(a - b), max(a, b) + 2 * abs(a - b))
            tries += [-start(rate) / step(rate)] if step(rate) else []
        return next((x for x in tries if low <= x <= high and self._is_on_border(x)), None)

    def _is_on_border(self, x: fmpq) -> bool:
        if not self.pencil.holds(x):
            return False
        return x in (self.left, self.right) or S.Zero in self.pencil.form_at(x).probabilities

    def pieces(self, runs: list[_Stretch]) -> Iterator[Set]:
        for k, run in enumerate(runs):
            if run.inside:
                low, low_open = self._end(runs[k - 1] if k else None, upper=False)
                high, high_open = self._end(runs[k + 1] if runs[k + 1 :] else None, upper=True)
                yield Interval(low, high, low_open, high_open)
            elif run.inside is None and not _feasible_beside(runs, k):
                yield FiniteSet(from_fmpq(self._member(run)))

    def _end(self, run: _Stretch | None, upper: bool) -> tuple[Expr, bool]:
        """Return an end and whether it is open: a cut, a rational, or the far side of its run."""
        if run is None:
            cut = self.right if upper else self.left
            return (_exact(cut), not self.pencil.keeps_degree(cut)) if cut else (S.Infinity, True)
        if (x := self._member(run)) is not None:
            return from_fmpq(x), False
        low, high = 1 / run.high, 1 / run.low
        bits = int((high / (high - low)).ceil()).bit_length() + 16
        outer = high + (high - low) / 64 if upper else low - (high - low) / 64
        return Float(from_fmpq(outer), precision=bits), False


def _halves(part: _Stretch, balls: Stretches) -> Iterator[_Stretch]:
    if part.inside is not None:
        yield part
        return
    middle = (part.low + part.high) / 2
    for low, high in ((middle, part.high), (part.low, middle)):
        signs = set(balls.signs(low, high, (low + high) / 2))
        yield _Stretch(low, high, False if -1 in signs else True if signs == {1} else None)


def _joined(parts: list[_Stretch]) -> Iterator[_Stretch]:
    for inside, group in groupby(parts, lambda part: part.inside):
        run = list(group)
        yield _Stretch(run[-1].low, run[0].high, inside)


def _feasible_beside(runs: list[_Stretch], k: int) -> int:
    return sum(run.inside is True for run in runs[max(k - 1, 0) : k + 2])


def _exact(x: Located) -> Expr:
    return with_radicals(exact_root(x))
