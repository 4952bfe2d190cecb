"""No output costs a file, and no stream that fails gives a traceback."""

import json
import os
import signal
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

import exactph as ep
from exactph.cli.console import warnings_as_remarks
from exactph.errors import RoundingWarning

DATA = "1\n2\n6\n"


@pytest.fixture(autouse=True)
def files(cli):
    Path("d.txt").write_text(DATA)
    ep.save(ep.PH.exponential(1), "m.json")


def shell(line):
    command = f'exec "$0" -m exactph {line}'
    return subprocess.run(["sh", "-c", command, sys.executable], capture_output=True, text=True)


@pytest.mark.parametrize(
    "line",
    [
        "match --samples - --save d.txt",
        "fit - --save link.txt",
        "sample - --size 1 --output d.txt",
        "traffic - --fit cube --save d.txt",
        "fit d.txt --save hard.txt",
    ],
)
def test_no_name_of_an_input_is_overwritten(cli, monkeypatch, line):
    os.symlink("d.txt", "link.txt")
    os.link("d.txt", "hard.txt")
    with open("d.txt") as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        result = cli(line)
    assert (result.status, Path("d.txt").read_text()) == (2, DATA)
    assert "overwritten" in result.err


@pytest.mark.parametrize(
    "line", ["match 1 2 --save", "sample m.json --size 1 --output", "region 1:2 2:3 --csv"]
)
def test_a_read_only_file_is_refused_before_the_work(cli, line):
    Path("d.txt").chmod(0o444)
    result = cli(f"{line} d.txt")
    assert (result.status, result.out, Path("d.txt").read_text()) == (2, "", DATA)
    assert "read-only" in result.err


@pytest.mark.parametrize(
    ("path", "cause"),
    [("d.txt", "read-only"), ("loop", "loop"), ("new/", "directory"), ("a\0", "null")],
)
def test_save_names_why_it_cannot_write(path, cause):
    Path("d.txt").chmod(0o444)
    os.symlink("loop", "loop")
    with pytest.raises(ep.ExactPHError, match=cause):
        ep.save(ep.PH.exponential(1), path)
    assert sorted(os.listdir()) == ["d.txt", "loop", "m.json"]


@pytest.mark.parametrize("line", ["match 1 2", "canonical m.json", "fit d.txt --order 1"])
def test_a_model_saved_to_standard_output_has_it_alone(cli, line):
    result = cli(f"{line} --save -")
    assert json.loads(result.out)["type"] == "PH"
    assert "PH(1)" in result.err
    assert sorted(os.listdir()) == ["d.txt", "m.json"]


def test_a_picture_goes_to_standard_output(cli, monkeypatch):
    with open("printed", "w") as stream:
        monkeypatch.setattr(sys, "stdout", stream)
        cli("plot m.json --output -")
    assert Path("printed").read_bytes().startswith(b"\x89PNG")


def test_a_log_that_is_standard_output_is_not_replaced(cli, monkeypatch):
    with open("d.txt", "a") as stream:
        monkeypatch.setattr(sys, "stdout", stream)
        cli("sample m.json --size 2 --output d.txt")
    assert Path("d.txt").read_text().startswith(DATA)
    assert len(Path("d.txt").read_text().split()) == 5


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_leaves_the_old_file_and_no_other(name):
    program = (
        "import signal\n"
        "from exactph.atomic_files import replacing\n"
        f"signal.signal(signal.{name}, signal.SIG_DFL)\n"
        "with replacing('d.txt') as stream:\n"
        "    stream.write('half')\n"
        f"    signal.raise_signal(signal.{name})\n"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True)
    assert (done.returncode, done.stderr) == (-getattr(signal, name), b"")
    assert (sorted(os.listdir()), Path("d.txt").read_text()) == (["d.txt", "m.json"], DATA)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_output_gives_one_line_and_the_model_is_saved():
    done = shell("match 1 3 20 --save new.json > /dev/full")
    line = "exactph: error: cannot write standard output: no space left on device\n"
    assert (done.returncode, done.stderr) == (2, line)
    assert ep.load("new.json").moment(3) == 20


def test_closed_streams():
    done = shell("--version >&-")
    line = "exactph: error: cannot write standard output: it is closed\n"
    assert (done.returncode, done.stderr) == (2, line)
    done = shell("nonsense 2>&-")
    assert (done.returncode, done.stdout) == (2, "")


def test_a_warning_is_one_remark(capsys):
    with warnings_as_remarks():
        for _ in range(2):
            warnings.warn("alpha is\nshort", RoundingWarning, stacklevel=1)
    assert capsys.readouterr().err == "exactph: warning: alpha is short\n"
