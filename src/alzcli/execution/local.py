"""Workers on this machine."""

import logging
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from logging.handlers import BufferingHandler
from typing import Any, TypeVar

from alzcli import messages
from alzcli.execution import process
from alzcli.messages import log

Result = TypeVar("Result")

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMEXPR_NUM_THREADS"), "1"
)


class Inline(Executor):
    """Does each task at once, in this thread."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        try:
            future.set_result(fn(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        return future


def cores() -> int:
    """Those that this process may use, within any container's limit."""
    import loky

    return int(loky.cpu_count())


def processes(count: int) -> Any:
    """Fresh interpreters, since JAX hangs in a forked one.

    Unlike the standard library's, loky's do not run the calling script again, so a script or
    notebook needs no ``if __name__ == "__main__"``.
    """
    import loky

    return loky.ProcessPoolExecutor(
        count, env=_ONE_THREAD, initializer=_start_worker, initargs=(os.getpid(),)
    )


def _start_worker(parent: int) -> None:
    import signal

    process.tune()
    # Ctrl-C reaches the whole process group; the parent answers it, and ends the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # Standard output is for the paths written, whatever a component prints.

    def end_with_parent() -> None:
        while os.name != "posix" or os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def in_order(
    pool: Executor, function: Callable[[Any], Result], items: Iterable[Any], ahead: int
) -> Iterator[Result]:
    """``map`` on processes, only so far ahead. What they log is logged here, in order."""

    def finished(future: Future[tuple[Result, list[tuple[int, str]]]]) -> Result:
        result, lines = future.result()
        for line in lines:
            log.log(*line)
        return result

    running: deque[Future[Any]] = deque()
    for item in items:
        running.append(pool.submit(_logged, function, item))
        if len(running) > ahead:
            yield finished(running.popleft())
    yield from map(finished, running)


def _logged(function: Callable[[Any], Result], item: Any) -> tuple[Result, list[tuple[int, str]]]:
    kept = BufferingHandler(sys.maxsize)
    log.handlers, log.propagate = [kept], False
    log.setLevel(logging.DEBUG)
    messages.hide_progress()
    return function(item), [(record.levelno, record.getMessage()) for record in kept.buffer]
