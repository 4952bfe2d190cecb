"""Walking sympy expressions that are deep, or that share their parts."""

from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import Any, TypeVar

from sympy import Expr

Result = TypeVar("Result")

# By type, how a leaf of sympy's becomes our equal of it. sympy's cache can put one for the other.
OWN_FORMS: dict[type, Callable[[Expr], Expr]] = {}


def fold(
    expressions: Iterable[Expr],
    parts: Callable[[Any], Sequence[Any]],
    combine: Callable[[Any, list[Result]], Result],
) -> list[Result]:
    """Compute `combine(node, results of its parts)` bottom up, once for each distinct node."""
    roots = list(expressions)
    done: dict[Any, Result] = {}
    stack = roots[::-1]
    while stack:
        node = stack.pop()
        if node in done:
            continue
        if type(node) in OWN_FORMS:
            node = OWN_FORMS[type(node)](node)
        children = parts(node)
        waiting = [child for child in children if child not in done]
        if waiting:
            stack += [node, *reversed(waiting)]
        else:
            done[node] = combine(node, [done[child] for child in children])
    return [done[root] for root in roots]


def node_count(expression: Expr) -> int:
    """Count the distinct nodes."""
    counter = count(1)
    return fold([expression], lambda node: node.args, lambda *_: next(counter))[0]
