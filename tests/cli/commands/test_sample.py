import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import exactph as ep


@pytest.fixture(autouse=True)
def models(cli):
    ep.save(ep.PH.erlang(3, 2), "e.json")
    ep.save(ep.DPH(["1/2"], [["1/2"]]), "g.json")
    ep.save(ep.Moments([1, 2]), "m.json")


def test_draws_follow_the_law_across_chunks(cli):
    draws = np.array(cli("sample e.json --size 70000 --seed 1").out.split(), dtype=float)
    assert len(set(draws)) == 70000
    assert stats.kstest(draws, stats.gamma(3, scale=0.5).cdf).pvalue > 0.01


def test_the_seed_decides(cli):
    first, again, other = (cli(f"sample g.json --size 50 --seed {s}").out for s in (0, 0, 1))
    assert first == again != other
    assert all(line.isdigit() for line in first.splitlines())


@pytest.mark.parametrize(("model", "name", "mean"), [("e", "t.txt", 1.5), ("g", "t.txt.gz", 1)])
def test_match_reads_the_output(cli, model, name, mean):
    assert cli(f"sample {model}.json --size 3000 --seed 2 --output {name}") == (0, "", "")
    verdict = json.loads(cli(f"match --samples {name} --count 1 --json").out)
    assert float(ep.Moments(verdict["moments"])[0]) == pytest.approx(mean, rel=0.1)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("e.json", "--size"),
        ("e.json --size 0", "at least 1"),
        ("e.json --size 99999999999", "limit"),
        ("e.json --size 1 --seed -1", "--seed"),
        ("m.json --size 1", "not a distribution"),
        ("e.json --size 1 --output no/t.txt", "cannot write"),
    ],
)
def test_bad_input(cli, line, cause):
    status, out, err = cli(f"sample --output t.txt {line}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert len(list(Path().iterdir())) == 3
