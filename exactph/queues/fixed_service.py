"""One server with a fixed service time, fed by a MAP or by a trace."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from exactph.aliases import NumberLike, VectorLike
from exactph.arithmetic.text.intake import is_sequence
from exactph.distributions.evaluation.signatures import Argument
from exactph.errors import ArgumentError
from exactph.fitting.sample import Floats, float_array
from exactph.limits import Limit
from exactph.queues.map_d1 import QueueChain
from exactph.traffic.map.process import MAP
from exactph.traffic.signatures import in_floats
from exactph.traffic.trace import Trace, as_trace, positive_float

_PHASES = Limit(256, "phases for the queue of a MAP")
_LONGEST = Limit(10**7, "customers")
_LIGHTEST = 1e-100


@dataclass(frozen=True, eq=False, repr=False)
class QueueLength:
    """The number in the system, over time, in floats."""

    service_time: float
    load: float
    _mean: float
    _tables: Callable[[int], tuple[Floats, Floats]]

    def mean(self) -> float:
        """Return the time average of the number in the system.

        Returns
        -------
        float
            The customer in service is counted.

        Examples
        --------
        >>> round(queue_length(MAP.poisson(1), load=0.5).mean(), 6)
        0.75
        """
        return self._mean

    @in_floats
    def pmf(self, k: Argument) -> float | Floats:
        """Return the share of time with k customers.

        Parameters
        ----------
        k : int or sequence of int
            From 0 to 1e7.

        Returns
        -------
        float or ndarray
            One share for each k.

        Raises
        ------
        ExactPHError
            If k is not a whole number in that range.

        Examples
        --------
        >>> queue_length(MAP.poisson(1), load=0.5).pmf(0)
        0.5
        """
        return self._at(k, 0)

    @in_floats
    def sf(self, k: Argument) -> float | Floats:
        """Return the share of time with more than k customers.

        Parameters
        ----------
        k : int or sequence of int
            From 0 to 1e7.

        Returns
        -------
        float or ndarray
            One share for each k.

        Raises
        ------
        ExactPHError
            If k is not a whole number in that range.

        Examples
        --------
        >>> queue_length(MAP.poisson(1), load=0.5).sf(0)
        0.5
        """
        return self._at(k, 1)

    @in_floats
    def cdf(self, k: Argument) -> float | Floats:
        """Return the share of time with at most k customers.

        Parameters
        ----------
        k : int or sequence of int
            From 0 to 1e7.

        Returns
        -------
        float or ndarray
            One share for each k.

        Raises
        ------
        ExactPHError
            If k is not a whole number in that range.

        Examples
        --------
        >>> queue_length(MAP.poisson(1), load=0.5).cdf(0)
        0.5
        """
        return 1 - self._at(k, 1)

    def _at(self, k: Argument, which: int) -> float | Floats:
        lengths = float_array(k if is_sequence(k) else [k], "length")
        if (wrong := np.flatnonzero(lengths % 1)).size:
            raise ArgumentError(f"the length {lengths[wrong[0]]:g} is not a whole number")
        longest = _LONGEST.check(int(lengths.max(initial=0)), "the length", least=0)
        table = self._tables(longest)[which]
        shares = np.where(lengths < len(table), table.take(lengths.astype(int), mode="clip"), 0)
        return shares if is_sequence(k) else float(shares[0])

    def __repr__(self) -> str:
        return f"QueueLength(load={self.load:.4g}, mean={self._mean:.4g})"


def queue_length(
    arrivals: MAP | Trace | VectorLike,
    service_time: NumberLike | None = None,
    *,
    load: NumberLike | None = None,
) -> QueueLength:
    """Return the length of the queue that a MAP feeds in equilibrium, or a trace while it lasts.

    Parameters
    ----------
    arrivals : MAP, Trace or sequence of gaps
        A trace finds the queue empty.
    service_time, load : number
        Give one: the fixed service time, or the load that it is to cause.

    Returns
    -------
    QueueLength
        It has `mean`, `pmf`, `cdf` and `sf`, in floats.

    Raises
    ------
    UndecidedError
        If the queue of a MAP cannot be solved in floats.
    ExactPHError
        If the load is not between 0 and 1, or the MAP has over 256 phases.

    Notes
    -----
    A trace is averaged up to its last arrival. The load is at least 1e-100, and a length at most
    1e7. A MAP loses about a digit for each power of ten by which its slowest phase outlasts the
    service time, and is undecided if the probabilities then miss the load by over a millionth.

    Examples
    --------
    >>> round(queue_length(MAP.poisson(1), load=0.5).mean(), 10)
    0.75
    """
    if (service_time is None) == (load is None):
        raise ArgumentError("give either service_time or load")
    source = arrivals if isinstance(arrivals, MAP) else as_trace(arrivals)
    rate = float_rate(source)
    if load is None:
        service = positive_float(service_time, "service_time")
        busy = service * rate
    else:
        busy = positive_float(load, "load")
        service = busy / rate
    if busy >= 1:
        raise ArgumentError(f"the load is {busy:.6g}; a stable queue needs less than 1")
    if busy < _LIGHTEST:
        raise ArgumentError(f"the load is {busy:.6g}; it must be at least {_LIGHTEST:g}")
    if isinstance(source, Trace):
        pmf = _time_shares(source, service)
        sf = np.append(np.cumsum(pmf[:0:-1])[::-1], 0)
        return QueueLength(service, busy, float(sf.sum()), _WholeTables(pmf, sf))
    _PHASES.check(source.order, "the order")
    d0, d1 = source.to_numpy()
    chain = QueueChain(d0 * service, d1 * service, busy)
    return QueueLength(service, busy, chain.mean, chain.tables)


def float_rate(source: MAP | Trace) -> float:
    """Return the arrival rate, if its square and that of its inverse are well within the floats."""
    rate = positive_float(source.rate(), "the arrival rate")
    if not 1e-120 < rate < 1e120:
        raise ArgumentError(
            f"the arrival rate is {rate:.3g}; choose a unit of time nearer its gaps"
        )
    return rate


def _time_shares(trace: Trace, service: float) -> Floats:
    """Return the share of time at each length, by Lindley's recursion as a running maximum."""
    work = service * np.arange(len(trace))
    # Idle time past all the work there is would only round a short service away.
    gaps = np.minimum(trace.gaps, service * len(trace))
    times = np.cumsum(gaps)
    departures = np.maximum.accumulate(times - work) + work + service
    events = np.concatenate((times, departures[departures < times[-1]]))
    order = np.argsort(events, kind="stable")
    lengths = np.cumsum(np.where(order < len(trace), 1, -1))
    stays = np.diff(events[order], prepend=0)
    stays[0] += (trace.gaps - gaps).sum()
    return np.bincount(np.append(0, lengths[:-1]), stays) / trace.duration


@dataclass(frozen=True, eq=False)
class _WholeTables:
    pmf: Floats
    sf: Floats

    def __call__(self, longest: int) -> tuple[Floats, Floats]:
        return self.pmf, self.sf
