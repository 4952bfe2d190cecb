"""What a shell is offered, asked for as the installed scripts ask."""

import pytest

from exactph.cli import options
from exactph.cli.application import run
from exactph.fitting.likelihood.fit import METHODS as ESTIMATORS
from exactph.matching.methods import METHODS as MATCHERS
from exactph.realization.canonical import _FORMS
from exactph.verdicts.family import Family


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
@pytest.mark.parametrize(
    ("typed", "offered", "left_out"),
    [
        ("re", "reproduce", "match"),
        ("match 1 2 --st", "--steps", "--scv"),
        ("match --family ad", "adph", "aph"),
        ("match --method e", "erlang_coxian", "minimal"),
        ("fit data.txt --method h", "hyper_erlang", "cf1"),
        ("canonical model.json --form m", "monocyclic", "cf1"),
        ("reproduce aph", "aph8", "jphase"),
    ],
)
def test_a_shell_is_offered_what_fits(monkeypatch, capsys, shell, typed, offered, left_out):
    monkeypatch.setenv("_EXACTPH_COMPLETE", f"complete_{shell}")
    monkeypatch.setenv("_TYPER_COMPLETE_FISH_ACTION", "get-args")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    for name in ("COMP_WORDS", "_TYPER_COMPLETE_ARGS"):
        monkeypatch.setenv(name, f"exactph {typed}")
    with pytest.raises(SystemExit):
        run([])
    out = capsys.readouterr().out
    assert offered in out
    assert left_out not in out


def test_the_values_are_those_that_the_library_takes():
    assert set(options.FAMILIES) == {family.value for family in Family}
    assert set(options.FORMS) == set(_FORMS)
    assert set(options.MATCHERS) == set(MATCHERS)
    assert set(options.ESTIMATORS) == set(ESTIMATORS)
