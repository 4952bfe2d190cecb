"""What all commands have in common."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

import exactph as ep
from exactph.cli.application import application

COMMANDS = get_command(application()).commands
# These say in each command's own words what they choose from, or how often they are given.
WORDED_APART = {
    "--load",
    "--order",
    "--family",
    "--method",
    "--size",
    "--count",
    "--mean",
    "--plot",
    "--output",
    "--save",
    "--tolerance",
    "--budget",
}


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples_that_parse(cli, name):
    result = cli(f"{name} --help")
    examples = re.findall(rf"^ +exactph {name} (.*)$", result.out, re.M)
    assert result.status == 0
    assert examples
    for example in examples:
        COMMANDS[name].make_context(name, shlex.split(example))


def test_an_option_means_the_same_in_every_command():
    meanings = {}
    for command in COMMANDS.values():
        for option in command.params:
            assert option.help, option.opts
            if option.opts[0].startswith("--") and option.opts[0] not in WORDED_APART:
                meanings.setdefault(option.opts[0], set()).add(option.help)
    assert {name for name, texts in meanings.items() if len(texts) > 1} == set()


@pytest.mark.parametrize(
    "line",
    [
        "match --samples data.txt --save data.txt",
        "match --file data.txt --save ./data.txt",
        "fit data.txt --save data.txt",
        "sample data.txt --size 1 --output data.txt",
    ],
)
def test_no_command_overwrites_what_it_reads(cli, line):
    Path("data.txt").write_text("1\n2\n6\n")
    result = cli(line)
    assert (result.status, Path("data.txt").read_text()) == (2, "1\n2\n6\n")
    assert "overwritten" in result.err


@pytest.mark.parametrize("line", ["match 1 2 6", "fit data.txt --order 1"])
def test_a_model_is_saved_though_nobody_reads_the_report(tmp_path, line):
    (tmp_path / "data.txt").write_text("0.5\n1.5\n")
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-u", "-m", "exactph", *line.split(), "--save", "model.json"]
    with open(writer, "wb") as closed:
        subprocess.run(command, stdout=closed, cwd=tmp_path, check=True)
    assert ep.load(tmp_path / "model.json") == ep.PH.exponential(1)
