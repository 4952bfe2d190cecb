"""Markovian arrival processes, and the analysis of traces."""

from typing import TYPE_CHECKING

from exactph.lazy import loader

if TYPE_CHECKING:
    from exactph.traffic.process import MAP

__all__ = [
    "MAP",
]

_MODULES = {
    "process": "MAP",
}

if not TYPE_CHECKING:
    __getattr__ = loader(__name__, _MODULES)


def __dir__() -> list[str]:
    return __all__
