"""Least squares for the moments of phases in series, in floats of any precision.

For given rates the moments are linear in the initial vector, so the best one is the point of a
convex hull that is nearest to the origin (Wolfe's algorithm). The rates then take damped
Gauss-Newton steps (variable projection). Nothing here is a proof. The caller sets the precision.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from flint import arb, arb_mat

from exactph.moments.conversions import raw_from_factorial
from exactph.moments.tolerance import Tolerance, diagonal
from exactph.verdicts.moment_box import Box

_STEPS = 40
_DAMPINGS = 5
_CORRECTIONS = 3
_REWEIGHTINGS = 25


@dataclass(frozen=True)
class GroupedChain:
    """Groups of phases in series, each group of one mean time.

    With `loops`, the last phase leads back to the first, that many times on average. The phases
    in `closed` are not entered from outside.
    """

    times: tuple[arb, ...]
    sizes: tuple[int, ...]
    loops: arb | None = None
    closed: frozenset[int] = frozenset()

    @property
    def parameters(self) -> tuple[arb, ...]:
        return self.times if self.loops is None else (*self.times, self.loops)

    def with_parameters(self, values: Sequence[arb]) -> "GroupedChain":
        loops = None if self.loops is None else values[-1]
        return replace(self, times=tuple(values[: len(self.times)]), loops=loops)

    def slowest_first(self) -> "GroupedChain":
        """Sort as in Cumani's form, which can do whatever another order of the phases can."""
        if self.loops is not None or self.closed:
            return self
        times, sizes = zip(*sorted(zip(self.times, self.sizes, strict=True))[::-1], strict=True)
        return GroupedChain(times, sizes)

    def terms(self, count: int) -> list[list[arb]]:
        """Return the reduced moments 0..count from each phase."""
        row, rows = [arb(1)] + [arb(0)] * count, []
        for time, size in zip(self.times[::-1], self.sizes[::-1], strict=True):
            for _ in range(size):
                row = row.copy()
                for k in range(count):
                    row[k + 1] += time * row[k]
                rows.append(row)
        if self.loops is not None:
            lap = row.copy()
            for row in rows:
                for k in range(1, count + 1):
                    row[k] += self.loops * sum(lap[j] * row[k - j] for j in range(1, k + 1))
        return rows[::-1]


@dataclass(frozen=True)
class Trial:
    """A chain with its initial vector, and the relative errors of the moments."""

    chain: GroupedChain
    entry: dict[int, arb]
    columns: list[arb_mat]
    errors: arb_mat

    @property
    def distance(self) -> arb:
        return max(abs(error).mid() for error in self.errors.entries())


def _square(vector: arb_mat) -> arb:
    return (vector.transpose() * vector)[0, 0].mid()


def _stacked(vectors: Iterable[arb_mat]) -> arb_mat:
    return arb_mat([vector.entries() for vector in vectors])


def mixed(columns: Sequence[arb_mat] | dict[int, arb_mat], entry: dict[int, arb]) -> arb_mat:
    first, *others = (columns[k] * p for k, p in entry.items())
    return sum(others, first).mid()


class VariableProjection:
    """The moments to be approached, and a count of the work spent on them."""

    def __init__(self, box: Box, tolerance: Tolerance, bits: int, allowance: float) -> None:
        self.count = count = len(box.centres) - 1
        self.discrete, self.tolerance = box.discrete, arb(tolerance.scale).mid()
        self.work, self._allowance = 0, allowance
        self.terms = [arb(term).mid() for term in box.reduced(box.centres)]
        self._nudge = arb(2) ** (-bits // 2)
        raw = diagonal([arb(math.factorial(k + 1)) for k in range(count)])
        if box.discrete:
            raw = arb_mat([raw_from_factorial(row, step=1) for row in raw.tolist()]).transpose()
        # The errors are `relative` times the reduced moments from order 1, less `target`.
        weights = tolerance.weights(box.centres[1:], bits)
        self.relative = (weights * raw).mid()
        self.target = (weights * arb_mat(count, 1, box.centres[1:])).mid()

    @property
    def is_spent(self) -> bool:
        return self.work > self._allowance

    def allowed(self, time: arb) -> arb:
        """In discrete time no phase is shorter than one step."""
        return max(time.mid(), arb(1)) if self.discrete else time.mid()

    def columns(self, chain: GroupedChain) -> list[arb_mat]:
        """Return the relative errors of the moments from each phase."""
        self.work += (sum(chain.sizes) + 4) * (self.count + 8) * (1 + self.count // 32)
        return [
            self.relative * arb_mat(self.count, 1, row[1:]) - self.target
            for row in chain.terms(self.count)
        ]

    def trial(
        self, chain: GroupedChain, guess: Iterable[int] = (), weights: arb_mat | None = None
    ) -> Trial:
        columns = self.columns(chain)
        points = {
            k: column if weights is None else weights * column
            for k, column in enumerate(columns)
            if k not in chain.closed
        }
        entry = self._nearest(points, [k for k in guess if k in points] or [min(points)])
        return Trial(chain, entry, columns, mixed(columns, entry))

    def _nearest(self, points: dict[int, arb_mat], guess: list[int]) -> dict[int, arb]:
        """Return the weights of the shortest convex combination, starting from some points."""
        entry = best = {k: arb(1) / len(guess) for k in guess}
        everything, places = _stacked(points.values()), list(points)
        for _ in range(2 * min(len(points), self.count) + 2):
            try:
                best = self._on_a_face(points, entry)
            except ZeroDivisionError:
                break
            nearest = mixed(points, best)
            height, place = min(zip((everything * nearest).mid().entries(), places, strict=True))
            is_last = place in best or len(best) > self.count or self.is_spent
            if is_last or not height < _square(nearest):
                break
            entry = best | {place: arb(0)}
        return best

    def _on_a_face(self, points: dict[int, arb_mat], entry: dict[int, arb]) -> dict[int, arb]:
        """Walk towards the nearest point of the affine hull, dropping weights that reach zero."""
        while len(entry) > 1:
            self.work += len(entry) * self.count * (1 + len(entry) // 8)
            rows = arb_mat([[1, *points[k].entries()] for k in entry])
            ones = arb_mat(len(entry), 1, [1] * len(entry))
            solved = (rows * rows.transpose()).solve(ones, algorithm="approx").entries()
            total = sum(solved)
            goal = {k: (value / total).mid() for k, value in zip(entry, solved, strict=True)}
            blocked = [((p / (p - goal[k])).mid(), k) for k, p in entry.items() if not goal[k] > 0]
            if not blocked:
                return goal
            share, gone = min(blocked)
            entry = {k: (p + share * (goal[k] - p)).mid() for k, p in entry.items() if k != gone}
        return dict.fromkeys(entry, arb(1))

    def fitted(self, chain: GroupedChain, guess: Iterable[int] = (), steps: int = _STEPS) -> Trial:
        """Descend to least squares, and go on to the least largest error if that could suffice."""
        weights, shares = diagonal([arb(1)] * self.count), [arb(1) / self.count] * self.count
        best = trial = self._descended(self.trial(chain, guess), weights, steps)
        for _ in range(_REWEIGHTINGS):  # Lawson's iteration: each weighted mean is a lower bound
            errors = [abs(error) for error in trial.errors.entries()]
            bound = sum(s * e * e for s, e in zip(shares, errors, strict=True))
            if best.distance < self.tolerance or self.is_spent or not bound < self.tolerance**2:
                break
            shares = [s * e + self._nudge for s, e in zip(shares, errors, strict=True)]
            total = sum(shares)
            shares = [(share / total).mid() for share in shares]
            weights = diagonal([share.sqrt() for share in shares])
            trial = self._descended(self.trial(trial.chain, trial.entry, weights), weights, 2)
            best = trial if trial.distance < best.distance else best
        return best

    def _descended(self, trial: Trial, weights: arb_mat, steps: int) -> Trial:
        damping, cost = arb(1), _square(weights * trial.errors)
        for _ in range(steps):
            if trial.distance < self.tolerance / 2**20 or self.is_spent:
                break
            slopes, before = self._slopes(trial), cost
            for _ in range(_DAMPINGS):
                chain = self._stepped(trial, slopes, weights, damping * cost)
                moved = self.trial(chain, trial.entry, weights)
                for _ in range(_CORRECTIONS):
                    # A long step leaves a curved valley; short ones find its floor again.
                    if not cost < (risen := _square(weights * moved.errors)):
                        break
                    chain = self._stepped(moved, self._slopes(moved), weights, 64 * damping * risen)
                    moved = self.trial(chain, moved.entry, weights)
                if (lower := _square(weights * moved.errors)) < cost:
                    trial, cost, damping = moved, lower, max(damping / 8, arb(1) / 4)
                    break
                damping *= 8
            if not cost < before * 0.9:
                break
        return trial

    def _slopes(self, trial: Trial) -> dict[int, arb_mat]:
        """Differentiate the errors by the logarithm of each parameter."""
        slopes = {}
        for place, value in enumerate(trial.chain.parameters):
            values = list(trial.chain.parameters)
            values[place] = value * (1 + self._nudge)
            errors = mixed(self.columns(trial.chain.with_parameters(values)), trial.entry)
            slopes[place] = (errors - trial.errors) / self._nudge
        return slopes

    def _stepped(
        self, trial: Trial, slopes: dict[int, arb_mat], weights: arb_mat, damping: arb
    ) -> GroupedChain:
        if not slopes:
            return trial.chain
        first, *others = (trial.columns[k] for k in trial.entry)
        rows = _stacked([*slopes.values(), *(column - first for column in others)]) * weights
        damped = diagonal([damping] * len(slopes) + [arb(0)] * len(others))
        descent = -rows * (weights * trial.errors)
        try:
            step = (rows * rows.transpose() + damped).solve(descent, algorithm="approx").entries()
        except ZeroDivisionError:
            return trial.chain
        values, changes = list(trial.chain.parameters), dict(zip(slopes, step, strict=False))
        if held := [k for k in slopes if self.discrete and values[k] == 1 and changes[k] < 0]:
            free = {k: slope for k, slope in slopes.items() if k not in held}
            return self._stepped(trial, free, weights, damping)
        for place, change in changes.items():
            values[place] = self.allowed(values[place] * max(arb(-2), min(arb(2), change)).exp())
        return trial.chain.with_parameters(values).slowest_first()
