"""A match for moments that are only known to within a relative distance."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from random import Random
from typing import Any

from flint import arb, fmpq
from sympy import Expr, Rational, S

from exactph.arithmetic.balls import midpoint, working_precision
from exactph.arithmetic.display import Show, brief, counted
from exactph.arithmetic.fields import finished, finished_all, working
from exactph.arithmetic.rationals import from_fmpq, to_fmpq
from exactph.arithmetic.signs import ascending, compare, equal, rounded, sign
from exactph.distributions.base import Distribution
from exactph.errors import UndecidedError
from exactph.forms.finding import Finding
from exactph.forms.question import Question
from exactph.forms.realization import Realization, has_moments
from exactph.forms.verdict import Certificate, Open, Status
from exactph.limits import PHASES
from exactph.matching.chain_descent import Chain, Descent
from exactph.matching.chain_rounding import short_chains, short_transforms, simplified
from exactph.matching.chain_starts import first_starts, further_starts, rational_fit
from exactph.matching.effort import Effort
from exactph.matching.moment_box import Box, box_obstacle, order_for_variance
from exactph.matching.planner import decide, determined, gather
from exactph.matching.units import rational_in_mean_units, rescaled
from exactph.moments.conversions import raw_from_reduced
from exactph.moments.sequence import Moments

# Orders tried above the least possible one; further starts and work for each, at budget 1.
_ORDERS = 12
_STARTS = 12
_WORK = 400_000
# The advice: its widest and narrowest tolerance, the moments it takes on, and its work in all.
_WIDEST, _NARROWEST = Rational(1, 10**3), Rational(1, 10**15)
_ADVISED_MOMENTS = 41
_ADVICE_WORK = 200_000


@dataclass(frozen=True)
class NearRealization(Realization):
    """A distribution whose moments are off by the relative `distance` at most."""

    distance: Expr = S.Zero

    def witness(self) -> Mapping[str, Any]:
        return {**super().witness(), "distance": self.distance}

    def _agrees(self, question: Question) -> bool:
        """Check that no moment is further than `distance`, and that one is that far."""
        own = self.distribution.moments(len(question.moments))
        pairs = zip(own, question.moments, strict=True)
        slack = [
            sign(finished(self.distance * given + side * (found - given)))
            for found, given in pairs
            for side in (1, -1)
        ]
        return (
            min(slack) == 0
            and compare(self.distance, question.tolerance or S.Zero) <= 0
            and has_moments(self.distribution, own)
        )

    def explain(self, show: Show) -> str:
        near = (
            "Its moments are near the given ones, not equal to them: the largest relative "
            f"distance is {show(self.distance)}."
        )
        return f"{near if self.distance != 0 else 'Its moments are the given ones.'}\n{super().explain(show)}"


def _distance(distribution: Distribution, moments: Moments) -> Expr:
    pairs = zip(distribution.moments(len(moments)), moments, strict=True)
    errors = [finished(found / given - 1) for found, given in pairs]
    return max((error * sign(error) for error in errors), key=ascending)


class _Search:
    """Proposals for one question, order by order, and the least distance among the failures."""

    def __init__(self, question: Question) -> None:
        self.question, self.box = question, Box.of(question)
        self.tolerance = to_fmpq(question.tolerance)
        self.least: tuple[fmpq, int] | None = None
        self.work = 0

    def orders(self, refuted: float, most: float) -> list[int]:
        if min(self.box.centres) <= 0 or refuted >= most:
            return []
        lows = (int(refuted) + 1, max(int(refuted) + 1, order_for_variance(self.box)))
        orders = {low + k for low in lows for k in range(_ORDERS)}
        return sorted(order for order in orders if order <= min(most, PHASES.most))

    def _bits(self, order: int) -> int:
        """Normal equations square the condition, which grows with the spread of the terms."""
        centres, size = self.box.centres, min(order, len(self.box.centres))
        spread = (centres[-1] / centres[1] ** (len(centres) - 1)).ceil().bit_length()
        accuracy = (1 / self.tolerance).ceil().bit_length()
        return 128 + 3 * accuracy + 16 * size + min(2 * spread, 64 * size)

    def at(self, order: int, random: Random | None = None, budget: float = 1) -> Realization | None:
        """Try the first starts, or with `random` the further ones."""
        bits, cyclic = self._bits(order), order == 3 and self.question.family in ("ph", "me")
        with working_precision(bits):
            descent = Descent(self.box, self.tolerance, bits)
            starts = first_starts(descent, order, cyclic)
            if random:
                further = further_starts(descent, order, cyclic, random)
                starts = islice(further, math.ceil(_STARTS * budget) if order > 1 else 0)
            for found in self._proposals(descent, starts, order, _WORK * budget):
                distance = _distance(found.distribution, self.question.moments)
                if compare(distance, self.question.tolerance) <= 0:
                    kind = found.canonical_form, found.discrete, found.markovian
                    return NearRealization(
                        found.construction, "within_tolerance", *kind, distance=distance
                    )
            self.work += descent.work
        return None

    def _proposals(
        self, descent: Descent, starts: Iterator[Chain], order: int, work: float
    ) -> Iterator[Realization]:
        for start in starts:
            trial = descent.fitted(start)
            if trial.distance < descent.tolerance:
                for distribution in short_chains(descent, simplified(descent, trial)):
                    rates = working(distribution._pair.rates)
                    is_cf1 = distribution.is_acyclic and rates == sorted(rates)
                    yield Realization.of(distribution, "", form="cf1" if is_cf1 else None)
            reached = midpoint(trial.distance), order
            self.least = min(self.least or reached, reached)
            if descent.work > work:
                break
        family = self.question.family
        if (family == "me" or (family, order) == ("ph", 3)) and (
            fit := rational_fit(descent, order)
        ):
            for function in short_transforms(descent, *fit):
                raw = finished_all(raw_from_reduced(working(function.series(2 * order)[1:])))
                found = determined(Question(Moments._of(raw), family, order)).found
                if isinstance(found, Realization) and found.order <= order:
                    yield found

    def lowest(self, orders: list[int], effort: Effort) -> Realization | None:
        """Climb with the first starts, then give the orders below a match the further ones."""
        found, tried = None, []
        for order in orders:
            _report(effort, order, len(tried) / (2 * len(orders)))
            if found := self.at(order):
                break
            tried.append(order)
        for done, order in enumerate(tried):
            if found and found.order <= order:
                break
            _report(effort, order, (1 + done / len(tried)) / 2)
            if lower := self.at(order, Random(f"{effort.seed} {order}"), effort.budget):
                return lower
        return found

    def failure(self) -> Open:
        cause = "Nothing was proved for all moments within the tolerance"
        if self.least is None:
            cause += f", and a match would need over {PHASES.most:,} phases."
        else:
            distance, order = self.least
            cause += (
                f". The least distance reached is about {rounded(from_fmpq(distance), 3)}, "
                f"with {counted(order, 'phase')}."
            )
        return Open("tolerance_search", cause, 0)


def _report(effort: Effort, order: int, share: float) -> None:
    if effort.progress:
        effort.progress(f"near matches with {counted(order, 'phase')}", share)


def _exact_match(question: Question, effort: Effort | None = None) -> Certificate | None:
    """Return a match of the moments themselves; without `effort`, one that needs no search."""
    scaled = None if question.discrete else rational_in_mean_units(question.moments)
    exact = replace(question, moments=scaled or question.moments, tolerance=None)
    found = decide(exact, effort)[0] if effort else gather(exact, [])[0].found
    if found is None or found.status != Status.FEASIBLE or not question.allows(found.order or 0):
        return None
    return rescaled(found, question.moments[0]) if scaled else found


def decide_within(question: Question, effort: Effort) -> tuple[Certificate, Certificate | None]:
    """Return the certificate and, for a match proved minimal, the one against fewer phases."""
    try:
        finding = box_obstacle(question)
        if finding.obstacle and finding.refutes(question):
            return finding.obstacle, None
        finding |= Finding(found=_exact_match(question))
        search = _Search(question)
        orders = search.orders(finding.refuted, min(question.most or math.inf, finding.phases - 1))
        if near := search.lowest(orders, effort):
            finding |= Finding(found=near)
        elif finding.phases > max(orders, default=finding.refuted) + 1 or not finding.found:
            finding |= Finding(found=_exact_match(question, effort))
    except UndecidedError as error:
        return Open.for_precision(error, 0), None
    return (finding.found, finding.floor) if finding.found else (search.failure(), None)


def near_miss(question: Question) -> tuple[int, Expr] | None:
    """Return an order and a power of ten at which `decide_within` succeeds, if one is at hand."""
    if question.law is not None or len(question.moments) > _ADVISED_MOMENTS:
        return None
    refuted = box_obstacle(replace(question, tolerance=_WIDEST)).refuted
    search = _Search(replace(question, tolerance=_NARROWEST))
    for order in search.orders(refuted, question.most or math.inf):
        if found := search.at(order):
            return found.order, _NARROWEST
        if search.work > _ADVICE_WORK:
            break
    if search.least is None:
        return None
    distance, order = search.least
    tolerance = _NARROWEST
    while tolerance < from_fmpq(distance):
        tolerance *= 10
    # These are the very steps that `decide_within` takes, whatever its seed and budget.
    found = (
        _Search(replace(question, tolerance=tolerance)).at(order) if tolerance <= _WIDEST else None
    )
    return (found.order, tolerance) if found else None
