"""Working things out when they are first needed, and failing only once."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from contextvars import ContextVar
from typing import Any, Generic, TypeVar

from hubc.diagnostics import Fault, listed

T = TypeVar("T")
_working_on: ContextVar[tuple[Lazy[Any], ...]] = ContextVar("working on", default=())


class Reported(Exception):
    """Something could not be worked out, and the user has been told why."""


class Lazy(Generic[T]):
    """Computed once, when first asked for."""

    def __init__(self, name: str, compute: Callable[[], T]) -> None:
        self._name, self._compute = name, compute
        self._result: list[T] = []
        self._running = self._failed = False

    def get(self) -> T:
        if self._failed:
            raise Reported
        if self._running:
            hint = "break the circle, or make it a `var` and state the equation with `==`"
            chain = _working_on.get()
            names = dict.fromkeys(each._name for each in chain[chain.index(self) :])
            others = [name for name in names if name != self._name and "._" not in name]
            through = f", through {listed(others, most=len(others))}" if others else ""
            message = f"`{self._name}` is defined in terms of itself{through}"
            raise Fault("circular", message, hint=hint)
        if not self._result:
            self._running, before = True, _working_on.set((*_working_on.get(), self))
            try:
                self._result.append(self._compute())
            except Reported:
                self._failed = True
                raise
            finally:
                self._running = False
                _working_on.reset(before)
        return self._result[0]


def each_of(work: Iterable[Callable[[], T]]) -> list[T]:
    """Do all the work, so that all its errors are found, and then fail if any of it did."""
    tasks = list(work)
    results = []
    for task in tasks:
        with suppress(Reported):
            results.append(task())
    if len(results) < len(tasks):
        raise Reported
    return results
