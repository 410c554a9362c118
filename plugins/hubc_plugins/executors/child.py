"""On a Dask worker, each call runs in a child process.

SCIP holds the GIL, which would silence the worker's heartbeat until the scheduler gave it up. A
child can also be ended in mid-solve. It is kept for the next call, with the model that it built.
"""

import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe

from .orphans import tie_to_parent

_IDLE_SECONDS = 120  # for a client that was killed, and so could not dismiss it


class _Child:
    def __init__(self) -> None:
        (self.pipe, theirs), (listener, self._parent_end) = Pipe(), Pipe(duplex=False)
        ends = theirs.fileno(), listener.fileno()
        # Not by multiprocessing: a worker is a daemon, which that allows no children.
        command = [sys.executable, "-P", "-m", __name__, *map(str, ends)]
        with theirs, listener:
            self._process = subprocess.Popen(command, stdin=subprocess.DEVNULL, pass_fds=ends)

    def end(self) -> int:
        self._process.kill()
        self.pipe.close()
        self._parent_end.close()
        return self._process.wait()


_idle: dict[_Child, threading.Timer] = {}
_lock = threading.Lock()


def call(parts: Sequence[bytes], is_wanted: Callable[[], bool]) -> bytes:
    """From a function and its arguments, pickled one by one, to its pickled result and error."""
    child = _take() or _Child()
    try:
        child.pipe.send(parts)
        while not child.pipe.poll(0.2):
            if not is_wanted():
                child.end()
                return b""
        answer = child.pipe.recv_bytes()
    except (EOFError, OSError):
        raise ChildProcessError(f"its solver ended with status {child.end()}") from None
    with _lock:
        _idle[child] = timer = threading.Timer(_IDLE_SECONDS, dismiss)
        timer.daemon = True
        timer.start()
    return answer


def dismiss() -> None:
    """End the children that have nothing to do."""
    while child := _take():
        child.end()


def _take() -> _Child | None:
    with _lock:
        if not _idle:
            return None
        child, timer = _idle.popitem()
    timer.cancel()
    return child


def _serve(pipe: "Connection[object, list[bytes]]") -> None:
    while True:
        parts = pipe.recv()
        try:
            function, *arguments = map(pickle.loads, parts)
            answer = pickle.dumps((function(*arguments), None))
        except Exception as error:
            answer = pickle.dumps((None, error))
        pipe.send_bytes(answer)


if __name__ == "__main__":
    tie_to_parent(Connection(int(sys.argv[2]), writable=False))
    with suppress(EOFError, OSError):
        _serve(Connection(int(sys.argv[1])))
