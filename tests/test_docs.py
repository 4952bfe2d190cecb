"""Every example in the README and the manual runs, and prints what the page says."""

import doctest
import re
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot

import exactph as ep
from exactph.cli.application import run

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def name_of(page):
    return f"{page.parent.name}/{page.name}".removeprefix(f"{ROOT.name}/")


def blocks(page):
    return re.findall(r"^```(python|console)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name_of)
def test_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in blocks(page):
        if language == "python":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert example.examples, f"a Python block without >>> in {page.name}"
            report = []
            doctest.DocTestRunner(optionflags=FLAGS).run(
                example, out=report.append, clear_globs=False
            )
            assert not report, "".join(report)
            names = example.globs
            continue
        for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
            program, *arguments = shlex.split(command, comments=True)
            if program == "cat":  # the page shows a file that later commands read
                Path(arguments[0]).write_text(expected, "utf-8")
                continue
            assert program == "exactph", command
            status, printed = run(arguments), capsys.readouterr()
            shown = printed.err + printed.out
            if expected:
                assert doctest.OutputChecker().check_output(expected, shown, FLAGS), shown
            else:
                assert status == 0, shown


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#\s]+\.\w+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_erratum_names_a_check_that_exists():
    page = ROOT / "docs" / "reference" / "papers.md"
    errata = page.read_text("utf-8").partition("\n## Errata")[2]
    files = [*(ROOT / "tests").rglob("*.py"), *(ROOT / "proofs_checks").rglob("*.py")]
    checks = set(re.findall(r"def (test_\w+)\(", "".join(f.read_text("utf-8") for f in files)))
    rows = re.findall(r"^\| (?!Where).*", errata, re.M)
    assert rows
    for row in rows:
        assert re.search(r"`(test_\w+)`", row)[1] in checks, row


def test_every_entry_in_the_tables_of_names_runs():
    d, n = ep.PH.cf1(["1/4", "1/4", "1/2"], [1, 2, 5]), ep.DPH.cf1(["1/2", "1/2"], ["1/3", "1/2"])
    names = {"d": d, "e": ep.PH.erlang(2, 1), "n": n, "m": d.moments(5), "samples": d.rvs(30, 0)}
    names |= {"ep": ep, "process": ep.MAP.ipp(3, 1, 2)}
    cells = re.findall(
        r"^\|.*\|(.*)\|$", (ROOT / "docs" / "reference" / "names.md").read_text("utf-8"), re.M
    )
    results = [eval(code, names) for cell in cells for code in re.findall(r"`(.*?)`", cell)]
    pyplot.close("all")
    assert {result.status for result in results if isinstance(result, ep.Verdict)} == {"feasible"}


def test_the_api_reference_lists_every_public_name():
    pages = "".join(path.read_text("utf-8") for path in (ROOT / "docs").rglob("*.rst"))
    listed = set(re.findall(r":: exactph\.(\w+)", pages))
    assert set(ep.__all__) - listed <= set(ep.traffic.__all__)
