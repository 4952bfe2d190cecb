"""What a program written for the release may call is still there. Additions are allowed."""

import json
import re

import pytest

from tests.released.survey import (
    FOLDER,
    command,
    evaluate,
    frozen,
    key_paths,
    parameters,
    write_data,
)

NAMES, FLAGS, KEYS, REASONS = map(frozen, ("names", "flags", "json_keys", "reasons"))
# These defaults may be written differently, and a test below pins what they do.
PINNED_BY_EFFECT = {("fit", "method")}


def check_parameters(function, released, name):
    now = parameters(function)
    positional = [p[0] for p in released if p[1].startswith("POSITIONAL")]
    assert [p[0] for p in now if p[1].startswith("POSITIONAL")][: len(positional)] == positional, (
        name
    )
    today = {p[0]: p[1:] for p in now}
    for parameter, kind, *default in released:
        if kind.startswith("VAR"):
            assert kind in [p[1] for p in now], (name, parameter)
            assert kind == "VAR_KEYWORD" or now[len(positional)][1] == kind, (name, parameter)
            continue
        kind_today, *default_today = today.pop(parameter)
        assert kind_today in (kind, "POSITIONAL_OR_KEYWORD"), (name, parameter)
        if default and (name, parameter) not in PINNED_BY_EFFECT:
            assert default_today == default, (name, parameter)
    for parameter, (kind, *default) in today.items():
        assert default or kind.startswith("VAR"), f"{name} requires the new {parameter}"


@pytest.mark.parametrize("expression", NAMES)
def test_members_keep_their_names_and_parameters(expression):
    owner = evaluate(expression)
    for name, released in NAMES[expression].items():
        assert name in getattr(owner, "__all__", dir(owner))
        if released is not None:
            check_parameters(getattr(owner, name), released, name)


def test_fit_keeps_its_default_method():
    assert evaluate("ep.fit(gaps[:40], order=1).method") == "hyper_erlang"


def test_errors_keep_their_bases():
    assert evaluate("issubclass(ep.ExactPHError, ValueError)")
    assert evaluate("issubclass(ep.LimitError, ep.ExactPHError)")
    assert evaluate("issubclass(ep.UndecidedError, ep.ExactPHError)")


@pytest.mark.parametrize("line", FLAGS)
def test_commands_keep_their_flags(line):
    status, text = command(line)
    assert status == 0
    options = " ".join(re.findall(r"^  (-.*?)(?:  |$)", text, re.MULTILINE))
    assert set(FLAGS[line]) <= set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", options))


@pytest.mark.parametrize("line", KEYS)
def test_json_keeps_its_keys(line, tmp_path, monkeypatch):
    write_data(tmp_path)
    monkeypatch.chdir(tmp_path)
    status, text = command(line)
    assert status == KEYS[line]["status"]
    assert set(KEYS[line]["keys"]) <= key_paths(json.loads(text))


@pytest.mark.parametrize("expression", REASONS["decided"])
def test_decided_verdicts_keep_their_reason_and_witness(expression):
    verdict, released = evaluate(expression), REASONS["decided"][expression]
    assert (verdict.status, verdict.reason) == (released["status"], released["reason"])
    assert set(released["witness"]) <= set(verdict.witness)


@pytest.mark.parametrize("expression", REASONS["paths"])
def test_paths_of_the_recursion_keep_their_reason(expression):
    assert evaluate(expression).reason == REASONS["paths"][expression]


def test_reason_codes_stay_documented():
    """An undecided case may be decided later, so no input is pinned for it."""
    pages = (FOLDER.parents[1] / "docs").rglob("*.md")
    manual = "".join(page.read_text(encoding="utf-8") for page in pages)
    assert [
        code for code in REASONS["documented"] if not re.search(f'[`"]{code}[`"]', manual)
    ] == []
