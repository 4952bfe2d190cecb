"""The executors behind --jobs and --cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from importlib import import_module

from exactph.errors import ArgumentError, ExactPHError
from exactph.limits import Limit

_JOBS = Limit(256, "processes")
_RESUME = "with --checkpoint, the same command goes on from where this one stopped"


def executor_for(jobs: int | None, address: str | None) -> AbstractContextManager[Executor | None]:
    if address is not None:
        if jobs is not None:
            raise ArgumentError("--jobs cannot be combined with --cluster")
        return _cluster(address)
    return nullcontext() if jobs is None or _JOBS.check(jobs, "--jobs") == 1 else _processes(jobs)


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    # A fork would copy the locks of the thread that shows progress.
    context = multiprocessing.get_context("spawn")
    try:
        with _quiet_tracker(), ProcessPoolExecutor(jobs, context, _end_with_parent) as pool:
            yield pool
    except BrokenExecutor:
        raise ExactPHError(f"a worker process was killed; {_RESUME}") from None


@contextmanager
def _quiet_tracker() -> Iterator[None]:
    """After Ctrl-C, Python's tracker process frees the pool's locks; it need not warn of that."""
    before = os.environ.get("PYTHONWARNINGS")
    quiet = "ignore::UserWarning:multiprocessing.resource_tracker"
    os.environ["PYTHONWARNINGS"] = f"{before},{quiet}" if before else quiet
    try:
        yield
    finally:
        if before is None:
            del os.environ["PYTHONWARNINGS"]
        else:
            os.environ["PYTHONWARNINGS"] = before


def _end_with_parent() -> None:
    """Make a worker end quietly on Ctrl-C, and not outlive a command that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise ArgumentError("--cluster needs Dask: pip install 'exactph[cluster]'") from None
    if not address.strip():  # Dask would start a cluster of its own
        raise ArgumentError("--cluster needs the address of a scheduler")
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        cause = " ".join(str(error).split())
        raise ArgumentError(f"cannot reach a Dask scheduler at {address}: {cause}") from None
    with client:
        try:
            yield client.get_executor(pure=False)
        except (distributed.KilledWorker, CancelledError):
            raise ExactPHError(f"the cluster lost a worker or its scheduler; {_RESUME}") from None
