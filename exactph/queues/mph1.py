"""The M/PH/1 queue under its own name."""

from dataclasses import dataclass

from exactph.aliases import NumberLike
from exactph.arithmetic.text.intake import exact
from exactph.errors import ArgumentError
from exactph.queues.queue import Queue, Service


@dataclass(frozen=True, init=False, repr=False)
class MPH1(Queue[Service]):
    """A `Queue` with this service time, fed by a Poisson stream of a given rate or load.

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
    >>> from exactph import PH
    >>> queue = MPH1(PH.exponential(3), arrival_rate=2)
    >>> queue.load, queue.sojourn_time().mean()
    (2/3, 1)
    """

    def __init__(
        self,
        service: Service,
        arrival_rate: NumberLike | None = None,
        *,
        load: NumberLike | None = None,
    ) -> None:
        if (arrival_rate is None) == (load is None):
            raise ArgumentError("give either arrival_rate or load")
        rate = None if arrival_rate is None else exact(arrival_rate, "arrival_rate", symbols=True)
        super().__init__(rate, service, load=load)

    def __repr__(self) -> str:
        return f"MPH1(service={self.service!r}, arrival_rate={self.arrival_rate!r})"
