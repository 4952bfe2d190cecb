"""Matching three moments and a lag-1 correlation with a MAP of at most two phases."""

from sympy import Expr, FiniteSet, S, Set

from exactph.aliases import NumberLike, VectorLike
from exactph.arithmetic.numbers.signs import compare
from exactph.arithmetic.text.display import counted
from exactph.arithmetic.text.intake import exact
from exactph.errors import ArgumentError, UndecidedError
from exactph.moments.sequence import Moments
from exactph.traffic.fitting.map2 import TwoPhaseArrivals
from exactph.traffic.fitting.map2_verdict import MAPVerdict, ends, matched_gaps
from exactph.traffic.map.process import MAP
from exactph.verdicts.certificate import Status


def match_map(moments: VectorLike, correlation: NumberLike) -> MAPVerdict:
    """Find the MAP(2) with three moments and a lag-1 correlation, or prove that there is none.

    A MAP(2) here is irreducible and has at most two phases. No gap between arrivals is zero.

    Parameters
    ----------
    moments
        A `Moments`, or the raw moments m1, m2 and m3 of the gaps.
    correlation
        The correlation of two successive gaps.

    Returns
    -------
    MAPVerdict
        True if it is feasible, and then `process` is the exact `MAP`. It also has `status`,
        `reason` and `verify()`, and prints the answer, its cause and the next step.

    Raises
    ------
    ExactPHError
        If there are not three moments, or a value is not a finite real number.

    Notes
    -----
    The four values fix the process but not its matrices. For rational values the matrices are
    rational, except where the correlations must alternate in sign without dying away. `verify()`
    may be undecided where the moments are transcendental and the correlation is exactly an end of
    its range.

    Examples
    --------
    >>> verdict = match_map(["1/3", "10/33", "58/121"], "20/209")
    >>> verdict.process
    MAP([[-2, 1], [1, -6]], [[1, 0], [0, 5]])
    >>> match_map(["1/3", "10/33", "58/121"], 0.3).reason
    'correlation_too_high'
    """
    given, wanted = _three(moments), exact(correlation, "the correlation")
    try:
        return _decide(given, wanted)
    except UndecidedError:
        return MAPVerdict(given, wanted, "precision")


def correlation_bounds(moments: VectorLike) -> Set:
    """Return the lag-1 correlations of all MAP(2)s whose gaps have three given moments.

    Parameters
    ----------
    moments
        A `Moments`, or the raw moments m1, m2 and m3 of the gaps.

    Returns
    -------
    sympy.Set
        An interval with exact ends, or {0}, or the empty set if no MAP(2) has the moments. The
        upper end is open where the gaps vary more than exponential ones.

    Raises
    ------
    ExactPHError
        If there are not three moments, or one is not a finite real number.
    UndecidedError
        If irrational moments lie on a border, and that cannot be proved.

    Notes
    -----
    The moments of an exponential, or of two exponentials in series, allow only 0. Others with scv <
    1 allow a closed interval around 0. With scv > 1 the range runs from a negative end up to (1 -
    1/scv)/2, which only a chain that never changes its phase would have.

    Examples
    --------
    >>> correlation_bounds([1, 3, 15])
    Interval.Ropen(-1/4, 1/4)
    >>> correlation_bounds([1, 2, 6]), correlation_bounds([1, 2, 7])
    ({0}, EmptySet)
    """
    return _family(_three(moments))[1]


def _three(moments: VectorLike) -> Moments:
    given = Moments(moments)
    if len(given) != 3:
        hint = "; pass the first three, as in m[:3]" if len(given) > 3 else ""
        raise ArgumentError(
            f"a MAP(2) is matched to 3 moments, not to {counted(len(given), 'moment')}{hint}"
        )
    return given


def _family(moments: Moments) -> tuple[TwoPhaseArrivals | None, Set]:
    """Return the processes of two phases, if the gaps need two, and all the correlations."""
    gaps = matched_gaps(moments)
    if gaps.status == Status.INFEASIBLE:
        return None, S.EmptySet
    if gaps.order == 1:
        return None, FiniteSet(0)
    family = TwoPhaseArrivals(moments)
    return family, family.correlations


def _decide(moments: Moments, correlation: Expr) -> MAPVerdict:
    family, bounds = _family(moments)
    if bounds is S.EmptySet:
        return MAPVerdict(moments, correlation, "moments_infeasible")
    low, high, is_open = ends(bounds)
    if compare(correlation, low) < 0:
        return MAPVerdict(moments, correlation, "correlation_too_low", bounds=bounds)
    if compare(correlation, high) >= (0 if is_open else 1):
        return MAPVerdict(moments, correlation, "correlation_too_high", bounds=bounds)
    process = family.process(correlation) if family else MAP.poisson(1 / moments[0])
    return MAPVerdict(moments, correlation, "matched", process)
