"""The M/PH/1 queue in equilibrium, first come first served."""

from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar, overload

from sympy import Expr, Integer

from exactph.aliases import NumberLike
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.signs import known_sign
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import exact
from exactph.distributions.closure import combine
from exactph.distributions.combination import Combination
from exactph.distributions.continuous import ME, PH
from exactph.distributions.discrete import DPH, MG
from exactph.distributions.representation.checks import check_positive
from exactph.errors import ArgumentError
from exactph.limits import DENSE_PHASES

Service = TypeVar("Service", bound=ME, covariant=True)


@dataclass(frozen=True, init=False)
class MPH1(Generic[Service]):
    """One server with this service time, fed by a Poisson stream of a given rate or load.

    Parameters
    ----------
    service : PH or ME
    arrival_rate, load : number or symbol
        Give one of the two.

    Raises
    ------
    ArgumentError
        If both or neither are given, or the load is 1 or more.

    Examples
    --------
    >>> queue = MPH1(PH.exponential(3), arrival_rate=2)
    >>> queue.load, queue.sojourn_time().mean()
    (2/3, 1)
    """

    service: Service
    arrival_rate: Expr

    def __init__(
        self,
        service: Service,
        arrival_rate: NumberLike | None = None,
        *,
        load: NumberLike | None = None,
    ) -> None:
        if not isinstance(service, ME):
            raise ArgumentError(
                f"the service time must be a PH or an ME, not {type(service).__name__}"
            )
        if (arrival_rate is None) == (load is None):
            raise ArgumentError("give either arrival_rate or load")
        name = "arrival_rate" if load is None else "load"
        given = exact(arrival_rate if load is None else load, name, symbols=True)
        check_positive(given, name)
        if known_sign(mean := service.mean()) in (-1, 0):
            raise ArgumentError(f"the mean service time is {brief(mean)}; it must be positive")
        rate = given if load is None else to_sympy(given / mean)
        vars(self).update(service=service, arrival_rate=rate)
        if known_sign(self.load - 1) in (0, 1):
            raise ArgumentError(f"the load is {brief(self.load)}; a stable queue needs less than 1")

    @cached_property
    def load(self) -> Expr:
        """The arrival rate times the mean service time."""
        return to_sympy(self.arrival_rate * self.service.mean())

    def waiting_time(self) -> Service:
        """Return the time before service starts, which is zero with probability 1 - load.

        By Pollaczek and Khinchine it is a geometric sum of equilibrium residual times.

        Returns
        -------
        PH or ME
            A `PH` if the service time is one.

        Examples
        --------
        >>> MPH1(PH.exponential(3), arrival_rate=2).waiting_time()
        PH(["2/3"], [[-1]])
        """
        return self._after(with_service=False)

    def sojourn_time(self) -> Service:
        """Return the waiting time plus the service time, in as many phases as the service.

        Returns
        -------
        PH or ME
            A `PH` if the service time is one.

        Examples
        --------
        >>> MPH1(PH.exponential(3), arrival_rate=2).sojourn_time()
        PH([1], [[-1]])
        """
        return self._after(with_service=True)

    def _after(self, with_service: bool) -> Service:
        return combine(
            "backlog", [self.service], self.arrival_rate, self.load, Integer(int(with_service))
        )

    @overload
    def queue_length(self: "MPH1[PH]", waiting_only: bool = False) -> DPH: ...
    @overload
    def queue_length(self, waiting_only: bool = False) -> MG: ...
    def queue_length(self, waiting_only: bool = False) -> MG:
        """Return the number in the system, or in the waiting room alone, as a discrete law.

        It is the number of arrivals during one customer's stay there.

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
        >>> MPH1(PH.exponential(3), arrival_rate=2).queue_length().mean()
        2
        """
        stay = self.waiting_time() if waiting_only else self.sojourn_time()
        DENSE_PHASES.check(stay.order, "the order")
        count = Combination("poisson_count", (stay,), (self.arrival_rate,))
        return (DPH if stay.markovian else MG)._deferred(count)
