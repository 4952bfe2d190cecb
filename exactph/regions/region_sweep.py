"""`region`: a sweep over a grid, which a checkpoint file lets go on after an interruption."""

from collections.abc import Iterable
from concurrent.futures import Executor
from contextlib import closing

from exactph.aliases import NumberLike
from exactph.arithmetic.text.intake import entries, is_sequence
from exactph.atomic_files import PathLike
from exactph.effort import Effort, Progress, check_executor, check_progress, checked_budget
from exactph.limits import whole_number
from exactph.regions.checkpoint import Checkpoint
from exactph.regions.columns import merged
from exactph.regions.given import normalized_entries
from exactph.regions.grid import grid_of
from exactph.regions.region_map import Region
from exactph.regions.sweep import sweep


def region(
    normalized: Iterable[NumberLike | Iterable[NumberLike]],
    family: str = "aph",
    order: int | None = None,
    size: int | tuple[int, int] = 200,
    *,
    budget: NumberLike = 1,
    seed: int = 0,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    progress: Progress | None = None,
) -> Region:
    """Classify a grid over two normalized moments, with a proof for every cell.

    Parameters
    ----------
    normalized : sequence
        n2, n3, ..., as rationals. Exactly two entries are ranges (low, high).
    family : {"aph", "ph"}
        With "aph" the label is the fewest phases. With "ph", n2 to n5 are labelled by their PH(3)
        form.
    order : int, optional
        The most phases allowed: by default 8 for n2 and n3 alone, and else N for 2N - 1 or 2N - 2
        moments, the mean included.
    size : int or pair of int
        The number of points along both axes, or along each.
    budget : number
        Scales the work of the searches that orders above those defaults need. More of it leaves
        fewer cells "undecided", and 0 turns the searches off.
    seed : int
        The same seed gives the same map.
    executor : concurrent.futures.Executor, optional
        It shares out the columns.
    checkpoint : path, optional
        A file that keeps the finished columns for a later call.
    progress : callable, optional
        It is called with a few words on the step and the share that is done.

    Returns
    -------
    Region
        The label of every point.

    Raises
    ------
    ExactPHError
        If the arguments describe no grid, or the checkpoint is damaged or of another request.

    Notes
    -----
    The limits are 10,000 points along an axis, 25,000,000 cells and order 100. The searches take up
    to 12 moments and 12 phases. Cells stay "undecided" mostly next to a border. So may a whole
    column that lies exactly on a border of a lower order, and a window too narrow for doubles.

    The columns in a checkpoint are trusted, and not proved again. A larger budget takes up those
    with undecided cells, and keeps what was decided. The file stays when the sweep ends.

    Examples
    --------
    >>> region([("1.5", 2), (2, 3)], order=4, size=(2, 3)).labels
    (('2', 'infeasible'), ('4', 'infeasible'), ('4', '1'))
    """
    given = [_listed(entry, "a range") for entry in normalized_entries(normalized)]
    grid = grid_of(given, family, order, _listed(size, "size"))
    check_executor(executor)
    check_progress(progress)
    effort = Effort(whole_number(seed, "seed", least=0), checked_budget(budget))
    store = None if checkpoint is None else Checkpoint(checkpoint, grid, effort.budget)
    columns = store.resume() if store else {}
    total = grid.x.count
    missing = [index for index in range(total) if not (store and store.is_final(index))]
    done = total - len(missing)
    with closing(sweep(grid, missing, effort, executor)) as batches:
        for batch in batches:
            batch.update({i: merged(batch[i], columns[i]) for i in batch if i in columns})
            if store:
                store.add(batch)
            columns.update(batch)
            done += len(batch)
            if progress:
                progress(f"{done:,} of {total:,} columns", done / total)
    return Region(grid, tuple(tuple(columns[index]) for index in range(total)))


def _listed(value: object, name: str) -> object:
    is_array = is_sequence(value) and hasattr(value, "shape")
    return list(entries(value, name)) if is_array else value
