"""Model files and pickles of the release load as the laws that it computed for them."""

import json
import pickle
import subprocess
import sys

import pytest
import sympy

import exactph as ep
from tests.released.survey import FOLDER, frozen

LAWS = frozen("laws")
FILES = sorted((FOLDER / "version1").glob("*.json"))
PICKLES = sorted((FOLDER / "pickles").glob("*.pickle"))
STORED = {
    "type": "PH DPH ME MG MAP Moments",
    "kind": "cf1 erlang_blocks erlang_mixture scaled combination reduction companion layout "
    "unicyclic unicyclic4",
    "operation": "sum mixture order_statistic random_sum equilibrium backlog poisson_count "
    "similarity",
    "layout": "cf2 cf3 reversed",
    "shape": "A A13 A14 A24",
    "op": "add mul pow constant function symbol root member newton partial_fractions real_roots "
    "some_real_roots recurrence solutions remainder formula backward_rule complex_roots "
    "principal_part occupancy residual_term quantile continuous_values discrete_values "
    "mode_coefficients",
}


def stored_names(path):
    """Return the keys of a file, its fields by construction, and the words of `STORED`."""
    names = set()

    def note(node):
        names.update((node.get("kind"), key) for key in node)
        names.update((key, node[key]) for key in STORED if isinstance(node.get(key), str))
        return node

    json.loads(path.read_text(encoding="utf-8"), object_hook=note)
    return names


def check_law(model, law):
    assert type(model) is getattr(ep, law["type"])
    if isinstance(model, ep.MAP):
        values = [*model.d0, *model.d1]
    else:
        values = model if isinstance(model, ep.Moments) else model.moments(3)
    for value, digits in zip(values, law["values"], strict=True):
        found = sympy.N(value.subs(dict.fromkeys(value.free_symbols, 3)), 30)
        expected = sympy.Float(digits, 30)
        assert abs(found - expected) <= abs(expected) / 10**27
    if "cdf" in law:
        assert float(model.cdf(2)) == pytest.approx(law["cdf"], rel=1e-10)


def test_the_files_hold_every_stored_name():
    expected = {(key, word) for key, words in STORED.items() for word in words.split()}
    assert expected - set().union(*map(stored_names, FILES)) == set()


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_file_loads_and_is_saved_under_the_same_names(path, tmp_path):
    model = ep.load(path)
    check_law(model, LAWS[path.stem])
    ep.save(model, tmp_path / "again.json")
    assert stored_names(path) <= stored_names(tmp_path / "again.json")


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: path.stem)
def test_a_pickle_loads_and_can_be_saved(path, tmp_path):
    name = path.name.partition(".")[0]
    model = pickle.loads(path.read_bytes())
    check_law(model, LAWS[name])
    if (saved := FOLDER / "version1" / f"{name}.json") in FILES:
        ep.save(model, tmp_path / "again.json")
        assert stored_names(saved) <= stored_names(tmp_path / "again.json")


def test_pickles_load_in_a_process_that_has_imported_nothing():
    script = (
        "import pathlib, pickle, sys\n"
        "for path in sys.argv[1:]:\n"
        "    print(type(pickle.loads(pathlib.Path(path).read_bytes())).__name__)"
    )
    output = subprocess.check_output([sys.executable, "-c", script, *PICKLES], text=True)
    assert output.split() == [LAWS[path.name.partition(".")[0]]["type"] for path in PICKLES]
