"""Library calls together with the Python lines that repeat them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import exactph as ep


@dataclass(frozen=True)
class Recipe:
    """A value, the lines that come before it, and the Python expression for it."""

    value: Any
    code: str
    lines: tuple[str, ...] = ()

    def named(self, name: str) -> "Recipe":
        return Recipe(self.value, name, (*self.lines, f"{name} = {self.code}"))

    def attribute(self, name: str) -> "Recipe":
        return Recipe(getattr(self.value, name), f"{self.code}.{name}", self.lines)

    def call(self, *arguments: object, progress: object = None, **options: object) -> "Recipe":
        """Call this value. An argument is `Recipe`, a list of those, or a plain literal.

        `progress` is passed on, but is no part of the lines.
        """
        given = [_as_recipe(argument) for argument in arguments]
        named = {key: _as_recipe(option) for key, option in options.items() if option is not None}
        values = {k: o.value for k, o in named.items()} | (
            {"progress": progress} if progress else {}
        )
        result = self.value(*(a.value for a in given), **values)
        listed = [a.code for a in given] + [f"{k}={o.code}" for k, o in named.items()]
        return Recipe(
            result, f"{self.code}({', '.join(listed)})", _lines(self, *given, *named.values())
        )

    def script(self) -> str:
        return "\n".join(["import exactph as ep", "", *self.lines, f"print({self.code})", ""])


def library(name: str) -> Recipe:
    """Return a public name, such as "PH.erlang"."""
    return reduce(Recipe.attribute, name.split("."), Recipe(ep, "ep"))


def _as_recipe(argument: object) -> Recipe:
    if isinstance(argument, Recipe):
        return argument
    if isinstance(argument, list) and any(isinstance(part, Recipe) for part in argument):
        parts = [_as_recipe(part) for part in argument]
        return Recipe(
            [p.value for p in parts], f"[{', '.join(p.code for p in parts)}]", _lines(*parts)
        )
    return Recipe(argument, repr(argument))


def _lines(*parts: Recipe) -> tuple[str, ...]:
    """Join the lines of several parts; a part that is used twice is built once."""
    return sum(dict.fromkeys(part.lines for part in parts), ())


def operator(symbol: str, apply: Callable[[Any, Any], Any], left: object, right: object) -> Recipe:
    a, b = _as_recipe(left), _as_recipe(right)
    return Recipe(apply(a.value, b.value), f"{a.code} {symbol} {b.code}", _lines(a, b))
