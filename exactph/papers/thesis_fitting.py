"""The fitting experiments in section 7.4.2 of the thesis."""

from functools import partial

from sympy import Rational

import exactph as ep
from exactph.papers.comparison import Agreement, Departure, PrintedValue, Rule
from exactph.papers.item import Computed, Item

PAPER = "A dissertation on approximating non-Markovian behaviour by Markovian models"

# By law and phases: the cross entropy of the ML fit, and the area difference of the AD fit.
_TABLES: dict[str, dict[str, tuple[str, ...]]] = {
    "W1": {
        "4": ("7.8714e-01", "7.2039e-03"),
        "8": ("7.8702e-01", "3.1405e-03"),
        "16": ("7.8696e-01", "5.3185e-03"),
    },
    "W2": {
        "4": ("1.1631e+00", "1.1162e-01"),
        "8": ("1.1626e+00", "9.4857e-02"),
        "8+3": ("1.1544e+00",),
        "16": ("1.1643e+00", "8.9019e-02"),
    },
    "L1": {
        "4": ("4.0322e-01", "4.2115e-02"),
        "8": ("4.0025e-01", "2.3236e-02"),
        "16": ("3.9767e-01", "2.6217e-02"),
    },
    "L2": {
        "4": ("8.7843e-01", "2.6330e-02"),
        "8": ("8.7602e-01", "1.4181e-02"),
        "16": ("8.7608e-01", "9.9469e-03"),
    },
    "L3": {
        "4": ("3.0658e-01", "8.4824e-01"),
        "8": ("2.9635e-02", "6.0827e-01"),
        "16": ("-1.3451e-01", "3.2116e-01"),
    },
    "U1": {
        "4": ("1.3891e-01", "2.7496e-01"),
        "8": ("9.8786e-02", "2.0160e-01"),
        "16": ("7.1136e-02", "1.6509e-01"),
    },
    "U2": {
        "4": ("7.0956e-01", "9.9720e-01"),
        "8": ("4.7837e-01", "7.3290e-01"),
        "16": ("2.7843e-01", "4.3575e-01"),
    },
    "SE": {
        "4": ("1.3258e+00", "1.7478e-01"),
        "8": ("1.3162e+00", "1.2575e-01"),
        "16": ("1.3101e+00", "9.8741e-02"),
    },
    "ME": {
        "4": ("8.9794e-01", "4.3606e-01"),
        "8": ("8.5417e-01", "3.2532e-01"),
        "16": ("8.2535e-01", "2.6575e-01"),
    },
    "P1": {
        "4": ("2.2323e+00", "3.2399e-02"),
        "4+10": ("2.2246e+00", "1.8119e-02"),
        "8": ("2.2292e+00", "2.7601e-02"),
        "8+10": ("2.2245e+00", "5.6568e-03"),
        "16": ("2.2282e+00", "2.4655e-02"),
    },
    "P2": {
        "4": ("2.0768e+00", "1.7385e-01"),
        "8": ("2.0414e+00", "9.8591e-02"),
        "8+10": ("2.0598e+00", "8.3044e-02"),
        "16": ("2.0363e+00", "5.5272e-02"),
        "16+10": ("2.0336e+00", "5.8133e-02"),
    },
}
_ENTROPIES = {
    "W1": "7.869e-01",
    "W2": "1.1546e+00",
    "L1": "3.745e-01",
    "L2": "8.575e-01",
    "L3": "-2.104e-01",
    "U1": "0.0",
    "U2": "0.0",
    "SE": "1.295e+00",
    "ME": "7.277e-01",
    "P1": "2.1295e+00",
    "P2": "1.9811e+00",
}

_COLUMNS = (("ML cross entropy", "relative_entropy"), ("AD area difference", "area"))
_AS_GOOD, _CLOSE = Rule("at most", "0.002"), Rule("within", "0.0002")
_DEPARTURES = {
    "L2": Departure("Two digits of the entropy are swapped.", {"8.575e-01": "0.8758"}),
    "W2": Departure("The entropy is 1 + log 2 less Euler's constant.", {"1.1546e+00": "1.1159"}),
    "L1": Departure("The entropy is log(1.8 sqrt(2 pi e)) - 1.62.", {"3.745e-01": "0.3867"}),
    "ME": Departure(
        "The integrals here cover all times. The thesis's seem to stop near 6: fits that stop "
        "there have its error of 1.4% in the mean.",
        {"8.9794e-01": "0.9205", "8.5417e-01": "0.8743", "8.2535e-01": "0.8490"}
        | {"4.3606e-01": "0.4468"},
        Agreement.EXPLAINED,
    ),
}


def _table(law: str) -> Computed:
    yield "entropy", Rational(ep.fit_measures(law, ep.PH.exponential(1)).entropy)
    for phases, figures in _TABLES[law].items():
        body, _, tail = phases.partition("+")
        for column, measure in _COLUMNS[: len(figures)]:
            found = ep.fit_density(law, int(body), measure, int(tail or 0)).measures
            reached = found.area_difference if measure == "area" else found.cross_entropy
            yield f"{phases} {column}", Rational(reached)


def _printed(law: str) -> dict[str, PrintedValue]:
    departure = _DEPARTURES.get(law)
    return {"entropy": PrintedValue(_ENTROPIES[law], _CLOSE, departure)} | {
        f"{phases} {column}": PrintedValue(figure, _AS_GOOD, departure)
        for phases, figures in _TABLES[law].items()
        for (column, _), figure in zip(_COLUMNS, figures, strict=False)
    }


ITEMS = tuple(
    Item(
        f"thesis-fitting-{law.lower()}",
        PAPER,
        "section 7.4.2",
        f"Fits to the law {law}",
        partial(_table, law),
        _printed(law),
        "Each fit is held to the measure that it minimises. The RAD rows do not print theirs, and "
        "are left out. 8+10 means 8 phases for the body and 10 for the tail.",
        slow=True,
    )
    for law in _TABLES
)
