"""Run chunks on a Dask cluster. Only the coordinator touches the disk."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from itertools import islice
from typing import Any

import cvtables
from mcsim.errors import InputError, SimulationError, warn_user

_SECONDS_TO_CONNECT = 10
_QUEUED_PER_THREAD = 3


def map_in_order(
    address: str, function: Callable[..., Any], calls: Iterable[tuple[Any, ...]]
) -> Generator[Any, None, None]:
    """`function(*call)` for each call, with only a few in flight, so that memory is bounded."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "scheduler needs Dask; install this package with its extra, [cluster]"
        ) from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None

    version = cvtables.__version__

    # Defined here so that it travels by value, and also runs where the package is missing.
    def check_version() -> None:
        try:
            found = __import__("cvtables").__version__
        except ImportError:
            found = "none"
        if found != version:
            raise ImportError(f"a worker has cvtables version {found}, and this run has {version}")

    def checked(*call: Any) -> Any:
        check_version()  # a worker may join later
        return function(*call)

    with client:
        try:
            if not client.run(check_version):
                warn_user(f"the scheduler at {address} has no workers yet; waiting", UserWarning)
            remaining, pending = iter(calls), deque[Any]()
            while True:
                room = _QUEUED_PER_THREAD * max(sum(client.nthreads().values()), 1) - len(pending)
                pending += [
                    client.submit(checked, *call, pure=False)
                    for call in islice(remaining, max(room, 0))
                ]
                if not pending:
                    return
                for _ in range(max(len(pending) // _QUEUED_PER_THREAD, 1)):
                    yield pending.popleft().result()
        except ImportError as error:
            raise InputError(f"{error}; install the same version on every worker") from None
        except KilledWorker as error:
            raise SimulationError(
                "a chunk killed every worker that ran it, most likely from a crash or a lack of "
                "memory; run without the scheduler and with jobs=1 to see the cause"
            ) from error
        except Exception as error:
            if client.status == "running":
                raise
            raise SimulationError(
                f"lost the scheduler at {address}; run again to resume"
            ) from error
