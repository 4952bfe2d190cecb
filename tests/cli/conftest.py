from collections import namedtuple

import pytest

from exactph.cli.application import run

Result = namedtuple("Result", "status out err")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(line):
        status = run(line.split())
        return Result(status, *capsys.readouterr())

    return call
