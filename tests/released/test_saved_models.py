"""Files of format version 1 load as what they were saved from. They must never be written again."""

import shutil
from pathlib import Path

import pytest
import sympy

import exactph as ep
from tests.oracles import agree

FOLDER = Path(__file__).parent / "version1"


def cubic():
    return ep.match(ep.Moments.from_normalized([2.5, 10, 100, 200])).distribution


def cyclic():
    return ep.PH(["1/10", "1/2", "2/5"], [[-5, 2, 1], [1, -2, 1], [1, 0, -4]])


def weibull():
    return ep.match([sympy.gamma(1 + sympy.Rational(5 * k, 3)) for k in range(1, 6)]).distribution


def unicyclic4():
    rows = [[-5, 1, 0, 0], [0, -4, 2, 0], [0, 0, -3, 1], ["1/2", 0, 0, -1]]
    return ep.canonical(ep.PH(["1/4"] * 4, rows), "ph4").distribution


MODELS = {
    "moments": lambda: ep.Moments([sympy.gamma(sympy.Rational(5, 3)), sympy.pi, "40/3"]),
    "map": lambda: ep.MAP.ipp(sympy.sqrt(2), 1, "1/2"),
    "rational": cyclic,
    "discrete": lambda: ep.DPH.cf1(["1/3", "1/3"], ["1/2", "3/4"]),
    "me": lambda: ep.ME([2, -1], [[-1, 0], [0, -2]]),
    "mg": lambda: ep.MG([2, -1], [["1/2", 0], [0, "1/4"]]),
    "sparse": lambda: ep.PH.erlang(257, 2),
    "symbolic": lambda: ep.PH.erlang(2, sympy.Symbol("a", positive=True)),
    "cubic": cubic,
    "coxian": lambda: ep.canonical(cubic(), "cf3").distribution,
    "blocks": lambda: ep.match([1, 3, "21/2"], order="any").distribution,
    "mixture": lambda: ep.match([1, 2.5, 25, 850, 44200], order="any", budget=0).distribution,
    "scaled": lambda: ep.match([sympy.pi, 3 * sympy.pi**2, 20 * sympy.pi**3]).distribution,
    "recursion": lambda: ep.reduction_tree(cubic().moments(5)).canonical.distribution,
    "combined": lambda: ep.maximum(cubic(), ep.PH.exponential(1)),
    "minimal": lambda: ep.minimum(cubic(), cubic()).minimal(),
    "ph3": lambda: ep.canonical(cyclic(), "ph3").distribution,
    "ph4": unicyclic4,
    "residual": lambda: cyclic().residual(1),
    "queue": lambda: ep.MPH1(cubic(), load="1/2").queue_length(),
    "weibull": weibull,
    "weibull_density": lambda: ep.Moments([weibull().pdf(1, exact=True)]),
    "queue_values": lambda: ep.Moments([MODELS["queue"]().pmf(3, exact=True)]),
    "values": lambda: ep.Moments([cyclic().median(exact=True), cubic().pdf(1, exact=True)]),
}


def fingerprint(model):
    if isinstance(model, ep.MAP):
        return [*model.d0, *model.d1]
    values = model if isinstance(model, ep.Moments) else model.moments(5)
    return [value.subs(dict.fromkeys(value.free_symbols, 3)) for value in values]


@pytest.mark.parametrize("name", MODELS)
def test_a_file_of_version_1_loads(name):
    loaded, model = ep.load(FOLDER / f"{name}.json"), MODELS[name]()
    assert type(loaded) is type(model)
    for found, expected in zip(fingerprint(loaded), fingerprint(model), strict=True):
        assert found == expected or agree(found, expected, 30)


def test_a_checkpoint_of_version_1_resumes(tmp_path):
    """It holds the first two of four columns."""
    path = shutil.copy(FOLDER / "checkpoint.jsonl", tmp_path)
    request = [("1.4", 3), (2, 6)], "aph", 4, 4
    resumed = ep.region(*request, checkpoint=path)
    assert resumed.labels == ep.region(*request).labels
    assert len(Path(path).read_text().splitlines()) == 5
