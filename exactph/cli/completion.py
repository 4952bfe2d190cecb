"""The values that a shell offers after an option. All but the papers' names come without sympy."""

from collections.abc import Callable

FAMILIES = "aph", "ph", "me", "adph", "dph"
FORMS = "cf1", "cf2", "cf3", "ph", "monocyclic", "ph3", "unicyclic", "ph4"
MATCHERS = (
    "two_moments",
    "hyperexponential",
    "telek_heindl",
    "erlang_coxian",
    "erlang_coxian_positive",
    "minimal",
)
ESTIMATORS = "hyper_erlang", "hyperexponential", "ph3", "ph", "cf1", "adph"


def offering(*values: str) -> Callable[[], list[str]]:
    """Return a completer. typer keeps the values that begin with what has been typed."""
    return lambda: list(values)


def paper_items() -> list[str]:
    from exactph.papers.catalogue import known_names

    return known_names()
