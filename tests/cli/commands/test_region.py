import csv
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import exactph as ep

COMMAND = "region 1.49 1.99 2.495:2.527 3:3.1 --family ph --size 40x30"


def labels_in(result):
    assert (result.status, result.err) == (0, "")
    return tuple(map(tuple, json.loads(result.out)["labels"]))


@pytest.fixture(scope="module")
def expected():
    return ep.region([1.49, 1.99, (2.495, 2.527), (3, 3.1)], "ph", size=(40, 30))


def test_text_picture_and_csv(cli, expected):
    result = cli(f"{COMMAND} --plot map.png --csv map.csv")
    headline, *lines = result.out.splitlines()
    assert (result.status, headline) == (0, "40 x 30 cells over n4 and n5, by PH(3) form:")
    assert [line.split() for line in lines] == [[k, f"{n:,}"] for k, n in expected.counts.items()]
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")
    assert len(Path("map.csv").read_text().splitlines()) == 1201


def test_csv_on_standard_output(cli, expected):
    result = cli(f"{COMMAND} --csv -")
    assert not list(Path().iterdir())
    labels = [row["label"] for row in csv.DictReader(result.out.splitlines())]
    assert labels == [label for row in expected.labels for label in row]


def test_processes_and_a_checkpoint(cli, expected):
    assert labels_in(cli(f"{COMMAND} --json --jobs 2 --checkpoint map.jsonl")) == expected.labels
    assert "another size" in cli(f"{COMMAND} --size 9 --checkpoint map.jsonl").err


@pytest.mark.skipif(os.name != "posix", reason="signals go to a process group")
def test_ctrl_c_while_the_workers_start_leaves_no_traceback(tmp_path):
    # Each worker imports this script, and so waits there, before it can set up its signals.
    script, started = tmp_path / "slow_start.py", tmp_path / "started"
    script.write_text(
        "import pathlib, time\n"
        "from exactph.cli import main\n"
        "if __name__ == '__main__':\n"
        "    main()\n"
        f"pathlib.Path({str(started)!r}).touch()\n"
        "time.sleep(0.5)\n"
    )
    with subprocess.Popen(
        [sys.executable, script, *COMMAND.split(), "--jobs", "2"],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not started.exists() and process.poll() is None:
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=60)[1] == b""
    assert process.returncode == -signal.SIGINT


def test_a_dask_cluster(cli, expected, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
    ) as cluster:
        result = cli(f"{COMMAND} --json --cluster {cluster.scheduler_address}")
        assert labels_in(result) == expected.labels
        assert cluster.scheduler.n_tasks == 3


def test_without_dask_it_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = cli(f"{COMMAND} --cluster unused")
    assert result.status == 2
    assert "pip install 'exactph[cluster]'" in result.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1:2 3", "exactly two"),
        ("1:2 3:x", "n3"),
        ("1:2 3:4 --size 5y", "--size"),
        ("1:2 3:4 --size 99999", "limit"),
        ("1:2 3:4 --jobs 0", "--jobs"),
        ("1:2 3:4 --jobs 2 --cluster unused", "combined"),
        ("1:2 3:4 --cluster=", "needs the address"),
        ("1:2 3:4 --plot map.txt", "must end in"),
        ("1:2 3:4 --csv missing/map.csv", "does not exist"),
        ("1:2 3:4 --csv a --checkpoint a", "given twice"),
        ("1:2 3:4 --csv - --json", "standard output"),
        ("1:2 3:4 --checkpoint -", "name of a file"),
        ("1:2 3:4 --sise 3", "no such option"),
    ],
)
def test_bad_input(cli, line, message):
    result = cli(f"region {line}")
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err
