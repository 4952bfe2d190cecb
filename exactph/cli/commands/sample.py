"""`exactph sample`."""

import gzip
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from typer import Option

import exactph as ep
from exactph.atomic_files import replacing
from exactph.cli import options
from exactph.cli.console import working_on
from exactph.limits import DRAWS, whole_number

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_CHUNK = 1 << 16


def sample(
    model: options.Model,
    size: Annotated[int, Option(metavar="N", help="The number of draws.")],
    seed: options.Seed = None,
    output: Annotated[
        str, Option(metavar="FILE", help="Where to write; .gz compresses, - is standard output.")
    ] = "-",
    tolerance: options.ModelTolerance = None,
) -> None:
    """Draw random values from a saved distribution, or the gaps of a MAP, one to a line.

    \b
    Example:
      exactph sample model.json --size 100000 --seed 1 --output times.txt
    """
    DRAWS.check(size, "--size")
    if seed is not None:
        whole_number(seed, "--seed", least=0)
    options.check_outputs([model], [output])
    source = options.distribution_or_process_in(model, tolerance)
    chunks = _chunks(source, size, seed)
    if output == "-":
        sys.stdout.writelines(chunks)
        return
    with working_on("Drawing"), replacing(output, binary=True) as stream:
        for chunk in map(str.encode, chunks):
            stream.write(gzip.compress(chunk, 6, mtime=0) if output.endswith(".gz") else chunk)


def _chunks(source: "ep.ME | ep.MG | ep.MAP", size: int, seed: int | None) -> Iterator[str]:
    from exactph.distributions.sampling import random_generator

    generator = random_generator(seed)
    batches: Iterator[NDArray[np.generic]]
    if isinstance(source, ep.MAP):
        from exactph.traffic.map.simulation import simulated_gaps

        batches = simulated_gaps(source, size, generator)
    else:
        batches = (source.rvs(min(_CHUNK, size - k), generator) for k in range(0, size, _CHUNK))
    return ("\n".join(map(repr, draws.tolist())) + "\n" for draws in batches)
