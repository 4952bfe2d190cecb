"""Each answer is worked out in a process of its own, since only a process can be ended at will."""

import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Callable, Generator, Mapping
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import exactph as ep
from exactph.app.answers.wording import refusal, remark
from exactph.app.blocks import Answer, Block, Headline, Remark

_PAUSE = 0.2  # seconds
# Jobs are forked from a process that has loaded these once, and so start at once.
_PRELOADED = [
    *(f"exactph.{module}" for module in ep._MODULES),
    *(f"exactph.app.answers.{name}" for name in ("bounds", "fits", "papers", "queues", "verdicts")),
    "exactph.plots.fits",
    "exactph.plots.phases",
    "matplotlib.backends.backend_agg",
    __name__,
]


class JobStep(NamedTuple):
    text: str
    share: float


def run(
    answer: Callable[..., Answer], inputs: Mapping[str, object]
) -> Generator[Block | JobStep, None, None]:
    """Yield the blocks as they come, and between them the latest step, several times a second.

    Closing the generator kills the process.
    """
    can_fork = "forkserver" in multiprocessing.get_all_start_methods()
    context: Any = multiprocessing.get_context("forkserver" if can_fork else "spawn")
    context.set_forkserver_preload(_PRELOADED)
    ours, theirs = context.Pipe()
    process = context.Process(target=_work, args=(answer, inputs, theirs), daemon=True)
    step = JobStep("", 0.0)
    yield step
    process.start()
    try:
        theirs.close()
        while True:
            message = ours.recv() if ours.poll(_PAUSE) else step
            if message is None:
                return
            step = message if isinstance(message, JobStep) else JobStep("", 0.0)
            yield message
    except (EOFError, ConnectionError):
        yield Headline("The work ended before its answer was complete.", "infeasible")
        yield Remark("It may have run out of memory. The terminal shows any other cause.")
    finally:
        process.kill()
        process.join()
        ours.close()


def _work(answer: Callable[..., Answer], inputs: Mapping[str, object], page: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    warnings.simplefilter("default", ep.RoundingWarning)
    print_warning = warnings.showwarning

    def show_warning(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if issubclass(category, ep.RoundingWarning):
            page.send(remark(str(message)))
        else:
            print_warning(message, category, *place)

    warnings.showwarning = show_warning  # type: ignore[assignment]
    is_answered = False
    try:
        for block in answer(lambda text, share: page.send(JobStep(text, share)), **inputs):
            is_answered |= isinstance(block, Headline)
            page.send(block)
    except ep.ExactPHError as error:
        for block in refusal(error, is_answered, has_tolerance="tolerance" in inputs):
            page.send(block)
    page.send(None)


def _end_with_the_server() -> None:
    """A server that was killed had no chance to end its jobs."""
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
