"""Timing a whole process, from its start to its exit."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any


class Failed(Exception):
    """A command ended with an error. The message holds the end of its output."""


@dataclass(frozen=True)
class Measured:
    seconds: float
    cpu_seconds: float
    megabytes: float  # the peak, which for a capped run is the peak so far
    is_capped: bool
    answers: list[dict[str, Any]]  # the lines of output that are JSON
    log: str = ""

    @property
    def answer(self) -> dict[str, Any]:
        return self.answers[-1]


def measure(*command: object, cap: float = 1800, fine: tuple[int, ...] = (0,)) -> Measured:
    """Run a command, and kill it after `cap` seconds. `fine` holds the exit statuses of success."""
    words = list(map(str, command))
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(words, stdout=output, stderr=errors)
        timer = threading.Timer(cap, process.kill)
        timer.start()
        try:
            # Unlike Popen.wait, this tells what the process used.
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            timer.cancel()
            process.kill()
        seconds, status = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        is_capped = status < 0 and seconds >= cap
        output.seek(0)
        errors.seek(0)
        if not is_capped and status not in fine:
            said = f"{output.read()[-2000:]}\n{errors.read()[-2000:]}"
            raise Failed(f"{' '.join(words)} ended with status {status}:\n{said}")
        return Measured(
            seconds=cap if is_capped else seconds,
            cpu_seconds=usage.ru_utime + usage.ru_stime,
            megabytes=usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
            is_capped=is_capped,
            answers=[json.loads(x) for x in output if x.startswith("{") and x.endswith("}\n")],
            log=errors.read(),
        )


def run_hubc(model: Path, out: Path, *options: object, cap: float = 1800) -> Measured:
    """A whole `hubc run`, with its audit, results and report. It may stop at its own time limit."""
    command = ["-m", "hubc", "run", model, "--json", "--out", out, *options]
    return measure(sys.executable, *command, cap=cap, fine=(0, 4))


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_header(*cells: str) -> None:
    print_row(*cells)
    print_row(*["---"] * len(cells))
