"""A Dask client as an executor. Dask itself gives a lost worker's tasks to the others."""

from __future__ import annotations

import hashlib
import pickle
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Executor, Future
from itertools import count
from typing import TYPE_CHECKING, Any

from hubc.plugin import Fault

from . import on_worker

if TYPE_CHECKING:
    import distributed

_SMALL = 10_000  # bytes that may as well travel with every task


def unfit(worker: str, problem: str) -> Fault:
    hint = "install the same hubc and plugins on every worker, and restart them"
    return Fault("cluster", f"the worker at `{worker}` {problem}", hint=hint)


class Cluster(Executor):
    """Calls fail once the cluster has been without a worker for `patience` seconds."""

    def __init__(self, client: distributed.Client, wanted: dict[str, str], patience: float) -> None:
        self._client, self._wanted, self._patience = client, wanted, patience
        self._out: dict[Future[Any], distributed.Future] = {}
        self._shared: dict[bytes, distributed.Future] = {}
        self._turns = count()
        self._failure: Exception | None = None
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Future[Any]:  # type: ignore[override]
        # A local function travels as code, so the scheduler needs no hubc to read the task.
        def solve(wanted: dict[str, str], *parts: bytes) -> bytes | tuple[str, str]:
            return on_worker.call(wanted, *parts)

        future: Future[Any] = Future()
        with self._lock:
            if self._failure:
                raise self._failure
            parts = [self._sent(pickle.dumps(each)) for each in (function, *arguments)]
            self._out[future] = self._client.submit(
                solve,
                self._wanted,
                *parts,
                pure=False,
                retries=1,
                priority=-next(self._turns),  # points are awaited in their order
            )
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """What is still out is dropped, and its solvers are ended."""
        self._closing.set()
        self._watcher.join()
        self._out.clear()

    def _sent(self, part: bytes) -> bytes | distributed.Future:
        """Send the model once. As a task, unlike scattered data, it outlives any worker."""
        if len(part) <= _SMALL:
            return part
        if (digest := hashlib.sha256(part).digest()) not in self._shared:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._shared[digest] = self._client.submit(bytes, part, pure=False)
        return self._shared[digest]

    def _watch(self) -> None:
        staffed = time.monotonic()
        try:
            while not self._closing.wait(0.05):
                for future, task in self._out.copy().items():
                    if task.status == "cancelled":  # by Dask, and so are all the others
                        raise ConnectionError("its scheduler dropped the work or is gone")
                    if future.cancelled() or task.done():
                        self._settle(future, task)
                        del self._out[future]  # which cancels the task, or frees its result
                future = task = None  # type: ignore[assignment]
                waited = time.monotonic() - staffed
                if waited > 1 and (not self._out or self._client.nthreads()):
                    staffed = time.monotonic()
                elif waited > 1 + self._patience:
                    raise ConnectionError(f"there was no worker for {self._patience:g} s")
        except Exception as error:
            with self._lock:
                self._failure = RuntimeError(f"the cluster was lost: {error}")
            while self._out:
                if (future := self._out.popitem()[0]).set_running_or_notify_cancel():
                    future.set_exception(self._failure)

    def _settle(self, future: Future[Any], task: distributed.Future) -> None:
        if not future.set_running_or_notify_cancel():
            return
        try:
            answer = task.result()
            result, error = pickle.loads(answer) if type(answer) is bytes else (0, unfit(*answer))
        except Exception as failure:
            result, error = None, failure
        if error:
            future.set_exception(error)
        else:
            future.set_result(result)
