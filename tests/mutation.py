"""Measure how many small faults the tests notice: `python tests/mutation.py`.

cosmic-ray makes the mutants, in a copy of the project. Each meets the tests that run its line,
fastest first, until one fails. The settings are in pyproject.toml, and the method is in
docs/development/testing.md.
"""

import argparse
import json
import os
import random
import re
import resource
import shutil
import signal
import sys
import tempfile
import time
import tomllib
from collections import Counter
from pathlib import Path

import coverage
import parso
import pytest
import scipy.optimize  # noqa: F401 (each forked run would import these two again)
import sympy  # noqa: F401
from cosmic_ray.ast import ast_nodes
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator, operator_names
from hypothesis import Phase, settings

ROOT = Path(__file__).resolve().parents[1]
OPTIONS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["mutation"]
MEMORY = 4 << 30


class Recorder:
    """A pytest plugin that notes the lines and the processor time of each test that passes."""

    def __init__(self, modules):
        self.coverage, self.seconds = coverage.Coverage(include=modules), {}

    def pytest_runtest_logstart(self, nodeid):
        self.coverage.switch_context(nodeid)
        self.start = time.process_time()

    def pytest_runtest_logreport(self, report):
        if report.when == "call" and report.passed:
            self.seconds[report.nodeid] = time.process_time() - self.start

    def pytest_collection_finish(self):
        self.coverage.start()

    def pytest_sessionfinish(self):
        self.coverage.stop()
        self.coverage.save()
        Path("seconds.json").write_text(json.dumps(self.seconds))


class Selection:
    """A pytest plugin that runs some tests in a given order, and does not shrink examples."""

    def __init__(self, tests):
        self.tests = tests

    def pytest_sessionstart(self):
        settings.register_profile("mutation", settings(), phases=[Phase.explicit, Phase.generate])
        settings.load_profile("mutation")

    def pytest_collection_modifyitems(self, items):
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[name] for name in self.tests]


def run_pytest(paths, plugin, seconds):
    """Return pytest's exit status, or minus the signal that ended it."""
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    status = pytest.ExitCode.INTERNAL_ERROR
    try:
        resource.setrlimit(resource.RLIMIT_CPU, (int(seconds),) * 2)
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY,) * 2)
        with open("pytest.log", "w") as log:
            os.dup2(log.fileno(), 1)
            os.dup2(log.fileno(), 2)
        stop = ["-x"] if isinstance(plugin, Selection) else []
        status = pytest.main([*paths, *stop, "-q", "--tb=no", "--assert=plain"], [plugin])
        sys.stdout.flush()
    finally:
        os._exit(status)


def mutants(modules):
    """Yield the module, the operator, its occurrence, the line, and that of its statement.

    The last is false outside a function: such a line runs on import, and bears on every test.
    """
    wanted = re.compile("|".join(OPTIONS["operators"]))
    names = [name for name in sorted(operator_names()) if wanted.fullmatch(name.split("/")[1])]
    for module in modules:
        nodes = list(ast_nodes(parso.parse(Path(module).read_text("utf-8"))))
        for name in names:
            operator = get_operator(name)()
            places = [(n, start[0]) for n in nodes for start, _ in operator.mutation_positions(n)]
            for occurrence, (node, line) in enumerate(places):
                if not node.search_ancestor("decorator"):
                    statement = node.search_ancestor("simple_stmt") or node
                    function = node.search_ancestor("funcdef")
                    in_function = function and node.start_pos > function.children[-1].start_pos
                    yield module, name, occurrence, line, in_function and statement.start_pos[0]


def fate(module, source, lines):
    """Try a module with this source on the tests that run the first of the lines that any runs."""
    data, seconds = coverage.CoverageData(), json.loads(Path("seconds.json").read_text())
    data.read()
    by_line = data.contexts_by_lineno(str(Path(module).resolve()))
    names = next((by_line[n] for n in lines if n in by_line), [])
    names = names if all(lines) else set().union(*by_line.values())
    tests, total = [], 0
    for name in sorted(seconds.keys() & names, key=lambda name: (seconds[name], name)):
        if total < OPTIONS["seconds"]:
            tests.append(name)
            total += seconds[name]
    original = Path(module).read_bytes()
    Path(module).write_text(source, "utf-8")
    try:
        for some in filter(None, (tests[:5], tests[5:])):  # collecting all their files is slow
            paths = sorted({name.partition("::")[0] for name in some})
            if status := run_pytest(paths, Selection(some), 10 + 2 * sum(map(seconds.get, some))):
                return "timeout" if -status in (signal.SIGXCPU, signal.SIGKILL) else "killed"
    finally:
        Path(module).write_bytes(original)
    return "survived" if tests else "unreached"


def measure(sample, seed):
    modules = sorted(str(path) for pattern in OPTIONS["modules"] for path in Path().glob(pattern))
    if run_pytest(OPTIONS["tests"], Recorder(modules), 3600):
        sys.exit(f"The tests fail without a mutant:\n{Path('pytest.log').read_text()}")
    every, counts = list(mutants(modules)), Counter()
    random.Random(seed).shuffle(every)
    for module, name, occurrence, *lines in every[:sample]:
        source = mutate_code(Path(module).read_text("utf-8"), get_operator(name)(), occurrence)
        found = fate(module, source, lines)
        counts[found] += 1
        print(
            f"{found} {module}:{lines[0]} {source.splitlines()[lines[0] - 1].strip()}", flush=True
        )
    print(f"{counts.total()} of {len(every)} mutants: {dict(counts)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, help="how many mutants to try (default: all)")
    parser.add_argument("--seed", type=int, default=0, help="of the sample (default: 0)")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as copy:
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*"), dirs_exist_ok=True)
        os.chdir(copy)
        sys.path[0] = copy
        measure(arguments.sample, arguments.seed)
