"""Library calls together with the Python lines that repeat them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import exactph as ep


@dataclass(frozen=True)
class Made:
    """A value, the lines that come before it, and the Python expression for it."""

    value: Any
    code: str
    lines: tuple[str, ...] = ()

    def named(self, name: str) -> "Made":
        return Made(self.value, name, (*self.lines, f"{name} = {self.code}"))

    def attribute(self, name: str) -> "Made":
        return Made(getattr(self.value, name), f"{self.code}.{name}", self.lines)

    def call(self, *arguments: Any, **options: Any) -> "Made":
        """Call this value. An argument is `Made`, a list of those, or a plain literal."""
        given = [_made(argument) for argument in arguments]
        named = {key: _made(option) for key, option in options.items() if option is not None}
        result = self.value(*(a.value for a in given), **{k: o.value for k, o in named.items()})
        listed = [a.code for a in given] + [f"{k}={o.code}" for k, o in named.items()]
        return Made(
            result, f"{self.code}({', '.join(listed)})", _lines(self, *given, *named.values())
        )

    def script(self) -> str:
        return "\n".join(["import exactph as ep", "", *self.lines, f"print({self.code})", ""])


def library(name: str) -> Made:
    """Return a public name, such as "PH.erlang"."""
    return reduce(Made.attribute, name.split("."), Made(ep, "ep"))


def _made(argument: Any) -> Made:
    if isinstance(argument, Made):
        return argument
    if isinstance(argument, list) and any(isinstance(part, Made) for part in argument):
        parts = [_made(part) for part in argument]
        return Made(
            [p.value for p in parts], f"[{', '.join(p.code for p in parts)}]", _lines(*parts)
        )
    return Made(argument, repr(argument))


def _lines(*parts: Made) -> tuple[str, ...]:
    """Join the lines of several parts; a part that is used twice is built once."""
    return sum(dict.fromkeys(part.lines for part in parts), ())


def operator(symbol: str, apply: Callable[[Any, Any], Any], left: Any, right: Any) -> Made:
    a, b = _made(left), _made(right)
    return Made(apply(a.value, b.value), f"{a.code} {symbol} {b.code}", _lines(a, b))
