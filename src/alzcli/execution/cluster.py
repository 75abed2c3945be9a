"""Workers on a Dask cluster. Tasks carry all their data, so workers need no shared disk."""

import asyncio
import logging
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from importlib import metadata
from typing import TYPE_CHECKING

from alzcli._version import __version__
from alzcli.errors import AlzError, listing

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 4
WORKER_SECONDS = 5
_FOR_TLS = " For TLS, check the certificates under distributed.comm.tls in Dask's configuration."


@contextmanager
def connected(address: str) -> Iterator["Client"]:
    """A client of a scheduler that answers, and whose workers run this version of alz."""
    import distributed  # noqa: F401  # It sets its logger's level as it loads.

    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with _connect(address) as client:
            _check_workers(client, address)
            yield client
    finally:
        logger.setLevel(level)


def _connect(address: str) -> "Client":
    import distributed

    async def greet() -> None:
        arguments = security().get_connection_args("client")
        async with distributed.core.rpc(
            address, timeout=CONNECT_SECONDS, connection_args=arguments
        ) as scheduler:
            if (await scheduler.identity())["type"] != "Scheduler":
                raise OSError("not a scheduler")

    def security() -> distributed.Security:
        """As the client finds it: from the loader that Dask's config names, or else its files."""
        loaded = distributed.client._maybe_call_security_loader(address)
        return loaded or distributed.Security()

    try:
        # The client's own timeout does not cover a port that accepts and then says nothing. The
        # thread is for notebooks, which already run an event loop.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, asyncio.wait_for(greet(), CONNECT_SECONDS)).result()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # Whatever answers there may send anything.
        raise AlzError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "the address that it prints, such as tcp://127.0.0.1:8786."
            + (_FOR_TLS if address.startswith(("tls:", "wss:")) else "")
        ) from error


def _check_workers(client: "Client", address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise AlzError(
            f"The scheduler at {address} has no workers. Start some with `dask worker {address}`, "
            "or wait until they have started."
        ) from None
    # A function of the standard library, which a worker without alz can run too.
    versions = client.run(metadata.version, "alzcli", on_error="return")
    wrong = [
        f"{worker} has {found if isinstance(found, str) else 'none'}"
        for worker, found in versions.items()
        if found != __version__
    ]
    if wrong:
        raise AlzError(
            f"The workers need alz {__version__}, but {listing(wrong, 3)}. "
            "Install the same version on every worker."
        )


def threads(client: "Client") -> int:
    """How many tasks the cluster can run at once, now."""
    return max(sum(client.nthreads().values()), 1)


def explain(error: Exception) -> Exception:
    """A failure of the cluster itself as something the user can act on."""
    from distributed import KilledWorker

    if isinstance(error, KilledWorker | CancelledError | OSError):
        return AlzError(
            f"The Dask cluster failed ({type(error).__name__}): workers kept dying, or the "
            "scheduler went away. Check its logs and memory, then repeat the command to resume."
        )
    return error
