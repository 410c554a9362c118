"""When work has to end: by a time limit, or by Ctrl-C. Each solve gets its deadline from here.

A run ends within its limit, a tenth of it and two seconds. Those two seconds are for starting, for
making a plan of the solver's last answer, and for saving.
"""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

_STARTING_SECONDS = 0.6
_GRACE_SECONDS, _GRACE_SHARE = 0.2, 0.05
_SAVING_SECONDS_FOR_EACH_VARIABLE, _MOST_SAVING_SHARE = 4e-6, 0.25
# Loading a solver can use up a short limit, and a small model should still get its answer.
_LEAST_SECONDS = 0.25


class Interruption:
    """The end of a whole run, by Ctrl-C or by its total time limit."""

    at = math.inf  # on the clock of `time.monotonic`
    is_ctrl_c = False

    @property
    def has_come(self) -> bool:
        return self.at <= time.monotonic()

    def now(self) -> None:
        self.is_ctrl_c = True
        self.at = min(self.at, time.monotonic())

    @contextmanager
    def on_ctrl_c(self) -> Iterator[None]:
        """A second Ctrl-C raises `KeyboardInterrupt` as usual."""

        def handle(*_: object) -> None:
            if self.is_ctrl_c:
                raise KeyboardInterrupt
            self.now()

        usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if not usual or threading.current_thread() is not threading.main_thread():
            yield
            return
        signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)


@dataclass
class Clock:
    started: float | None = None  # when the command did; by default, the first optimisation
    is_shared: bool = False  # whether one `time_limit` is for all the optimisations together
    interruption: Interruption = field(default_factory=Interruption)
    _latest_end: float = math.inf

    def limit_total(self, seconds: float, variables: int) -> None:
        self.interruption.at = self._end(seconds, variables)
        self._latest_end = self.interruption.at + _grace(seconds)

    def ends(self, limit: float | None, share: float, variables: int) -> tuple[float, float]:
        """The deadline of an optimisation that starts now, and the latest end of its last steps.

        Of a shared limit, it gets this share of what is left.
        """
        now = time.monotonic()
        if limit is None:
            return math.inf, self._latest_end
        seconds = share * (self._end(limit, variables) - now) if self.is_shared else limit
        deadline = now + max(seconds, min(limit, _LEAST_SECONDS))
        return deadline, min(deadline + _grace(max(seconds, 0)), self._latest_end)

    def _end(self, limit: float, variables: int) -> float:
        now = time.monotonic()
        self.started = now if self.started is None else self.started
        self.started = min(self.started, now - _STARTING_SECONDS)
        saving = min(_SAVING_SECONDS_FOR_EACH_VARIABLE * variables, _MOST_SAVING_SHARE * limit)
        return self.started + _STARTING_SECONDS + limit - saving


def _grace(limit: float) -> float:
    return _GRACE_SECONDS + _GRACE_SHARE * limit
