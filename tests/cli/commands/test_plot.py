import subprocess
import sys
from pathlib import Path

import pytest

import exactph as ep


@pytest.fixture(autouse=True)
def models(cli):
    ep.save(ep.PH.erlang(3, 2), "first.json")
    ep.save(ep.DPH.geometric("1/3"), "second.json")


@pytest.mark.parametrize(
    ("kind", "name", "start"), [("phases", "p.pdf", b"%PDF"), ("tail", "p.PNG", b"\x89PNG")]
)
def test_the_name_gives_the_format(cli, kind, name, start):
    assert cli(f"plot first.json --kind {kind} --output {name}") == (0, "", "")
    assert Path(name).read_bytes().startswith(start)


def test_models_are_labelled(cli):
    cli("plot first.json second.json --output p.svg --xlim -1 5")
    assert "<!-- second -->" in Path("p.svg").read_text("utf-8")
    assert cli("plot first.json --label $^$ --output p.svg").status == 0


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("first.json --kind pie", "--kind"),
        ("first.json second.json --kind phases", "one distribution"),
        ("first.json --xlim 2 1", "lower first"),
        ("first.json --label a --label b", "--label"),
        ("third.json", "cannot read"),
        ("first.json --output p.doc", ".png"),
        ("first.json --output no/p.png", "cannot write"),
    ],
)
def test_bad_input_leaves_the_old_picture(cli, line, cause):
    Path("p.png").write_text("old")
    status, out, err = cli(f"plot --output p.png {line}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert Path("p.png").read_text() == "old"
    assert len(list(Path().iterdir())) == 3


def test_help_has_examples_and_loads_no_heavy_library():
    script = (
        "import sys; from exactph.cli.application import run\n"
        "for name in ('plot', 'sample', 'describe'): run([name, '--help'])\n"
        "print({'sympy', 'numpy', 'matplotlib'} & set(sys.modules))"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert out.count("Example") == 3
    assert out.endswith("set()\n")
