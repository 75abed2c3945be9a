"""Workers on this machine."""

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, TypeVar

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

    # Ctrl-C reaches the whole process group; the parent answers it, and ends the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # Standard output is for the paths written, whatever a component prints.

    def end_with_parent() -> None:
        while os.name != "posix" or os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def two_at_a_time(function: Callable[[Any], Result], items: Iterable[Any]) -> Iterator[Result]:
    """``map`` on two threads, for work that is much reading. It runs no further ahead than that."""
    with ThreadPoolExecutor(2) as threads:
        running: list[Future[Result]] = []
        for item in items:
            running.append(threads.submit(function, item))
            if len(running) > 2:
                yield running.pop(0).result()
        yield from (future.result() for future in running)
