"""An acyclic PH or DPH as a mixture of its paths, and of basic paths.

Bobbio, Horváth, Scarpa and Telek, "Acyclic discrete phase type distributions", section 3. A rate
is minus a diagonal entry of the generator: in discrete time, the chance of leaving a phase.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, cmp_to_key
from typing import Generic, TypeVar

from sympy import Expr, S

from exactph.arithmetic.algebra.formulas import cancellation_safe
from exactph.arithmetic.algebra.sparse import dot
from exactph.arithmetic.numbers.domains import cancel, to_domain_together, to_sympy
from exactph.arithmetic.numbers.signs import is_zero, known_sign
from exactph.arithmetic.text.display import literal
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.pair import Representation
from exactph.distributions.representation.shapes import first_phase
from exactph.errors import ArgumentError, NumberError
from exactph.limits import DENSE_PHASES

Chain = TypeVar("Chain", bound=Distribution)


@dataclass(frozen=True, repr=False)
class Path(Generic[Chain]):
    """Phases of a chain, numbered from 0, that are passed in turn with this probability."""

    probability: Expr
    phases: tuple[int, ...]
    _chain: Chain

    @cached_property
    def vector(self) -> tuple[int, ...]:
        """For each phase of the chain, from the slowest to the fastest, 1 if it is on the path."""
        passed = set(self.phases)
        return tuple(int(i in passed) for i in _slowest_first(self._chain._pair))

    @cached_property
    def distribution(self) -> Chain:
        """The time that the path takes."""
        rates = [self._chain._pair.rates[i] for i in self.phases]
        return type(self._chain)._of(Representation.in_series(first_phase(len(rates)), rates))

    @cached_property
    def basic_paths(self) -> tuple["Path[Chain]", ...]:
        """The basic paths of the chain, with the probabilities that mix them into this path."""
        return _mixture_for(self.distribution._pair, self._chain)

    def __repr__(self) -> str:
        return f"Path(probability={literal(self.probability)}, phases={self.phases})"


def paths(distribution: Chain) -> Iterator[Path[Chain]]:
    """Yield the paths of positive probability one by one, as there may be 2^n - 1.

    See Bobbio, Horváth, Scarpa and Telek, "Acyclic discrete phase type distributions", section 3.

    Parameters
    ----------
    distribution
        An acyclic `PH` or `DPH`.

    Returns
    -------
    iterator of Path
        Each has its `phases`, `probability`, `distribution` and `basic_paths`. The probabilities
        include the choice of the first phase, and sum to 1 - `mass_at_zero`.

    Raises
    ------
    ExactPHError
        If the representation is not a Markov chain, or has a cycle.

    Notes
    -----
    Phases are numbered from 0. A path's `vector` has 1 or 0 for each phase of the chain, from the
    slowest to the fastest. Entries may be symbols wherever no sorting depends on them.

    Examples
    --------
    >>> from exactph import PH
    >>> list(paths(PH.coxian([3, 2], ["1/4"])))
    [Path(probability="3/4", phases=(0,)), Path(probability="1/4", phases=(0, 1))]
    """
    return _walk(acyclic_chain(distribution))


def basic_paths(distribution: Chain) -> tuple[Path[Chain], ...]:
    """Return the paths through the n, n - 1, ..., 1 fastest phases, weighted to give this law.

    The weights are the initial vector of a CF1 on all the rates of the chain, needed or not.
    See Bobbio, Horváth, Scarpa and Telek, "Acyclic discrete phase type distributions", section 3.

    Parameters
    ----------
    distribution
        An acyclic `PH` or `DPH` of up to 2,000 phases.

    Returns
    -------
    tuple of Path
        The n paths, from the longest to the shortest.

    Raises
    ------
    ExactPHError
        If the representation is not an acyclic Markov chain, or symbols leave the order of its
        rates open.

    Examples
    --------
    >>> from exactph import PH
    >>> basic_paths(PH.hyperexponential(["1/2", "1/2"], [2, 1]))
    (Path(probability="1/4", phases=(1, 0)), Path(probability="3/4", phases=(0,)))
    """
    chain = acyclic_chain(distribution)
    return _mixture_for(chain._pair, chain)


def acyclic_chain(distribution: Chain) -> Chain:
    """Refuse all but an acyclic Markov chain, and drop the arcs that are zero in disguise."""
    if not isinstance(distribution, Distribution):
        raise ArgumentError(f"a PH or a DPH is needed, not {type(distribution).__name__}")
    advice = "canonical() finds an acyclic form if there is one"
    if not distribution.markovian:
        raise ArgumentError(f"an {type(distribution).__name__} is not a Markov chain; {advice}")
    pair = distribution._pair
    if not pair.is_rational:
        pair = pair.mapped(lambda value: S.Zero if is_zero(value) else value)
    if pair.acyclic_order is None:
        raise ArgumentError(f"the chain can return to a phase that it has left; {advice}")
    return type(distribution)._of(pair)


def _walk(chain: Chain) -> Iterator[Path[Chain]]:
    """Search depth first. Every phase leads to the end, so no branch is wasted."""
    pair = chain._pair
    ending = [not is_zero(rate) for rate in pair.exits]
    waiting = [(0, i, p) for i, p in enumerate(pair.alpha) if p is not S.Zero][::-1]
    phases: list[int] = []
    while waiting:
        depth, i, probability = waiting.pop()
        phases[depth:] = [i]
        per_rate = to_sympy(probability / pair.rates[i])
        if ending[i]:
            yield Path(cancellation_safe(per_rate * pair.exits[i]), tuple(phases), chain)
        onward = sorted(pair.rows[i].keys() - {i}, reverse=True)
        waiting += [(depth + 1, j, per_rate * pair.rows[i][j]) for j in onward]


def _slowest_first(pair: Representation) -> tuple[int, ...]:
    """Sort the phases by rate; equal rates keep their order."""

    def compare_rates(i: int, j: int) -> int:
        found = known_sign(pair.rates[i] - pair.rates[j])
        if found is None:
            raise NumberError("the phases are sorted by rate, so the rates' symbols need values")
        return found

    return tuple(sorted(range(pair.order), key=cmp_to_key(compare_rates)))


def _mixture_for(pair: Representation, chain: Chain) -> tuple[Path[Chain], ...]:
    DENSE_PHASES.check(chain.order, "the order")
    phases = _slowest_first(chain._pair)
    weights = _entry_probabilities(pair, [chain._pair.rates[i] for i in phases])
    return tuple(Path(weight, phases[k:], chain) for k, weight in enumerate(weights))


def _entry_probabilities(pair: Representation, rates: Sequence[Expr]) -> list[Expr]:
    """Return the initial vector of a series on `rates`, among which are those of the chain.

    With A the generator of the series, T V = V A gives the columns of V from the last:
    v_n = exits / r_n and v_(k-1) = (T + r_k) v_k / r_(k-1). The vector is alpha V.
    """
    values, column, nodes = to_domain_together(pair.values, pair.exits, rates)
    alpha, rows = pair.reshape(values)
    if not isinstance(nodes[0], Expr):
        # The weights do not depend on the unit of time, and whole entries need no cancelling.
        unit = math.lcm(*(int(value.q) for value in values[pair.order :] + nodes))
        rows = [{j: value * unit for j, value in row.items()} for row in rows]
        column, nodes = ([value * unit for value in group] for group in (column, nodes))
    weights, scale = [], 1
    for rate in reversed(nodes):
        scale = cancel(scale * rate)
        weights.append(cancellation_safe(to_sympy(dot(alpha, column) / scale)))
        column = [
            cancel(rate * own + sum(value * column[j] for j, value in row.items()))
            for own, row in zip(column, rows, strict=True)
        ]
    return weights[::-1]
