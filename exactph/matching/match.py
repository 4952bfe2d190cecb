"""`match`: check the request, and hand it to the family's procedure."""

from concurrent.futures import Executor
from dataclasses import replace
from typing import Literal, TypeAlias, TypedDict, Unpack, overload

from exactph.aliases import NumberLike, VectorLike
from exactph.distributions.continuous import ME, PH
from exactph.distributions.discrete import DPH
from exactph.effort import Effort, Progress, check_executor, check_progress, checked_budget
from exactph.errors import ArgumentError, NumberError
from exactph.limits import DIGITS, PHASES, whole_number
from exactph.matching.advice import advise, advise_fit, advise_without_method
from exactph.matching.methods import by_method
from exactph.matching.stages import decide, quick_lower_bounds
from exactph.matching.three_moments.adjustment import AdjustedVerdict
from exactph.matching.tolerance.decision import decide_within
from exactph.matching.units import InMeanUnits, rational_in_mean_units, rescaled
from exactph.moments.sequence import Moments
from exactph.moments.tolerance import read_tolerance
from exactph.verdicts.family import Family
from exactph.verdicts.order_bounds import Decision
from exactph.verdicts.problem import FeasibilityProblem
from exactph.verdicts.verdict import Verdict

Order: TypeAlias = int | Literal["any"] | None


class _Options(TypedDict, total=False):
    method: str | None
    adjust: bool
    seed: int
    budget: NumberLike
    progress: Progress | None
    executor: Executor | None


@overload
def match(
    moments: VectorLike,
    family: Literal["aph", "ph"] = ...,
    order: Order = ...,
    tolerance: NumberLike | None = ...,
    digits: int | None = ...,
    **options: Unpack[_Options],
) -> Verdict[PH]: ...


@overload
def match(
    moments: VectorLike,
    family: Literal["adph", "dph"],
    order: Order = ...,
    tolerance: NumberLike | None = ...,
    digits: int | None = ...,
    **options: Unpack[_Options],
) -> Verdict[DPH]: ...


@overload
def match(
    moments: VectorLike,
    family: Literal["me"],
    order: Order = ...,
    tolerance: NumberLike | None = ...,
    digits: int | None = ...,
    **options: Unpack[_Options],
) -> Verdict[ME]: ...


@overload
def match(
    moments: VectorLike,
    family: str,
    order: Order = ...,
    tolerance: NumberLike | None = ...,
    digits: int | None = ...,
    **options: Unpack[_Options],
) -> Verdict[ME | DPH]: ...


def match(
    moments: VectorLike,
    family: str = "aph",
    order: Order = None,
    tolerance: NumberLike | None = None,
    digits: int | None = None,
    *,
    method: str | None = None,
    adjust: bool = False,
    seed: int = 0,
    budget: NumberLike = 1,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Verdict[ME | DPH]:
    """Find a distribution with exactly these raw moments, or prove that there is none.

    Parameters
    ----------
    moments
        A `Moments`, or the raw moments m1, m2, ...
    family
        "aph" (acyclic), "ph" (cycles allowed), "adph" and "dph" (the same in discrete time) or
        "me" (any vector-matrix pair with a non-negative density).
    order
        The most phases allowed: by default N for 2N - 1 moments, and with "any" as many as it
        takes.
    tolerance
        Accept moments within this relative distance, or with "printed" within half a unit of each
        decimal's last place.
    digits
        The significant digits of the message and of `Verdict.decimal`. The verdict stays exact.
    method
        A published matcher for two or three moments, such as "hyperexponential".
    adjust
        Move two or three infeasible moments to the nearest feasible ones.
    seed
        The same seed gives the same result.
    budget
        The searches may do this many times their usual work. 0 turns them off.
    progress
        Called with a few words on the search, and the share of its budget that is spent.
    executor
        A `concurrent.futures.Executor` that shares out the proof of the least order. The result
        is the same without it.

    Returns
    -------
    Verdict
        Feasible with a distribution, infeasible with a certificate, or undecided.

    Raises
    ------
    ExactPHError
        If an argument is wrong or past a limit. Infeasible moments are no error.

    Notes
    -----
    Moments need not be rational. A sympy expression is evaluated at whatever precision the signs
    need, and an mpmath number is taken as exactly its binary value.

    With a whole `order` the search stops at the first match within it, and tries less than with
    "any". A budget of 1 is about 1,500 trials with groups of equal rates, and 48 starts for each
    small order.

    Under a `tolerance`, a match of the moments themselves is preferred if it has no more phases;
    from 1e-3 on, the search for one is cut short once there is a near match. "printed" applies to
    the values as they were given, so to n2 and n3 for normalized moments. A float counts as its
    shortest text, and no float, or decimal of 15 to 17 digits, is taken as more precise than a
    double. Without a tolerance nothing is moved, but the verdict says if a match, or a shorter one,
    lies within the digits given.

    The methods are "two_moments", "hyperexponential", "telek_heindl", "minimal", "erlang_coxian"
    and "erlang_coxian_positive". All but "telek_heindl" choose their own order unless one is given.
    One that needs more phases than allowed is infeasible where a bound proves that, and otherwise
    undecided. "erlang_coxian" alone may return mass at zero. "erlang_coxian_positive" gives the
    result of "minimal" where 1/(n2 - 1) is whole and n3 > 2 n2 - 1.

    `adjust` passes a bound that is not attained by one part in a million, and leaves an impossible
    mean infeasible. With "hyperexponential" it moves to the nearest mixture of exponentials. In
    discrete time it moves a third moment only up to order 2, or at the least variance of an order.

    Examples
    --------
    >>> verdict = match([1, "3/2", 3])
    >>> verdict.status, verdict.minimal, verdict.distribution
    ('feasible', True, PH([1, 0], [[-2, 2], [0, -2]]))
    >>> match([1, "1/2", 3]).reason
    'not_moments'
    """
    problem = _problem(Moments(moments), Family.named(family), order)
    digits = None if digits is None else DIGITS.check(digits, "digits")
    effort = Effort(whole_number(seed, "seed", least=0), checked_budget(budget), progress, executor)
    check_executor(executor)
    check_progress(progress)
    if method is not None or adjust:
        if tolerance is not None:
            raise ArgumentError("tolerance cannot be combined with method or adjust")
        free = order is None and method not in (None, "telek_heindl")
        moved, certificate, lower = by_method(problem.at(None) if free else problem, method, adjust)
        if moved.moments != problem.moments:
            return AdjustedVerdict(
                moved, certificate, lower, digits, _original=problem.moments, _refit=advise_fit
            )
        return Verdict(moved, certificate, lower, digits, advise_without_method, _refit=advise_fit)
    if tolerance is not None:
        problem = replace(problem, tolerance=read_tolerance(tolerance, problem.moments._printed))
    certificate, lower = (decide_within if problem.tolerance else _decide_exactly)(problem, effort)
    return Verdict(
        problem, certificate, lower, digits, advise, _sharpen=quick_lower_bounds, _refit=advise_fit
    )


def _decide_exactly(problem: FeasibilityProblem, effort: Effort) -> Decision:
    scaled = None if problem.discrete else rational_in_mean_units(problem.moments)
    if scaled is None:
        return decide(problem, effort)
    certificate, lower = decide(replace(problem, moments=scaled), effort)
    obstacle = lower.obstacle and InMeanUnits(lower.obstacle)
    return rescaled(certificate, problem.moments[0]), replace(lower, obstacle=obstacle)


def _problem(moments: Moments, family: Family, order: int | str | None) -> FeasibilityProblem:
    for k, value in enumerate(moments, 1):
        if not value.is_Rational and value.free_symbols:
            raise NumberError(f"moment m{k} holds a symbol; give it a value before matching")
    if isinstance(order, str):
        if order != "any":
            raise ArgumentError(f'order must be a whole number or "any", not {order!r}')
        return FeasibilityProblem(moments, family, None)
    most = len(moments) // 2 + 1 if order is None else PHASES.check(order, "order")
    return FeasibilityProblem(moments, family, most)
