"""Runs the steps on dask.distributed, which schedules them, retries them and moves their data."""

from __future__ import annotations

import asyncio
import logging
import os
import pickle
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, wait
from contextlib import ExitStack, contextmanager
from time import monotonic, sleep
from typing import Any, TypeVar

import psacert
from psacert.errors import ClusterError, OptionError, PsacertError, as_flags, option
from psacert.runtime import options, parallel

_R = TypeVar("_R")

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 30
_SHARD_BYTES = (1 << 20, 1 << 28)  # the least that is worth a task, and the most for one


@contextmanager
def connected(scheduler: object, folder: str) -> Iterator[OnCluster]:
    """A caller's Client is left open; one made here, and a local cluster, are closed."""
    options.require_extra("distributed", "dask", option("scheduler"))
    from distributed import Client

    with ExitStack() as stack:
        client: Any
        if isinstance(scheduler, Client):
            client = scheduler
        elif not isinstance(scheduler, str) or not scheduler:
            raise OptionError(
                f"{option('scheduler')} takes an address, 'local' or a dask.distributed Client"
            )
        else:
            address = stack.enter_context(_local(folder)) if scheduler == "local" else scheduler
            try:
                client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError) as error:
                raise ClusterError(
                    f"cannot reach the Dask scheduler at {scheduler} ({error}); start it with "
                    f"'dask scheduler', or give {option('scheduler', 'local')}"
                ) from None
            stack.enter_context(client)
        yield OnCluster(client, folder)


def _local(folder: str) -> Any:
    from distributed import LocalCluster

    return LocalCluster(
        host="127.0.0.1",
        n_workers=parallel.threads(),
        threads_per_worker=1,
        memory_limit=0,  # the partitions bound memory, and a paused worker would never resume
        local_directory=os.path.dirname(folder),
        silence_logs=logging.CRITICAL,
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        preload=["psacert.partitioned.local_worker"],
    )


class OnCluster:
    def __init__(self, client: Any, folder: str) -> None:
        self._client = client
        self._folder = folder
        self._width = self._await_workers()

    def width(self) -> int:
        return self._width

    def shards(self, size: int) -> int:
        least, most = _SHARD_BYTES
        return self._width * -(-size // (most * self._width)) if size > least else 1

    def map(self, step: Callable[..., _R], jobs: Iterable[object], *shared: object) -> Iterator[_R]:
        futures: deque[Any] = deque()
        with _explained():
            try:
                # A task, unlike scattered data, outlives the worker that holds its result. As
                # bytes, nothing is unpacked by the scheduler or taken for a task graph.
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Sending large graph")
                    common = self._client.submit(pickle.loads, pickle.dumps(shared), pure=False)
                site = (psacert.__version__, self._folder, as_flags.get())
                tasks = [pickle.dumps((site, step, job)) for job in jobs]
                futures.extend(self._client.map(_task, tasks, shared=common, pure=False))
                while futures:
                    outcome = self._result(futures[0])
                    futures.popleft()
                    if isinstance(outcome, PsacertError):
                        raise outcome
                    yield outcome
            finally:
                for future in futures:
                    future.release()

    fold = map

    def _result(self, future: Any) -> Any:
        # Not `future.result(timeout=...)`, which cancels a transfer that is under way.
        fetch = asyncio.run_coroutine_threadsafe(
            self._client.gather(future, asynchronous=True), self._client.loop.asyncio_loop
        )
        try:
            while not wait([fetch], timeout=1).done:
                self._await_workers()
            return fetch.result()
        finally:
            fetch.cancel()

    def _await_workers(self) -> int:
        deadline = monotonic() + NO_WORKER_SECONDS
        with _explained():
            while not (count := sum(self._client.nthreads().values())):
                if monotonic() > deadline:
                    raise ClusterError(
                        f"the Dask cluster has had no workers for {NO_WORKER_SECONDS} seconds; "
                        "start some with 'dask worker ADDRESS'"
                    )
                sleep(0.1)
        return int(count)


@contextmanager
def _explained() -> Iterator[None]:
    from distributed import KilledWorker

    try:
        yield
    except PsacertError:
        raise
    except KilledWorker:
        raise ClusterError(
            "workers kept dying on one task; if they ran out of memory, lower "
            f"{option('max_memory')}"
        ) from None
    except ImportError as error:
        raise ClusterError(
            f"the cluster lacks a package ({error}); install psacert there"
        ) from None
    except (OSError, CancelledError, RuntimeError) as error:
        reason = (str(error).splitlines() or [type(error).__name__])[0]
        raise ClusterError(f"lost the Dask cluster: {reason}") from None


def _task(task: bytes, shared: tuple[object, ...]) -> Any:
    """Our errors come back as values: Dask would log each with a traceback."""
    (version, folder, spelling), step, job = pickle.loads(task)
    as_flags.set(spelling)
    if version != psacert.__version__:
        return ClusterError(f"a worker has psacert {psacert.__version__}, not {version}")
    if not os.path.isdir(folder):
        return ClusterError(
            f"a worker cannot see {folder}; give a {option('temp_dir')} that all share"
        )
    try:
        with parallel.using(1):
            return step(job, *shared)
    except PsacertError as error:
        return error.with_traceback(None)
