"""Reading samples from files and arrays: the time of a million, and the memory of ten million."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import exactph as ep
from exactph.files.columns import read_columns
from exactph.files.readers import read_samples
from tests.benchmarks import measure

MILLION = 1_000_000
FILES = [
    ("short decimals", "{1:.4f}\n", None),
    ("decimals of 17 digits", "{1!r}\n", None),
    ("rows of a table", "{0},{1:.4f},ok\n", 2),
]
DRAW = "numpy.random.default_rng(0).lognormal(0, 1, 10_000_000)"


def write(path, row, millions):
    chance = np.random.default_rng(0)
    with path.open("w") as file:
        for _ in range(millions):
            file.writelines(
                map(row.format, range(MILLION), chance.lognormal(0, 1, MILLION).tolist())
            )


def moments(path, column):
    return ep.Moments.from_samples(read_samples(path, column=column), 5)


def doubles(path, column):
    reading = {"column": column, "encoding": None, "decimal": None, "skip": 0, "notify": None}
    return read_columns(str(path), reading, cumulative=False, origin=None)


def files(path):
    for name, row, column in FILES:
        write(path, row, 1)
        readers = [
            partial(moments, column=column),
            partial(doubles, column=column),
            partial(np.loadtxt, delimiter=",", usecols=(column or 1) - 1),
        ]
        *ours, theirs = measure.side_by_side([(reader, [path] * 4) for reader in readers])
        for job, time in zip(("five exact moments", "doubles for a fit"), ours, strict=True):
            yield measure.within(f"Read a million {name}: {job}", time, "`numpy.loadtxt`", theirs)


def arrays():
    """An array of Python objects is read value by value."""
    values = np.random.default_rng(0).lognormal(0, 1, MILLION)
    ours, theirs = measure.side_by_side(
        [(ep.Moments.from_samples, [array] * 2) for array in (values, values.astype(object))]
    )
    name = "Five exact moments of an array of a million doubles"
    yield measure.faster(name, ours, "value by value", theirs)


def fits(path):
    write(path, "{1!r}\n", 10)
    command = f"['fit', {str(path)!r}, '--order', '4']"
    for name, ours, baseline, theirs in [
        (
            "`exactph fit`, 4 phases, ten million samples in a file",
            f"from exactph.cli.application import run\nassert not run({command})",
            "`numpy.loadtxt`",
            f"import numpy\nnumpy.loadtxt({str(path)!r})",
        ),
        (
            "`ep.fit`, 4 phases, an array of ten million samples",
            f"import numpy, exactph\nexactph.fit({DRAW}, order=4)",
            "the array alone",
            f"import numpy\n{DRAW}",
        ),
    ]:
        peak, least = (measure.in_fresh_process(code)[1] for code in (ours, theirs))
        yield measure.memory(f"{name}, peak memory", peak, f"{baseline}: {least:.0f} MB")


def run():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "samples.txt")
        yield from files(path)
        yield from arrays()
        yield from fits(path)
