"""The families of distributions in which a match can be asked for."""

from collections.abc import Collection
from enum import StrEnum
from typing import Self

from exactph.errors import ArgumentError


class Family(StrEnum):
    """What is special about each family. A procedure asks for a property, and not for a name.

    The members of a `markovian` family are Markov chains, and those of an `acyclic` one never
    return to a phase.
    """

    discrete: bool
    markovian: bool
    acyclic: bool

    # The name that users give, then discrete, markovian and acyclic.
    APH = "aph", False, True, True
    PH = "ph", False, True, False
    ADPH = "adph", True, True, True
    DPH = "dph", True, True, False
    ME = "me", False, False, False

    def __new__(cls, name: str, discrete: bool, markovian: bool, acyclic: bool) -> Self:
        family = str.__new__(cls, name)
        family._value_ = name
        family.discrete, family.markovian, family.acyclic = discrete, markovian, acyclic
        return family

    @staticmethod
    def named(name: object, among: Collection["Family"] | None = None) -> "Family":
        families = among or _NAMED.values()
        if isinstance(name, str) and (family := _NAMED.get(name)) and family in families:
            return family
        raise ArgumentError(f"family must be one of {', '.join(families)}, not {name!r:.40}")

    def member(self, order: int | None) -> str:
        """Name a member in a sentence, such as "an APH(3)"."""
        return f"{'an' if self.name[0] in 'AM' else 'a'} {self.name}({order})"

    def is_acyclic_at(self, order: int | None) -> bool:
        """Tell whether all members up to an order have acyclic forms.

        In continuous time, all those of two phases do.
        """
        return self.acyclic or order == 1 or (order == 2 and not self.discrete)

    @property
    def has_cycles(self) -> bool:
        """Whether the members are Markov chains that may return to a phase."""
        return self.markovian and not self.acyclic

    @property
    def is_continuous_chain(self) -> bool:
        """Whether the members are Markov chains in continuous time."""
        return self.markovian and not self.discrete


_NAMED = {family.value: family for family in Family}
