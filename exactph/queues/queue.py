"""One server in equilibrium, first come first served."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar, cast, overload

from sympy import Expr, Integer

from exactph.aliases import NumberLike
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.signs import equal, is_zero, known_sign
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import exact
from exactph.distributions.closure import combine
from exactph.distributions.combination import Combination
from exactph.distributions.continuous import ME, PH
from exactph.distributions.discrete import DPH, MG
from exactph.distributions.representation.checks import check_positive
from exactph.distributions.representation.pair import total
from exactph.errors import ArgumentError
from exactph.limits import DENSE_PHASES
from exactph.moments.sequence import Moments
from exactph.queues.laws import QueueLaw, check_stable, first_passage, rate_of
from exactph.queues.lazy_values import FirstPassage
from exactph.traffic.map.process import MAP
from exactph.traffic.trace import Trace

Service = TypeVar("Service", bound=ME, covariant=True)


class HoldsLaw(Protocol):
    """A fit or a verdict."""

    @property
    def distribution(self) -> Any: ...


class HoldsProcess(Protocol):
    """A fit or a verdict on arrivals."""

    @property
    def process(self) -> MAP | None: ...


@dataclass(frozen=True, init=False)
class Queue(Generic[Service]):
    """One server in equilibrium, first come first served: M/PH/1, PH/PH/1 or MAP/PH/1.

    Parameters
    ----------
    arrivals : number, PH or MAP
        The rate of a Poisson stream, the law of independent gaps, or an arrival process.
    service : PH
        With Poisson arrivals it may be an `ME`, and may hold symbols. For either argument, a fit or
        a feasible verdict stands for its model.
    load : number
        Speed the arrivals up or down to this load. Without `arrivals`, they are a Poisson stream.

    Raises
    ------
    ArgumentError
        If the load is 1 or more, or a model is of the wrong kind.
    LimitError
        If the arrivals are not Poisson and the waiting time would have over 1,000 phases.

    Notes
    -----
    A gap of zero brings several customers at once, and a customer whose service time is zero still
    waits for a turn.

    With arrivals other than Poisson, the results are `ExactReal` numbers. They are written out only
    if the entries are rational, the waiting time has at most four phases, and short fractions and
    one square root suffice.

    Examples
    --------
    >>> queue = Queue(PH.erlang(2, rate=2), PH.exponential(2))
    >>> queue.load, queue.waiting_time().mean()
    (1/2, -1/4 + sqrt(5)/4)
    >>> print(queue)
    PH(2)/PH(1)/1 queue with load 1/2 and arrival rate 1.
    """

    arrivals: Expr | PH | MAP
    service: Service

    def __init__(
        self,
        arrivals: NumberLike | PH | MAP | HoldsLaw | HoldsProcess | None = None,
        service: Service | HoldsLaw | None = None,
        *,
        load: NumberLike | None = None,
    ) -> None:
        source, law = _model(arrivals, "arrivals"), _model(service, "service time")
        if not isinstance(law, ME):
            raise ArgumentError(f"the service time must be a PH or an ME, not {type(law).__name__}")
        _check_mean(law, "service time")
        if isinstance(source, Trace):
            raise ArgumentError("fit a MAP to the trace first, as traffic.fit_superposition does")
        if isinstance(source, ME | MG | Moments) and not isinstance(source, PH):
            kind = type(source).__name__
            raise ArgumentError(f"the arrivals must be a rate, a PH or a MAP, not {kind}")
        if isinstance(source, PH | MAP):
            _check_chains(source, law)
            if load is not None:
                source = _faster(source, _positive(load, "load") / law.mean() / rate_of(source))
        elif (source is None) == (load is None):
            raise ArgumentError("give either the arrival rate or the load")
        elif load is None:
            source = _positive(source, "arrival_rate")
        else:
            source = to_sympy(_positive(load, "load") / law.mean())
        vars(self).update(arrivals=source, service=law)
        check_stable(self.load)

    def __str__(self) -> str:
        return self._heading(None)

    @property
    def _kendall_notation(self) -> str:
        arrivals, service = (
            "M" if isinstance(model, Expr) else f"{type(model).__name__}({model.order})"
            for model in (self.arrivals, self.service)
        )
        return f"{arrivals}/{service}/1"

    def _heading(self, digits: int | None) -> str:
        return (
            f"{self._kendall_notation} queue with load {brief(self.load, digits)} "
            f"and arrival rate {brief(self.arrival_rate, digits)}."
        )

    @cached_property
    def arrival_rate(self) -> Expr:
        """The long-run number of arrivals in a unit of time."""
        return rate_of(self.arrivals) if isinstance(self.arrivals, PH | MAP) else self.arrivals

    @cached_property
    def load(self) -> Expr:
        """The arrival rate times the mean service time: the share of time that the server works."""
        return to_sympy(self.arrival_rate * self.service.mean())

    @cached_property
    def _passage(self) -> FirstPassage | None:
        """What all the laws follow from, or None for Poisson arrivals, which have closed forms."""
        if isinstance(self.arrivals, Expr) or _is_poisson(self.arrivals):
            return None
        return first_passage(self.arrivals, cast(PH, self.service))

    def _law(self, passage: FirstPassage, counts: bool, with_service: bool) -> QueueLaw:
        law = QueueLaw(self.arrivals, cast(PH, self.service), int(counts), int(with_service))
        return law.sharing(passage)

    def _stay(self, with_service: bool) -> Service:
        if self._passage is not None:
            return cast(Service, PH._deferred(self._law(self._passage, False, with_service)))
        return combine(
            "backlog", [self.service], self.arrival_rate, self.load, Integer(int(with_service))
        )

    def waiting_time(self) -> Service:
        """Return the time from a customer's arrival until the service starts.

        Returns
        -------
        PH or ME
            A `PH` if the service time is one. Its mass at zero is the chance of not waiting.

        Examples
        --------
        >>> Queue(2, PH.exponential(3)).waiting_time()
        PH(["2/3"], [[-1]])
        """
        return self._stay(with_service=False)

    def sojourn_time(self) -> Service:
        """Return the waiting time plus the service time, in as many phases as the waiting time.

        Returns
        -------
        PH or ME
            A `PH` if the service time is one.

        Examples
        --------
        >>> Queue(2, PH.exponential(3)).sojourn_time()
        PH([1], [[-1]])
        """
        return self._stay(with_service=True)

    @overload
    def queue_length(self: "Queue[PH]", waiting_only: bool = False) -> DPH: ...
    @overload
    def queue_length(self, waiting_only: bool = False) -> MG: ...
    def queue_length(self, waiting_only: bool = False) -> MG:
        """Return the number in the system, or in the waiting room alone, at a random moment.

        Parameters
        ----------
        waiting_only : bool
            Leave out the customer in service.

        Returns
        -------
        DPH or MG
            A `DPH` if the service time is a `PH`.

        Raises
        ------
        LimitError
            If the service time has too many phases.

        Examples
        --------
        >>> Queue(2, PH.exponential(3)).queue_length().mean()
        2
        """
        if self._passage is not None:
            return DPH._deferred(self._law(self._passage, True, not waiting_only))
        stay = self._stay(with_service=not waiting_only)
        DENSE_PHASES.check(stay.order, "the order")
        count = Combination("poisson_count", (stay,), (self.arrival_rate,))
        return (DPH if stay.markovian else MG)._deferred(count)


def _model(given: Any, name: str) -> Any:
    """Return the model of a fit or a verdict, and anything else as it is."""
    if hasattr(given, "status") and not given:
        raise ArgumentError(f"an {given.status.value} verdict has no model for the {name}")
    return given.process if hasattr(given, "process") else getattr(given, "distribution", given)


def _positive(given: NumberLike, name: str) -> Expr:
    value = exact(given, name, symbols=True)
    check_positive(value, name)
    return value


def _check_mean(law: ME, name: str) -> None:
    if known_sign(mean := law.mean()) in (-1, 0):
        raise ArgumentError(f"the mean {name} is {brief(mean)}; it must be positive")


def _is_poisson(arrivals: PH | MAP) -> bool:
    """Tell exponential gaps in any representation, and a MAP whose phases all have one rate."""
    if isinstance(arrivals, MAP):
        return all(equal(total(row.values()), arrivals.rate()) for row in arrivals._d1)
    if arrivals.order == 1 or arrivals._pair.symbols:
        return arrivals.order == 1 and is_zero(arrivals.mass_at_zero)
    mean, second = arrivals._terms(3)[1:]
    may_be = equal(second, mean**2) and not is_zero(mean)
    return may_be and arrivals.equivalent(PH.exponential(1 / mean))


def _check_chains(arrivals: PH | MAP, service: ME) -> None:
    if _is_poisson(arrivals):
        return
    if isinstance(arrivals, PH):
        _check_mean(arrivals, "gap")
    if not isinstance(service, PH):
        raise ArgumentError("an ME service time needs Poisson arrivals; give a PH")
    if service._pair.symbols or (isinstance(arrivals, PH) and arrivals._pair.symbols):
        raise ArgumentError("symbols need Poisson arrivals; give them values")


def _faster(arrivals: PH | MAP, factor: Expr) -> PH | MAP:
    if factor.free_symbols:
        raise ArgumentError("the arrivals cannot be scaled by a symbol; give the load alone")
    if isinstance(arrivals, PH):
        return arrivals / to_sympy(factor)
    d0, d1 = (
        [{j: to_sympy(rate * factor) for j, rate in row.items()} for row in rows]
        for rows in (arrivals._d0, arrivals._d1)
    )
    return MAP._of(d0, d1)
