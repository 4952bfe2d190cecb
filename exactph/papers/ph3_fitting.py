"""Table 1 of the PH(3) paper: the three canonical forms and the full PH(3), fitted to densities."""

from typing import cast

from sympy import Rational

import exactph as ep
from exactph.papers.comparison import Agreement, Departure, PrintedValue
from exactph.papers.item import Computed, Item
from exactph.papers.ph3 import PAPER

_MARGIN = 0.002  # in cross entropy, within which two fits count as equal
_ENDS = {"W1": 10, "U1": 1, "ME": 30}  # beyond which less than 1e-12 of the mass lies


def relative_entropies(name: str) -> dict[str, float]:
    """Fit each structure to the law, as a weighted sample on Gauss-Legendre nodes."""
    import numpy as np

    from exactph.fitting.density.laws import benchmark_law
    from exactph.fitting.estimate import Settings
    from exactph.fitting.likelihood.unicyclic import fit_forms
    from exactph.fitting.sample import Sample

    # Panels shrink towards 0, and end at whole times: there a log-density may be singular.
    edges = np.r_[0, 4.0 ** np.arange(-8, 0), np.arange(1, _ENDS[name] + 1)]
    halves = np.diff(edges)[:, None] / 2
    nodes, weights = np.polynomial.legendre.leggauss(20)
    times = (edges[:-1, None] + halves * (1 + nodes)).ravel()
    density = benchmark_law(name).pdf(times)
    masses = (halves * weights).ravel() * density
    fits = {str(e.form): e.distribution for e in fit_forms(Sample.of(times, masses), Settings())}
    fits["full"] = ep.fit(times, "ph", 3, weights=masses).distribution
    logs = {key: cast(ep.PH, fitted).logpdf(times) for key, fitted in fits.items()}
    return {key: float(masses @ (np.log(density) - log)) for key, log in logs.items()}


def _beside(distance: float, other: float, margin: float) -> str:
    return "equal" if abs(distance - other) <= margin else "better" if distance < other else "worse"


def column(name: str) -> Computed:
    """The distances from one law, and how each structure compares with the acyclic form."""
    distances = relative_entropies(name)
    for structure, distance in distances.items():
        yield f"{name} {structure} relative entropy", Rational(distance)
        if structure != "f1":
            yield f"{name} {structure} beside f1", _beside(distance, distances["f1"], _MARGIN)


def _table_1() -> Computed:
    for name in _ENDS:
        yield from column(name)


_DISTANCES = {
    "W1": {"full": 0.0018, "f1": 0.0018, "f2": 0.0018, "f3": 0.0018},
    "U1": {"full": 21.4404, "f1": 16.67, "f2": 16.67, "f3": 16.67},
    "ME": {"full": 18.2410, "f1": 18.0000, "f2": 17.9174, "f3": 17.9174},
}
_FULL = (
    "The full PH(3) contains the three forms. The paper's line search stops short of them; "
    "EM reaches the best of them."
)
_DEPARTURES = {
    ("W1", "f3"): Departure(
        "The best fit found enters phase 2, which f3 forbids. No start "
        "brought f3 below a relative entropy of 0.0069.",
        {"equal": "worse"},
        Agreement.EXPLAINED,
    ),
    ("U1", "full"): Departure(_FULL, {"worse": "equal"}, Agreement.EXPLAINED),
    ("ME", "full"): Departure(_FULL, {"worse": "better"}, Agreement.EXPLAINED),
}

ITEMS = (
    Item(
        "ph3-table-1",
        PAPER,
        "table 1",
        "Fits of the canonical forms and of the full PH(3)",
        _table_1,
        {
            f"{name} {structure} beside f1": PrintedValue(
                _beside(distance, distances["f1"], 0), departure=_DEPARTURES.get((name, structure))
            )
            for name, distances in _DISTANCES.items()
            for structure, distance in distances.items()
            if structure != "f1"
        },
        note="The paper does not define the scale of its distances, so each structure is compared "
        f"with f1. Cross entropies within {_MARGIN} count as equal. The fits are in floats.",
        slow=True,
    ),
)
