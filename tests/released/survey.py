"""How the frozen facts were read from the release, and are read again from today's code."""

import contextlib
import inspect
import io
import json
import signal
from pathlib import Path

import numpy as np
import sympy

import exactph as ep
import exactph.strategies
import exactph.traffic
from exactph.cli import main

FOLDER = Path(__file__).parent
NAMESPACE = {
    "ep": ep,
    "traffic": exactph.traffic,
    "strategies": exactph.strategies,
    "sympy": sympy,
    "gaps": np.random.default_rng(1).pareto(2.5, 4096) + 0.01,
}


def frozen(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def evaluate(expression):
    return eval(expression, dict(NAMESPACE))


def parameters(function):
    """Return [name, kind] of each public parameter, and then its default if it has one."""
    return [
        [p.name, p.kind.name, *([] if p.default is p.empty else [_default(p.default)])]
        for p in inspect.signature(function).parameters.values()
        if not p.name.startswith("_")
    ]


def _default(value):
    return "<object>" if " at 0x" in repr(value) else repr(value)


def command(line):
    """Return the exit status and the output of a command."""
    handler, output = signal.getsignal(signal.SIGINT), io.StringIO()
    try:
        with contextlib.redirect_stdout(output):
            main([word.replace("@", f"{FOLDER / 'version1'}/") for word in line.split()])
    except SystemExit as stop:
        return stop.code, output.getvalue()
    finally:
        signal.signal(signal.SIGINT, handler)


def key_paths(value, path=""):
    """Return the keys at every depth, such as "at[].cdf"."""
    if isinstance(value, list):
        return {found for part in value for found in key_paths(part, f"{path}[]")}
    if not isinstance(value, dict):
        return set()
    parts = {f"{path}.{key}".lstrip("."): part for key, part in value.items()}
    return set(parts).union(*(key_paths(part, key) for key, part in parts.items()))


def write_data(folder):
    np.savetxt(folder / "gaps.txt", NAMESPACE["gaps"])
    np.savetxt(folder / "few.txt", NAMESPACE["gaps"][:40])
    np.savetxt(folder / "counts.txt", np.ceil(3 * NAMESPACE["gaps"][:40]), fmt="%d")
