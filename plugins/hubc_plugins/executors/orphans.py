"""A process that works for another must not outlive it."""

import ctypes
import os
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection

_PR_SET_PDEATHSIG = 1


def tie_to_parent(listener: "Connection[object, object]") -> None:
    """End this process when the other end of the pipe is closed."""

    def end_with_it() -> None:
        with suppress(EOFError, OSError):
            listener.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer
    threading.Thread(target=end_with_it, daemon=True).start()
    if sys.platform == "linux":  # no thread runs while SCIP holds the GIL, so ask the kernel too
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
