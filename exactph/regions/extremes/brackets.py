"""The two ends of the next moment, by a search from inside and a proof from outside."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from flint import fmpq
from sympy import Expr, S

from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.shortest import simplest_between
from exactph.distributions.continuous import ME
from exactph.distributions.discrete import DPH
from exactph.effort import Effort
from exactph.matching.stages import decide
from exactph.moments.sequence import Moments
from exactph.regions.extremes.descent import Descent
from exactph.regions.extremes.outer import by_branching, by_stieltjes_bounds
from exactph.regions.extremes.question import LOWER, NextMoment, as_rational, exactly
from exactph.regions.extremes.refinement import exact_member
from exactph.regions.extremes.result import Extreme, Outcome, Structure
from exactph.regions.extremes.unbounded import is_unbounded

_BITS = 128
_CYCLIC_TRIALS = 6


class Reached(NamedTuple):
    """A member, its next normalized moment, and the structure of the extreme that it is next to."""

    law: ME | DPH
    value: Expr
    structure: Structure | None = None


class EndSearch:
    """The search for one end. Every member that it is shown counts, if it lies farther out."""

    def __init__(self, question: NextMoment, digits: int, effort: Effort) -> None:
        self._question, self._digits, self._effort = question, digits, effort
        self.reached: Reached | None = None
        self._descent: Descent | None = None
        self.is_unbounded = False

    def explore(self) -> None:
        """Look for the acyclic member that lies farthest out."""
        question, effort = self._question, self._effort.part(0, 4)
        if not question.suits_doubles:
            return
        self.is_unbounded = question.side != LOWER and is_unbounded(question, effort)
        self._descent = Descent(question, self.is_unbounded)
        self._descent.explore(replace(effort, budget=effort.budget / (1 + 3 * self.is_unbounded)))
        self._make_exact()

    def consider(self, law: ME | DPH, structure: Structure | None = None) -> None:
        given = self._question.problem.moments
        moments = law.moments(len(given) + 1)
        found = Reached(law, moments.normalized[-1], structure)
        if Moments(moments[:-1]) == given and (self.reached is None or self._beats(found)):
            self.reached = found

    def _beats(self, found: Reached) -> bool:
        assert self.reached is not None
        new, old = (as_rational(each.value, _BITS) for each in (found, self.reached))
        return bool(self._question.side * (new - old) > 0)

    def descend_from(self, law: ME | DPH) -> None:
        """Count a member, and start from the times of its phases too."""
        self.consider(law)
        unit, order = from_fmpq(self._question.unit), self._question.order
        rates = [int(law.discrete) - law.matrix[k, k] for k in range(law.order)]
        times = np.array([float(1 / (rate * unit)) for rate in rates if rate.is_positive])
        if self._descent and len(times) and self._descent.improves(np.resize(times, order)):
            self._descent.explore(replace(self._effort.part(0, 4), seed=self._effort.seed + 1))
            self._make_exact()

    def _make_exact(self) -> None:
        if self._descent and self._descent.best:
            digits = 1 if self.is_unbounded else self._digits
            member = exact_member(self._question, self._descent.best, digits, not self.is_unbounded)
            if member:
                self.consider(member.law, member.structure)

    def end(self, width: fmpq) -> Extreme:
        """Prove an outer value, as near to the members found as the width asks."""
        question = self._question
        proved = None if self.is_unbounded else self._proved(width)
        if not (self.is_unbounded or question.problem.acyclic) and self.reached:
            self._widen_family(proved, width)
        law, value, structure = self.reached or (None, None, None)
        outcome: Outcome = "budget" if question.problem.acyclic else "loose"
        if self.is_unbounded:
            outcome = "unbounded"
        elif proved is not None and self.reached and abs(proved / self._value() - 1) <= width:
            outcome = "bracketed"
        outer = S.Infinity if proved is None else from_fmpq(proved)
        return Extreme(outer, value, law, outcome, structure, self._digits)

    def _value(self) -> fmpq:
        assert self.reached is not None
        return as_rational(self.reached.value, _BITS)

    def _proved(self, width: fmpq) -> fmpq | None:
        question, descent = self._question, self._descent
        if self.reached is None:
            last = as_rational([S.One, *question.problem.moments.normalized][-1], _BITS)
            return by_stieltjes_bounds(question, 4 * last, width) if question.side < 0 else None
        known = by_stieltjes_bounds(question, self._value(), width) if question.side < 0 else None
        if descent is None or not question.problem.acyclic:
            return known
        before = descent.best

        def attained() -> fmpq:
            best = descent.best
            if best is None or best is before:
                return self._value()
            return question.normalized(exactly(best.next_term))

        effort = self._effort.span(0.25, 1)
        proved = by_branching(question, descent, attained, known, width, effort)
        if descent.best is not before:
            self._make_exact()
        return proved

    def _widen_family(self, proved: fmpq | None, width: fmpq) -> None:
        """Ask `match` for values farther out, by bisection on the logarithm of the distance."""
        question, start = self._question, self._value()
        near, far = float(width), 1.0 if proved is None else float(abs(proved / start - 1))
        effort = replace(self._effort, budget=self._effort.budget / 4, progress=None)
        trials = round(_CYCLIC_TRIALS * min(self._effort.budget, 3))
        for turn in range(trials if near < far else 0):
            self._effort.span(0.25, 1).report("looking for members with cycles", turn / trials)
            share = (max(near, far / 1000) * far) ** 0.5
            ends = (start * (1 + question.side * exactly(share * k)) for k in (0.99, 1.01))
            given = question.problem.moments
            value = from_fmpq(simplest_between(*sorted(ends)))
            moments = Moments([*given, value * given[0] * given[-1]])
            law = decide(replace(question.problem, moments=moments), effort)[0].distribution
            near, far = (share, far) if law else (near, share)
            if isinstance(law, ME | DPH):
                self.consider(law)
