"""Balls around alpha exp(T x), or alpha B^k, and around the mass that has ended by then.

For a Markov chain every sum here has terms of one sign, so small values keep their digits.

Each connected part of the chain is taken by a sparse series, by squaring a dense matrix, or by the
modes of an acyclic part, whichever is cheapest.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from flint import arb, arb_mat, arb_poly
from sympy import Expr, S

from exactph.arithmetic.algebra.sparse import reachable, transposed
from exactph.arithmetic.numbers.balls import magnitude, power_of_two, working_precision
from exactph.arithmetic.numbers.budget import spend
from exactph.arithmetic.numbers.enclosure import enclose, enclose_all
from exactph.arithmetic.numbers.signs import is_zero
from exactph.distributions.evaluation.modes import is_line, phase_modes
from exactph.distributions.representation.pair import Representation
from exactph.errors import LimitError, UndecidedError

_MOST_PRODUCTS = 10**9
_FEW_ENTRIES = 8
_FEW_PRODUCTS = 10**5
_LONG_BITS = 1 << 16
_CANCELLING = 20  # what the extra precision of a sum that cancels is taken to cost
_NILPOTENT_COST = 20  # for each phase
_MATRIX_SPEED = 12  # products inside FLINT for the time of one in a Python loop

Vector = dict[int, arb]


@dataclass(frozen=True)
class State:
    """The mass in each phase that may hold any, and the mass that has ended since the start."""

    phases: Vector
    ended: arb


def plain(value: Expr) -> Expr:
    """Write a value that is proved to be zero as 0, which no ball around it would show."""
    try:
        return S.Zero if is_zero(value) else value
    except UndecidedError:
        return value


class Flow:
    """Moves mass through a pair, one connected part at a time."""

    def __init__(self, pair: Representation, discrete: bool) -> None:
        self.pair, self.discrete = pair, discrete
        neighbours = [a.keys() | b for a, b in zip(pair.rows, transposed(pair.rows), strict=True)]
        self._parts: list[_Part] = []
        seen: set[int] = set()
        for i in range(pair.order):
            if i not in seen:
                phases = reachable(neighbours, [i])
                seen |= phases
                self._parts.append(_Part(self, sorted(phases)))

    @cached_property
    def exits(self) -> list[Expr]:
        return [plain(value) for value in self.pair.exits]

    def start(self, bits: int) -> Vector:
        balls = enclose_all(self.pair.alpha, bits)
        return {i: ball for i, ball in enumerate(balls) if not ball.is_zero()}

    def advance(self, start: Vector, time: Expr, bits: int) -> State:
        if time is S.Zero:
            return State(start, arb(0))
        states = [part.advance(start, time, bits) for part in self._parts]
        phases = {i: ball for state in states for i, ball in state.phases.items()}
        with working_precision(bits):
            return State(phases, sum((state.ended for state in states), arb(0)))


class _Part:
    """Connected phases, whose generator is split as A - rate I, with A >= 0 for a chain."""

    def __init__(self, flow: Flow, phases: list[int], rate: Expr | None = None) -> None:
        self._flow, pair = flow, flow.pair
        self.phases, self.discrete = phases, flow.discrete
        self._rates, self._acyclic_order = pair.rates, pair.acyclic_order
        rates = list(dict.fromkeys(pair.rates[i] for i in phases))
        sizes = dict(zip(rates, (ball.mid() for ball in enclose_all(rates, 128)), strict=True))
        self.rate = max(rates, key=sizes.__getitem__) if rate is None else rate
        if self.discrete and not sizes[self.rate] < 1:
            self.rate = S.One
        self.exits = {i: flow.exits[i] for i in phases if flow.exits[i] is not S.Zero}
        self.rows = {i: {**pair.rows[i], i: self.rate - pair.rates[i]} for i in phases}
        for i, row in self.rows.items():
            if row[i] is S.Zero:
                del row[i]
        self.is_nilpotent = rates == [self.rate] and pair.acyclic_order is not None
        self._is_line = is_line(pair, phases)
        self._values = [self.rate, *self.exits.values()]
        self._values += [value for row in self.rows.values() for value in row.values()]

    def advance(self, start: Vector, time: Expr, bits: int) -> State:
        vector = {i: start[i] for i in self.phases if i in start}
        if not vector:
            return State({}, arb(0))
        if self._is_line and len(vector) > _FEW_ENTRIES:
            return self._convolved(vector, time, bits)
        norm = self._norm
        with working_precision(64):
            reach = norm * enclose(time, 64).abs_upper()
        if reach < 1 and not self.discrete and self._sparsest is not self:
            return self._sparsest.advance(vector, time, bits)
        squarings = max(magnitude(reach), time.p.bit_length() if self.discrete else 0, 0)
        bits += squarings + 2 * len(self.phases).bit_length() + 8
        balls = iter(enclose_all(self._values, bits))
        rate, exits = next(balls), {i: next(balls) for i in self.exits}
        rows = {i: {j: next(balls) for j in row} for i, row in self.rows.items()}
        x = enclose(time, bits)
        with working_precision(bits):
            method, products = self._method(time, reach, squarings, bits)
            spend("following the chain", products, bits)
            if method == "modes":
                return self._from_modes(vector, rows, time, x, bits)
            if method == "squaring":
                return self._squared(vector, rows, exits, rate, time, x)
            if self.discrete and self.rate is S.One:
                return _stepped(vector, rows, exits, time.p)
            return self._uniformized(vector, rows, exits, rate, time, x, bits)

    @cached_property
    def _sparsest(self) -> "_Part":
        """Split off the commonest rate. A may turn negative, which a short time does not feel."""
        ((rate, _),) = Counter(self._rates[i] for i in self.phases).most_common(1)
        return self if rate == self.rate else _Part(self._flow, self.phases, rate)

    def _convolved(self, vector: Vector, time: Expr, bits: int) -> State:
        """Along a line, mass spreads from every phase as it does from the first."""
        first = self.advance({self.phases[0]: arb(1)}, time, bits)
        with working_precision(bits + 16):
            entries, spread = (
                arb_poly([masses.get(i, 0) for i in self.phases])
                for masses in (vector, first.phases)
            )
            moved = (entries * spread).coeffs()
            ended = sum(moved[len(self.phases) :], first.ended * sum(vector.values()))
        return State(dict(zip(self.phases, moved, strict=False)), ended)

    @cached_property
    def _norm(self) -> arb:
        """A bound on the absolute row sums of A, with the end as one more phase."""
        balls = iter(enclose_all(self._values, 64))
        rate, exits = next(balls), {i: next(balls) for i in self.exits}
        with working_precision(64):
            sums = [
                sum((abs(next(balls)) for _ in row), abs(exits.get(i, arb(0))))
                for i, row in self.rows.items()
            ]
            return max(ball.abs_upper() for ball in [abs(rate), *sums])

    def _method(self, time: Expr, reach: arb, squarings: int, bits: int) -> tuple[str, float]:
        """Choose a sparse series, squaring a dense matrix, or modes, and estimate the cost.

        Only the modes can cancel, so they must be much the cheapest.
        """
        order = len(self.phases)
        if self.is_nilpotent:
            return "series", _NILPOTENT_COST * order
        terms = 2 * min(float(reach), 1e30) + order + bits / max(4, -magnitude(reach))
        if self.discrete:
            terms = min(time.p, terms if self.rate is not S.One else 1e30)
        costs = {
            "series": terms * (len(self._values) + order),
            "squaring": (order + 1) ** 3 * (squarings + 2 * bits**0.5) / _MATRIX_SPEED,
        }
        # Before that many steps a discrete chain has zeros, which cancelling modes would not show.
        is_late = time.p > order if self.discrete else reach > 1
        affordable = _FEW_PRODUCTS if bits < _LONG_BITS else _MOST_PRODUCTS
        if is_late and min(costs.values()) > affordable and self._forward:
            costs["modes"] = _CANCELLING * self._mode_count
        if min(costs.values()) > _MOST_PRODUCTS:
            raise LimitError(
                f"{order:,} connected phases over so long a time are past the limit of "
                f"{_MOST_PRODUCTS:,} operations on balls"
            )
        method = "series" if reach < 1e-3 else min(costs, key=costs.__getitem__)
        return method, costs[method]

    @cached_property
    def _forward(self) -> list[int]:
        """The phases from first to last, if they are acyclic and their rates rational."""
        if not all(self._rates[i].is_Rational for i in self.phases):
            return []
        return [i for i in reversed(self._acyclic_order or ()) if i in self.rows]

    @cached_property
    def _mode_count(self) -> int:
        """Estimate the modes of all phases: one each until two rates meet, then one per step."""
        depths, mixed = dict.fromkeys(self.phases, 1), set()
        for i in self._forward:
            for j in self.rows[i].keys() - {i}:
                depths[j] = max(depths[j], depths[i] + 1)
                if i in mixed or self._rates[i] != self._rates[j]:
                    mixed.add(j)
        return len(depths) + sum(depths[i] for i in mixed)

    def _from_modes(
        self, vector: Vector, rows: Mapping[int, Vector], time: Expr, x: arb, bits: int
    ) -> State:
        places = {rate: r for r, rate in enumerate({self._rates[i]: None for i in self.phases})}
        rates, stays = enclose_all(places, bits), enclose_all([1 - r for r in places], bits)
        decays = [] if self.discrete else [(-rate * x).exp() for rate in rates]

        @cache
        def mode(r: int, j: int) -> arb:
            if not self.discrete:
                return decays[r] * x**j / arb.fac_ui(j)
            return x.bin(j) * stays[r] ** (time.p - j) if j <= time.p else arb(0)

        forward = [(i, places[self._rates[i]]) for i in self._forward]
        phases = {
            i: sum((value * mode(*key) for key, value in modes.items()), arb(0))
            for i, modes in phase_modes(vector, rows, forward, rates)
        }
        return State(phases, sum(vector.values()) - sum(phases.values()))

    def _uniformized(
        self,
        term: Vector,
        rows: Mapping[int, Vector],
        exits: Vector,
        rate: arb,
        time: Expr,
        x: arb,
        bits: int,
    ) -> State:
        """Sum the Poisson, or binomial, series in A until its tail is below every entry's ulp."""
        stay = enclose(1 - self.rate, bits) if self.discrete else arb(1)
        scale = stay**time.p if self.discrete else (-rate * x).exp()
        mass, sums = sum(term.values()), dict(term)
        ended = ended_sum = arb(0)
        k, small, reached = 0, arb.pos_inf(), -1
        while True:
            weight = (time.p - k if self.discrete else x) / (stay * (k + 1))
            ratio = self._norm * weight
            if weight.is_zero():
                tail = arb(0)
                break
            if not term and ratio > 1:  # most of the mass has ended, so subtracting is safe
                phases = {i: ball * scale for i, ball in sums.items()}
                return State(phases, mass - sum(phases.values()))
            if ratio < 1 and reached == len(sums) + (not ended.is_zero()):
                tail = sum(map(abs, term.values()), abs(ended)) * ratio / (1 - ratio)
                if not tail > small:
                    sizes = [b.abs_upper() for b in (*sums.values(), ended_sum) if not b.is_zero()]
                    small = min(sizes, default=arb(0)) * power_of_two(-bits)
                    if not tail > small:
                        break
            reached = len(sums) + (not ended.is_zero())
            ended = (rate * ended + inner(term, exits)) * weight
            term = {j: ball * weight for j, ball in _product(term, rows).items()}
            for j, ball in term.items():
                sums[j] = sums[j] + ball if j in sums else ball
            ended_sum += ended
            k += 1
        error = arb(0, tail.abs_upper())
        if term and not error.is_zero():
            sums = {i: sums.get(i, 0) + error for i in self.phases}
        return State({i: ball * scale for i, ball in sums.items()}, (ended_sum + error) * scale)

    def _squared(
        self,
        vector: Vector,
        rows: Mapping[int, Vector],
        exits: Vector,
        rate: arb,
        time: Expr,
        x: arb,
    ) -> State:
        end = len(self.phases)
        places = {i: place for place, i in enumerate(self.phases)}
        matrix = arb_mat(end + 1, end + 1)
        diagonal = 1 - rate if self.discrete else -rate
        for i, place in places.items():
            for j, value in rows[i].items():
                matrix[place, places[j]] = value
            matrix[place, place] += diagonal
            matrix[place, end] = exits.get(i, 0)
        result = arb_mat([[*(vector.get(i, 0) for i in self.phases), 0]])
        if self.discrete:
            matrix[end, end] = 1
            for bit in reversed(bin(time.p)[2:]):
                result = result * matrix if bit == "1" else result
                matrix *= matrix
        else:
            result *= (matrix * x).exp()
        return State({i: result[0, place] for i, place in places.items()}, result[0, end])


def _stepped(vector: Vector, rows: Mapping[int, Vector], exits: Vector, steps: int) -> State:
    ended = arb(0)
    while steps and vector:
        ended += inner(vector, exits)
        vector, steps = _product(vector, rows), steps - 1
    return State(vector, ended)


def _product(vector: Vector, rows: Mapping[int, Vector] | Sequence[Vector]) -> Vector:
    result: Vector = {}
    for i, mass in vector.items():
        for j, value in rows[i].items():
            result[j] = result[j] + mass * value if j in result else mass * value
    return result


def inner(first: Vector, second: Vector) -> arb:
    shorter, longer = sorted((first, second), key=len)
    return sum((ball * longer[i] for i, ball in shorter.items() if i in longer), arb(0))
