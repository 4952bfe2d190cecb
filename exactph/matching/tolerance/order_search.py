"""The search for the lowest order that comes within a tolerance.

Floats of high precision try twelve orders from the least possible one. Where doubles do not serve,
they go on to 16 times as many phases by doubling and bisection. The families with cycles also try a
cycle of three phases, and the rational fit itself.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from random import Random

from flint import fmpq
from sympy import Expr

from exactph.arithmetic.numbers.balls import midpoint, working_precision
from exactph.arithmetic.numbers.domains import to_domain, to_sympy_all
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.signs import equal, rounded
from exactph.arithmetic.text.display import counted
from exactph.effort import Effort
from exactph.errors import UndecidedError
from exactph.limits import PHASES
from exactph.matching.pade_match import pade_match
from exactph.matching.search.cycles import cycles_at_lowest_orders
from exactph.matching.stages import quick_lower_bounds
from exactph.matching.tolerance.certificate import RealizationWithinTolerance
from exactph.matching.tolerance.descent import GroupedChain, Trial, VariableProjection
from exactph.matching.tolerance.obstacles import box_obstacle, order_for_variance
from exactph.matching.tolerance.rounding import short_chains, short_transforms, simplified
from exactph.matching.tolerance.starts import first_starts, further_starts, regrouped, split
from exactph.moments.conversions import raw_from_factorial, raw_from_reduced
from exactph.moments.least_squares import rational_fit
from exactph.moments.sequence import Moments
from exactph.moments.tolerance import Printed
from exactph.realization.certificate import Realization
from exactph.verdicts.certificate import Undecided
from exactph.verdicts.family import Family
from exactph.verdicts.moment_box import Box
from exactph.verdicts.problem import FeasibilityProblem

# Orders tried one by one from the least possible; then by doubling, this many times.
_ORDERS = 12
_DOUBLINGS = 4
# Further starts, and work in the units of `VariableProjection`, for one order at budget 1.
_STARTS = 12
_WORK = 1_000_000
_PINNED_ORDER = 12
# Advice tries the first starts of so many orders, with this work, so every search repeats them.
QUICK_ORDERS = 3
QUICK_WORK = 150_000
WIDEST_ADVISED = fmpq(1, 1000)
# Doubles are tried down to the first of these tolerances, and trusted down to the second.
_NARROWEST = fmpq(1, 10**8)
_WIDE = fmpq(1, 10**4)
_MOMENTS_IN_DOUBLES = 64
_CYCLES = 1 / 8  # of the budget of a search for cycles, for each rounded transform
_SIMPLIFIED = 100  # the most phases times moments of a match from doubles that is simplified


class ToleranceSearch:
    """Proposals for one problem, order by order, and the distances that each order reached."""

    def __init__(self, problem: FeasibilityProblem) -> None:
        self.problem, self.box = problem, Box.of(problem)
        assert problem.tolerance is not None
        self.tolerance = problem.tolerance
        self.reached: dict[int, fmpq] = {}
        self._best: dict[int, GroupedChain] = {}
        self.work = 0

    def orders(self, refuted: float, most: float) -> list[int]:
        """Return the orders to try in turn. The variance guides even where it proves nothing."""
        if min(self.box.centres) <= 0 or refuted >= most:
            return []
        lows = (int(refuted) + 1, max(int(refuted) + 1, order_for_variance(self.box)))
        orders = {low + k for low in lows for k in range(_ORDERS)}
        return sorted(order for order in orders if order <= min(most, PHASES.most))

    def _bits(self, order: int) -> int:
        """Normal equations square the condition, which grows with the spread of the moments."""
        centres, size = self.box.centres, min(order, len(self.box.centres))
        spread = (centres[-1] / centres[1] ** (len(centres) - 1)).ceil().bit_length()
        accuracy = (1 / self.tolerance.scale).ceil().bit_length()
        return 128 + 3 * accuracy + 16 * size + min(2 * spread, 64 * size)

    def at(
        self, order: int, effort: Effort | None = None, work: float = _WORK
    ) -> Realization | None:
        """Try the first starts, which are always the same, or with `effort` the further ones."""
        family, bits = self.problem.family, self._bits(order)
        cyclic = order == 3 and not family.acyclic
        with working_precision(bits):
            descent = VariableProjection(
                self.box, self.tolerance, bits, work * (effort.budget if effort else 1)
            )
            if effort:
                starts = further_starts(descent, order, cyclic, Random(f"{effort.seed} {order}"))
                starts = islice(starts, math.ceil(_STARTS * effort.budget))
                starts = chain(self._neighbours(descent, order), starts)
                proposals = self._chains(descent, starts, order) if order > 1 else iter(())
            else:
                proposals = self._chains(descent, first_starts(descent, order, cyclic), order)
                if not family.acyclic:
                    proposals = chain(proposals, self._transforms(descent, order))
            found = self._accepted(proposals)
        self.work += descent.work
        return found

    def _accepted(self, proposals: Iterator[Realization]) -> Realization | None:
        pinned = filter(None, map(self._pinned, proposals))
        accepted = (RealizationWithinTolerance.within(self.problem, found) for found in pinned)
        return next(filter(None, accepted), None)

    def _in_doubles(self, least: int, most: float, effort: Effort) -> Realization | None:
        """Search without regard to `most`, so that allowing more phases never loses a match."""
        from exactph.matching.tolerance.box_search import BoxSearch

        with working_precision(bits := self._bits(least)):
            descent = VariableProjection(self.box, self.tolerance, bits, _WORK)
            search = BoxSearch(descent, effort)
        matches = list(search.matches(least))
        with working_precision(bits):
            for order, fit in search.nearest.items():
                if order <= most:
                    self.reached[order] = midpoint(descent.tolerance * fit.distance)
            for fit in reversed([fit for fit in matches if fit.groups.order <= most]):
                is_short = fit.groups.order * descent.count <= _SIMPLIFIED
                if found := self._accepted(_rounded(descent, search.trial(fit), is_short)):
                    return found
        return None

    def _neighbours(self, descent: VariableProjection, order: int) -> Iterator[GroupedChain]:
        """Vary the best chains of the orders next to this, and then its own while that pays."""
        for other in (order - 1, order + 1):
            if other in self._best:
                yield from regrouped(self._best[other], order)
        before = math.inf
        while order in self._best and 2 * from_fmpq(self.reached[order]) < before:
            before, best = from_fmpq(self.reached[order]), self._best[order]
            for start in chain(regrouped(best, order), split(best, descent)):
                yield start
                if 4 * from_fmpq(self.reached[order]) < before:
                    break

    def _chains(
        self, descent: VariableProjection, starts: Iterator[GroupedChain], order: int
    ) -> Iterator[Realization]:
        for start in starts:
            trial = descent.fitted(start)
            distance = midpoint(trial.distance)
            if distance <= self.reached.get(order, distance):
                self.reached[order], self._best[order] = distance, trial.chain
            if trial.distance < descent.tolerance:
                yield from _rounded(descent, trial)
            if descent.is_spent:
                break

    def _transforms(self, descent: VariableProjection, order: int) -> Iterator[Realization]:
        """Round a rational fit, and leave it to the exact procedure of the family."""
        fit = rational_fit(descent.terms, descent.relative, order)
        for function in short_transforms(descent, *fit) if fit else ():
            raw = raw_from_reduced(to_domain(function.series(2 * order)[1:]))
            raw = raw_from_factorial(raw, step=1) if self.problem.discrete else raw
            if found := self._realized(to_sympy_all(raw), order):
                yield found

    def _realized(self, raw: tuple[Expr, ...], order: int) -> Realization | None:
        problem = FeasibilityProblem(Moments._of(raw), self.problem.family, order)
        try:
            bounds = pade_match(problem)
            if problem.family.has_cycles and not bounds.settles(problem):
                bounds |= cycles_at_lowest_orders(problem, bounds, Effort(budget=_CYCLES))
        except UndecidedError:
            return None
        found = bounds.found
        return found if isinstance(found, Realization) and found.order <= order else None

    def _pinned(self, found: Realization) -> Realization | None:
        """Give a proposal the values that were printed exactly, such as a mean of 1."""
        if not self.tolerance.has_exact_values:
            return found
        determining = 2 * min(found.order, _PINNED_ORDER) - 1
        law, count = found.distribution, max(determining, len(self.problem.moments))
        own, mean = law.moments(count).raw, self.problem.moments[0]
        if self.tolerance.pinned(own)[0] != own[0] and not found.discrete and mean.is_Rational:
            law = law * (mean / own[0])
            found, own = Realization.of(law, "", form=found.canonical_form), law.moments(count).raw
        pinned = self.tolerance.pinned(own)
        if all(map(equal, pinned, own)):
            return found
        if found.order > _PINNED_ORDER:
            return None
        return self._realized(pinned[: 2 * found.order - 1], found.order)

    def lowest(self, refuted: float, most: float, effort: Effort) -> Realization | None:
        """Search in doubles where they can tell, and below their match in higher precision."""
        scale, family = self.tolerance.scale, self.problem.family
        orders = self.orders(refuted, most)
        if not orders:
            return None
        if not effort.budget or scale < _NARROWEST or len(self.box.centres) > _MOMENTS_IN_DOUBLES:
            return self._among(orders, effort) or self._beyond(orders[-1], most, effort)
        # A wider family repeats the acyclic search, so that it does at least as well.
        least = max(refuted + 1, 1 if family.acyclic else _least_acyclic_order(self.problem))
        near = None
        if least <= min(most, PHASES.most):
            near = self._in_doubles(int(least), most, effort)
        most = near.order - 1 if near else most
        orders = self.orders(refuted, most)
        if scale < _WIDE:
            return self._among(orders, effort) or near
        # What is left are the starts that advice relies on, and the laws that are not acyclic.
        is_advised = scale <= WIDEST_ADVISED or isinstance(self.tolerance, Printed)
        quick = self.orders(least - 1, most)[: QUICK_ORDERS * is_advised]
        others = [] if family.acyclic else orders[: QUICK_ORDERS if family.markovian else None]
        for order in sorted({*quick, *others}):
            _report(effort, order, 1)
            if found := self.at(order, work=QUICK_WORK):
                return found
            if order == 3 and not family.acyclic and (found := self.at(order, effort)):
                return found
        return near

    def _among(self, orders: list[int], effort: Effort) -> Realization | None:
        """Climb with the first starts, then give the orders below a match the further ones."""
        found = None
        for done, order in enumerate(orders):
            _report(effort, order, done / len(orders) / 3)
            if found := self.at(order):
                break
        # More phases can do what fewer can, so descend until two orders running have failed.
        failures = 0
        for done, order in enumerate(reversed(orders)):
            if failures < 2 and not (found and found.order <= order):
                _report(effort, order, (1 + done / len(orders)) / 3)
                lower = self.at(order, effort)
                found, failures = (lower, 0) if lower else (found, failures + 1)
        return found

    def _beyond(self, failed: int, limit: float, effort: Effort) -> Realization | None:
        """Double the order until one works, and then bisect."""
        found, steps, most = None, 0, int(min(limit, PHASES.most, failed << _DOUBLINGS))
        while failed < most and effort.budget:
            order, steps = (failed + most + 1) // 2 if found else min(2 * failed, most), steps + 1
            _report(effort, order, 1 - 1 / (steps + 2))
            if lower := self.at(order) or self.at(order, effort, _WORK / 10):
                found, most = lower, lower.order - 1
            else:
                failed = order
        return found

    def failure(self) -> Undecided:
        cause = "The search found none, and nothing rules out all moments within the tolerance."
        if not self.reached:
            return Undecided(
                "tolerance_search", f"A match would need over {PHASES.most:,} phases.", 0
            )
        order = min(self.reached, key=self.reached.__getitem__)
        least = rounded(from_fmpq(self.reached[order]), 2)
        reached = f"The least distance reached is about {least}, with {counted(order, 'phase')}."
        return Undecided("tolerance_search", f"{cause} {reached}", 0)


def _rounded(
    descent: VariableProjection, trial: Trial, simplify: bool = True
) -> Iterator[Realization]:
    # Pinning a value can push a simplified chain over a border, but not the first one.
    for fit in (simplified(descent, trial), trial) if simplify else (trial,):
        for distribution in short_chains(descent, fit):
            rates = to_domain(distribution._pair.rates)
            is_cf1 = distribution.is_acyclic and rates == sorted(rates)
            yield Realization.of(distribution, "", form="cf1" if is_cf1 else None)


def _least_acyclic_order(problem: FeasibilityProblem) -> float:
    acyclic = replace(problem, family=Family.APH)
    known = box_obstacle(acyclic)
    return (known | quick_lower_bounds(acyclic, known)).refuted + 1


def _report(effort: Effort, order: int, share: float) -> None:
    effort.report(f"near matches with {counted(order, 'phase')}", share)
