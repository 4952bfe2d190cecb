"""Working through the columns of a map, here or on an executor."""

from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, wait

from exactph.effort import Effort
from exactph.regions.columns import Runs, classify_columns, is_searched
from exactph.regions.grid import Grid

# Quick columns travel several to a task, since a task costs a millisecond or more to send.
_COLUMNS_IN_A_TASK = 16


def sweep(
    grid: Grid, indices: Sequence[int], effort: Effort, executor: Executor | None
) -> Generator[dict[int, Runs], None, None]:
    """Yield columns as they are finished. Closing the generator cancels those not yet begun."""
    if executor is None:
        yield from (classify_columns(grid, [index], effort) for index in indices)
        return
    size = 1 if is_searched(grid) else _COLUMNS_IN_A_TASK
    pending = set()
    try:
        for start in range(0, len(indices), size):
            pending.add(
                executor.submit(classify_columns, grid, indices[start : start + size], effort)
            )
        while pending:
            done, pending = wait(pending, return_when=FIRST_COMPLETED)
            # What succeeded is handed over before a failure ends the sweep.
            for future in sorted(done, key=lambda future: future.exception() is not None):
                yield future.result()
    finally:
        for future in pending:
            future.cancel()
