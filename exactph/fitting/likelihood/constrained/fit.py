"""An estimator that keeps moments: climb from the free fit, and make the best result exact."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from math import log

import numpy as np
from sympy import Expr

from exactph.arithmetic.text.display import counted
from exactph.distributions.continuous import ME, PH
from exactph.distributions.discrete import DPH
from exactph.errors import ArgumentError, UndecidedError
from exactph.fitting.estimate import Estimate, Settings
from exactph.fitting.likelihood.constrained import scores, starts
from exactph.fitting.likelihood.constrained.ascent import ConstrainedRun, climb
from exactph.fitting.likelihood.constrained.chain import TiedChain
from exactph.fitting.likelihood.constrained.rounding import exact_law
from exactph.fitting.likelihood.hyper_erlang import searched_branches
from exactph.fitting.sample import Sample
from exactph.matching.match import match
from exactph.moments.sequence import Moments
from exactph.verdicts.family import Family
from exactph.verdicts.problem import FeasibilityProblem
from exactph.verdicts.verdict import Verdict

_FAMILIES = {"adph": Family.ADPH, "ph": Family.PH, "ph3": Family.PH}
_SMALL_LOSS = 1e-3  # per observation, at which no other start is tried


class KeptMoments:
    """The moments of the positive part of a sample, and the method whose laws must have them."""

    def __init__(
        self, moments: Iterable[Expr], positive: Expr, method: str, sample: Sample
    ) -> None:
        family = _FAMILIES.get(method, Family.APH)
        self._problem = FeasibilityProblem(Moments([m / positive for m in moments]), family, None)
        self._method, self._sample = method, sample
        mean = 1 if family.discrete else self._problem.moments[0]
        self._unit, terms = float(mean), self._problem.series.terms
        self._terms = np.array([float(term / mean**k) for k, term in enumerate(terms)])
        if method == "hyperexponential" and not self._problem.moments._may_be_hyperexponential:
            raise ArgumentError(
                f"no hyperexponential law of any order has {self._these}; "
                "the method hyper_erlang can be less variable"
            )

    @property
    def _these(self) -> str:
        count = len(self._problem.moments)
        these = "mean" if count == 1 else f"first {count} moments"
        if self._sample.zeros:
            return f"the {these} of the sample's positive values"
        return f"the sample's {these}"

    def is_ruled_out(self, order: int) -> bool:
        """Tell whether it is proved without a search that the order is too low."""
        return self._match(order, budget=0).status == "infeasible"

    def _match(self, order: int | None, budget: int = 1) -> Verdict[ME | DPH]:
        problem = self._problem
        return match(problem.moments, problem.family, order or "any", budget=budget)

    def refusal(self, order: int) -> Exception:
        """Say why no fit of up to this order was found."""
        verdict, family = self._match(None), self._problem.family
        least, member = verdict.least_order, family.member(order).partition(" ")[2]
        if least is None:
            return ArgumentError(f"no {family.name} of any order has {self._these}; keep fewer")
        enough = f"{verdict.order:,} suffice" if verdict else "more may be needed"
        if least > order:
            return ArgumentError(
                f"no {member} has {self._these}: at least {counted(least, 'phase')} are needed, "
                f"and {enough}. Raise the order, or keep fewer moments"
            )
        return UndecidedError(
            f"the method {self._method} found no law of {counted(order, 'phase')} with "
            f"{self._these}. Any law needs at least {least:,}, and for the method cf1 {enough}"
        )

    def estimate(self, free: Estimate, settings: Settings) -> Estimate | None:
        """Return the likeliest law found with the moments, of the free fit's order."""
        method, sample, unit, terms = self._method, self._sample, self._unit, self._terms
        chain, order = starts.chain_of(free.distribution, unit), free.distribution.order
        if method in ("hyper_erlang", "hyperexponential"):
            varied = starts.varied_branches(starts.branches_of(chain), terms)
            longest = order if method == "hyper_erlang" else 1
            tried = (TiedChain.of_branches(each) for each in varied if max(each)[0] <= longest)
            found = self._best(tried, scores.branches(sample, unit), free, settings)
            if found or method == "hyperexponential":
                return found and replace(found, form=found.form if free.form else None)
        scorer = (
            scores.discrete_series(sample) if chain.discrete else scores.any_chain(sample, unit)
        )
        if found := self._best(self._chains(chain, settings), scorer, free, settings):
            forms = {"hyper_erlang": "phases in series, as no mixture was found"}
            return replace(found, form=forms.get(method))
        law = self._match(order).distribution
        if not isinstance(law, PH | DPH):
            return None
        matched = [starts.lengthened(starts.chain_of(law, unit), order)]
        if found := self._best(matched, scorer, free, settings):
            return replace(found, form=None)
        return Estimate(law, 2 * law.order - 1, (), False, "only matched to the moments")

    def _chains(self, free: TiedChain, settings: Settings) -> Iterator[TiedChain]:
        method, order = self._method, len(free.alpha)
        if method != "hyper_erlang":
            yield free
        if method in ("cf1", "adph") and order > 1:
            yield starts.with_slow_phase(free, self._terms)
        if method == "adph":
            return
        if method == "hyper_erlang":
            branches = starts.branches_of(free)
        else:
            with np.errstate(all="ignore"):
                found = searched_branches(self._sample, order, replace(settings, progress=None))
            branches = [(k, weight, mean / self._unit) for k, weight, mean in found]
        for varied in islice(
            starts.varied_branches(branches, self._terms), 2 if len(self._terms) < 5 else 6
        ):
            yield starts.in_series(varied)

    def _best(
        self, chains: Iterable[TiedChain], scorer: scores.Scorer, free: Estimate, settings: Settings
    ) -> Estimate | None:
        """Climb from each chain until little is lost against the free fit."""
        order, total, shift = free.distribution.order, self._sample.positive_weight, log(self._unit)
        enough = max(free.history, default=np.inf) / total + shift - _SMALL_LOSS
        climbs: list[ConstrainedRun] = []
        for start in chains:
            settings.report(f"keeping the moments with {counted(order, 'phase')}", 1)
            if run := climb(start, scorer, self._terms, settings):
                climbs.append(run)
                if run.scores[-1] > enough:
                    break
        for chain, values, converged in sorted(climbs, key=lambda run: -run.scores[-1]):
            if law := exact_law(chain, self._problem, self._terms, self._unit):
                history = tuple(total * (value - shift) for value in values)
                parameters = min(len(chain.entered) + int(chain.ties.max()), 2 * law.order - 1)
                shapes = f"shapes {', '.join(map(str, np.bincount(chain.ties)))}"
                return Estimate(law, parameters, history, converged, shapes)
        return None
