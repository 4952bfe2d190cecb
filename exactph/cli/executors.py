"""The executors behind --jobs and --cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from importlib import import_module
from typing import Any, TypeVar

from exactph.errors import ArgumentError, ExactPHError
from exactph.limits import Limit

T = TypeVar("T")
_JOBS = Limit(256, "processes")


def executor_for(
    jobs: int | None, address: str | None, advice: str
) -> AbstractContextManager[Executor | None]:
    """`advice` says what to do after a worker is lost."""
    if address is not None:
        if jobs is not None:
            raise ArgumentError("--jobs cannot be combined with --cluster")
        return _cluster(address, advice)
    return (
        nullcontext()
        if jobs is None or _JOBS.check(jobs, "--jobs") == 1
        else _processes(jobs, advice)
    )


class _Pool(ProcessPoolExecutor):
    """Processes that end without a traceback on Ctrl-C, even while they start."""

    def __init__(self, jobs: int) -> None:
        # A fork would copy the locks of the thread that shows progress.
        super().__init__(jobs, multiprocessing.get_context("spawn"), _end_with_parent)

    def submit(self, function: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        _hold_interrupts(True)  # workers are started here, and inherit the hold
        try:
            return super().submit(function, *args, **kwargs)
        finally:
            _hold_interrupts(False)


def _hold_interrupts(hold: bool) -> None:
    """Keep Ctrl-C waiting, or let it through. Windows has no way to."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK if hold else signal.SIG_UNBLOCK, {signal.SIGINT})


@contextmanager
def _processes(jobs: int, advice: str) -> Iterator[Executor]:
    try:
        with _quiet_tracker(), _Pool(jobs) as pool:
            yield pool
    except BrokenExecutor:
        raise ExactPHError(f"a worker process was killed; {advice}") from None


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
    _hold_interrupts(False)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str, advice: str) -> Iterator[Executor]:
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
            raise ExactPHError(f"the cluster lost a worker or its scheduler; {advice}") from None
