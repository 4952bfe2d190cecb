"""The conditional absorption times of phases in series, and the way by them to the MDPH.

The time spent in the first i phases, given a start among them, is itself a series. Replacing it by
the MDPH of its mean keeps the mean of the whole and cannot raise its variance.
"""

from itertools import accumulate

from sympy import Expr, S

from exactph.arithmetic.algebra.formulas import cancellation_safe
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.signs import is_zero
from exactph.distributions.discrete import DPH
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.pair import Representation
from exactph.errors import ArgumentError, NumberError
from exactph.forms.mdph import mdph
from exactph.forms.paths import Chain, acyclic_chain, basic_paths
from exactph.limits import DENSE_PHASES


def conditional_times(distribution: Chain) -> tuple[Chain | None, ...]:
    """Return, for i = 1, ..., n, the time to get past phase i given a start in the first i.

    Phases in series are taken as they stand; any other acyclic chain is first written as the CF1 of
    its `basic_paths`.

    Parameters
    ----------
    distribution
        An acyclic `PH` or `DPH` of up to 2,000 phases.

    Returns
    -------
    tuple
        For each phase a distribution of the same class, or None where no start is possible.

    Raises
    ------
    ExactPHError
        If the representation is not an acyclic Markov chain, or symbols leave the order of its
        rates open.

    Examples
    --------
    >>> [time.mean() for time in conditional_times(DPH.cf1(["1/2", "1/2"], ["1/4", "1/2"]))]
    [4, 4]
    """
    series = _series(distribution)

    def first(count: int, entered: Expr) -> Chain:
        alpha = [cancellation_safe(a / entered) for a in series.alpha[:count]]
        return type(distribution)._of(Representation.in_series(alpha, series.rates[:count]))

    return tuple(
        None if is_zero(entered) else first(count, entered)
        for count, entered in enumerate(accumulate(series.alpha), 1)
    )


def mdph_steps(distribution: DPH) -> tuple[DPH, ...]:
    """Turn an acyclic DPH into the MDPH of its order and mean, and return each of the n steps.

    After step i the first i phases are an MDPH, if they can be entered. The mean stays, and the scv
    never rises. Mass at zero stays up to the last step.

    Parameters
    ----------
    distribution
        An acyclic `DPH` of up to 2,000 phases, without symbols.

    Returns
    -------
    tuple of DPH
        The distribution after each step. The last is the `mdph`.

    Raises
    ------
    ExactPHError
        If the distribution is not a DPH, has a cycle, or holds symbols.

    Examples
    --------
    >>> [d.scv() for d in mdph_steps(DPH.cf1([1, 0, 0], ["1/4", "1/2", 1]))]
    [2/7, 12/49, 4/21]
    """
    if not isinstance(distribution, DPH):
        raise ArgumentError(f"a DPH is needed, not {type(distribution).__name__}")
    if distribution._pair.symbols:
        raise NumberError("the shape of an MDPH depends on its mean, so the symbols need values")
    series = _series(distribution)
    steps, time = [], S.Zero
    for count, entered in enumerate(accumulate(series.alpha[:-1]), 1):
        if is_zero(entered):
            steps.append(DPH._of(series))
            continue
        time = to_sympy(time + entered / series.rates[count - 1])
        head = mdph(count, time / entered)._pair
        alpha = [
            *(a if a is S.Zero else cancellation_safe(entered * a) for a in head.alpha),
            *series.alpha[count:],
        ]
        steps.append(DPH._of(Representation.in_series(alpha, head.rates + series.rates[count:])))
    return (*steps, mdph(series.order, distribution.mean()))


def _series(distribution: Distribution) -> Representation:
    pair = acyclic_chain(distribution)._pair
    DENSE_PHASES.check(pair.order, "the order")
    leads_on = all(row.keys() <= {i, i + 1} for i, row in enumerate(pair.rows))
    if leads_on and all(map(is_zero, pair.exits[:-1])):
        return pair
    basic = basic_paths(distribution)
    rates = [pair.rates[i] for i in basic[0].phases]
    return Representation.in_series([path.probability for path in basic], rates)
