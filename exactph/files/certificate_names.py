"""The names of the records in a saved verdict, and what each stands for.

The keys and the stored fields are the format and never change. The classes and attributes beside
them may be renamed.
"""

from typing import NamedTuple

from exactph.arithmetic.algebra.hankel import Minor
from exactph.arithmetic.algebra.pade import PadeApproximant
from exactph.forms.cf1 import CF1
from exactph.matching.finite_law import FiniteLaw
from exactph.matching.least_order.certificates import AcyclicRefutation, CyclicRefutation
from exactph.matching.least_order.checker import Branch, Leaf
from exactph.matching.next_moment.completion import NoCompletion, NoLastMoment
from exactph.matching.stieltjes import FailedMinor
from exactph.matching.three_moments.hyperexponential import NotHyperexponential
from exactph.matching.three_moments.moment_bounds import BetweenWholeNumbers, OutsideBounds
from exactph.matching.tolerance.certificate import RealizationWithinTolerance
from exactph.matching.tolerance.obstacles import NegativeExpectation, RegularHankel, TooRegular
from exactph.matching.units import InMeanUnits
from exactph.moments.tolerance import Printed, Relative
from exactph.positivity.obstacles import NegativeDensity, SlowWave, UnstablePole, ZeroDensity
from exactph.realization.certificate import Realization
from exactph.realization.dph2 import NotDPH2
from exactph.realization.extra_phases import OneExtraPhaseFails
from exactph.realization.ph3 import NotPH3
from exactph.verdicts import obstacles
from exactph.verdicts.certificate import Undecided
from exactph.verdicts.problem import FeasibilityProblem


class StoredRecord(NamedTuple):
    kind: type
    attributes: dict[str, str]  # by stored field


def _record(kind: type, *alike: str, **renamed: str) -> StoredRecord:
    return StoredRecord(kind, {name: name for name in alike} | renamed)


def _match(kind: type, *alike: str) -> StoredRecord:
    """The distribution of a match is not a field: it is the model of the file."""
    return _record(kind, "form", "allows_mass_at_zero", *alike, reason="method")


RECORDS = {
    "problem": _record(
        FeasibilityProblem, "moments", "family", "max_order", "law", "tolerance", "hyperexponential"
    ),
    "relative": _record(Relative, "distance"),
    "printed": _record(Printed, "view", "values", "half_units"),
    "cf1": _record(CF1, "function", "extra"),
    "approximant": _record(PadeApproximant, "function", "agrees", "length"),
    "minor": _record(Minor, "index", "sign", "terminates"),
    "branch": _record(Branch, "phase", "time"),
    "leaf": _record(Leaf, "weights", "slopes"),
    "match": _match(Realization),
    "match_within_tolerance": _match(RealizationWithinTolerance, "distance"),
    "undecided": _record(Undecided, "cause", "function", reason="code", sound_minors="sound"),
    "in_mean_units": _record(InMeanUnits, "inner"),
    "failed_minor": _record(FailedMinor, "problem", minor="failing"),
    "finite_law": _record(FiniteLaw, "atoms", "values", "minor"),
    "order_too_low": _record(obstacles.OrderTooLow, "discrete", approximant="fit"),
    "infinite_rate": _record(obstacles.InfiniteRate, "form"),
    "complex_rates": _record(obstacles.ComplexRates, "form"),
    "negative_rate": _record(obstacles.NegativeRate, "form"),
    "rate_above_one": _record(obstacles.RateAboveOne, "form"),
    "negative_probability": _record(obstacles.NegativeProbability, "form"),
    "one_extra_phase_fails": _record(OneExtraPhaseFails, "form"),
    "not_dph2": _record(NotDPH2, "form"),
    "not_ph3": _record(NotPH3, "form", "outcome"),
    "unstable_pole": _record(UnstablePole, "form", "discrete"),
    "negative_density": _record(NegativeDensity, "form", "discrete", "point"),
    "zero_density": _record(ZeroDensity, "form", "discrete", "point"),
    "slow_wave": _record(SlowWave, "form", "discrete", "bound"),
    "tree_of_cases": _record(AcyclicRefutation, "refuted", "tree"),
    "cyclic_bound": _record(CyclicRefutation, "refuted", "by_convex_order", "polynomial"),
    "no_completion": _record(NoCompletion),
    "no_last_moment": _record(NoLastMoment, "phases"),
    "between_whole_numbers": _record(BetweenWholeNumbers, "problem"),
    "outside_bounds": _record(OutsideBounds, "problem", "refuted"),
    "not_hyperexponential": _record(NotHyperexponential, "problem"),
    "negative_expectation": _record(NegativeExpectation, "roots", "squared", "highest"),
    "too_regular": _record(TooRegular, "least_order"),
    "regular_hankel": _record(RegularHankel, "vector"),
}

NAME_OF_RECORD = {stored.kind: name for name, stored in RECORDS.items()}
