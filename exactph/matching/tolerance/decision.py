"""A match for moments that are only known to within a tolerance."""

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
from exactph.matching.least_order.decision import by_branch_and_bound
from exactph.matching.pade_match import pade_match
from exactph.matching.search.decision import search_for_match
from exactph.matching.stages import exact_stages, quick_lower_bounds
from exactph.matching.tolerance.certificate import RealizationWithinTolerance
from exactph.matching.tolerance.descent import GroupedChain, VariableProjection
from exactph.matching.tolerance.obstacles import box_obstacle, order_for_variance
from exactph.matching.tolerance.rounding import short_chains, short_transforms, simplified
from exactph.matching.tolerance.starts import first_starts, further_starts, regrouped, split
from exactph.matching.units import rational_in_mean_units, rescaled
from exactph.moments.conversions import raw_from_reduced
from exactph.moments.least_squares import rational_fit
from exactph.moments.sequence import Moments
from exactph.realization.certificate import Realization
from exactph.verdicts.certificate import Certificate, Status, Undecided
from exactph.verdicts.moment_box import Box
from exactph.verdicts.order_bounds import Decision, OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

# Orders tried one by one from the least possible; then by doubling, this many times.
_ORDERS = 12
_DOUBLINGS = 4
# Further starts, and work in the units of `VariableProjection`, for one order at budget 1.
_STARTS = 12
_WORK = 1_000_000
_PINNED_ORDER = 12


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
                if cyclic or not family.markovian:
                    proposals = chain(proposals, self._transforms(descent, order))
            pinned = filter(None, map(self._pinned, proposals))
            accepted = (RealizationWithinTolerance.within(self.problem, found) for found in pinned)
            found = next(filter(None, accepted), None)
        self.work += descent.work
        return found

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
                # Pinning a value can push a simplified chain over a border, but not the first one.
                fits = simplified(descent, trial), trial
                for distribution in (d for fit in fits for d in short_chains(descent, fit)):
                    rates = to_domain(distribution._pair.rates)
                    is_cf1 = distribution.is_acyclic and rates == sorted(rates)
                    yield Realization.of(distribution, "", form="cf1" if is_cf1 else None)
            if descent.is_spent:
                break

    def _transforms(self, descent: VariableProjection, order: int) -> Iterator[Realization]:
        """Round a rational fit, and leave it to the exact procedure of the family."""
        fit = rational_fit(descent.terms, descent.relative, order)
        for function in short_transforms(descent, *fit) if fit else ():
            raw = to_sympy_all(raw_from_reduced(to_domain(function.series(2 * order)[1:])))
            if found := self._realized(raw, order):
                yield found

    def _realized(self, raw: tuple[Expr, ...], order: int) -> Realization | None:
        try:
            found = pade_match(
                FeasibilityProblem(Moments._of(raw), self.problem.family, order)
            ).found
        except UndecidedError:
            return None
        return found if isinstance(found, Realization) and found.order <= order else None

    def _pinned(self, found: Realization) -> Realization | None:
        """Give a proposal the values that were printed exactly, such as a mean of 1."""
        if not self.tolerance.has_exact_values:
            return found
        law, count = found.distribution, max(2 * found.order - 1, len(self.problem.moments))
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
        """Climb with the first starts, then give the orders below a match the further ones."""
        orders, found = self.orders(refuted, most), None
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
        if found or not orders:
            return found
        return self._beyond(
            orders[-1], int(min(most, PHASES.most, orders[-1] << _DOUBLINGS)), effort
        )

    def _beyond(self, failed: int, most: int, effort: Effort) -> Realization | None:
        """Double the order until one works, and then bisect."""
        found, steps = None, 0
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


def _report(effort: Effort, order: int, share: float) -> None:
    effort.report(f"near matches with {counted(order, 'phase')}", share)


def _exact_match(problem: FeasibilityProblem, effort: Effort | None = None) -> Certificate | None:
    """Return a match of the moments themselves; without `effort`, one that needs no search."""
    scaled = None if problem.discrete else rational_in_mean_units(problem.moments)
    exact = replace(problem, moments=scaled or problem.moments, tolerance=None)
    bounds = exact_stages(exact, effort or Effort())[0]
    if effort and not bounds.settles(exact):
        bounds |= search_for_match(exact, bounds, effort)
    found = bounds.found
    if found is None or found.status != Status.FEASIBLE or not problem.allows(found.order or 0):
        return None
    return rescaled(found, problem.moments[0]) if scaled else found


def decide_within(problem: FeasibilityProblem, effort: Effort) -> Decision:
    """Rule out orders across the tolerance, search the others, and rule out what stays open."""
    try:
        bounds = box_obstacle(problem)
        if not bounds.refutes(problem):
            bounds |= quick_lower_bounds(problem, bounds)
        if bounds.obstacle and bounds.refutes(problem):
            return bounds.obstacle, bounds.lower
        bounds |= OrderBounds(found=_exact_match(problem))
        search, shorter, left = ToleranceSearch(problem), problem, effort
        most = min(problem.max_order or math.inf, bounds.phases - 1)
        if near := search.lowest(bounds.refuted, most, effort):
            bounds |= OrderBounds(found=near)
            shorter, left = problem.at(near.order), replace(effort, budget=effort.budget / 20)
        if bounds.phases > bounds.refuted + 1:  # the exact search may do as well, or better
            bounds = OrderBounds(found=_exact_match(shorter, left)) | bounds
        bounds |= by_branch_and_bound(problem, bounds, effort)
    except UndecidedError as error:
        return Undecided.for_precision(error, 0), OrderBounds()
    refutation = bounds.obstacle if bounds.refutes(problem) else None
    return bounds.found or refutation or search.failure(), bounds.lower
