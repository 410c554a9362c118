"""A pool of processes on this machine, which end when the run does, however it does."""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from .orphans import tie_to_parent


@contextmanager
def pool(jobs: int | None, _address: str | None) -> Iterator[Executor]:
    context = multiprocessing.get_context("spawn")  # a forked child hangs after a threaded solve
    listener, parent_end = context.Pipe(duplex=False)
    executor = ProcessPoolExecutor(jobs, context, tie_to_parent, (listener,))
    try:
        yield executor
    finally:
        parent_end.close()
        executor.shutdown(wait=False, cancel_futures=True)
