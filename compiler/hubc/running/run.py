"""What the sessions of one run share."""

from __future__ import annotations

from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import dataclass, field

from hubc.algebra.axes import Array
from hubc.diagnostics import Diagnostic
from hubc.graph.model import Model
from hubc.solve.deadline import Clock, Interruption
from hubc.solve.journal import Journal
from hubc.solve.solution import Progress, silent

from .session import Session
from .settings import Settings


@dataclass
class Run:
    settings: Settings  # those of the command line
    progress: Progress = silent
    journal: Journal | None = None
    clock: Clock = field(default_factory=Clock)
    limits: str = ""  # the time limits of a study in words, for the progress line
    sessions: dict[tuple[str | None, tuple[str, ...]], Session] = field(default_factory=dict)
    warnings: list[Diagnostic] = field(default_factory=list)
    resources: ExitStack = field(default_factory=ExitStack)
    executor: Executor | None = None
    is_parallel: bool = False
    latest: Array | None = None  # the columns of the last plan, for another session to start from
    doing: list[str] = field(default_factory=list)  # from the outermost study inwards

    @property
    def interruption(self) -> Interruption:
        return self.clock.interruption

    def start(self, settings: Settings, variables: int, *, has_studies: bool) -> None:
        """Start the clock, with the limits of the model that is run."""
        self.clock.is_shared, words = not has_studies, []
        if settings.time_limit and has_studies:
            words.append(f"{settings.time_limit:g} s for each optimisation")
        if settings.total_time_limit:
            self.clock.limit_total(settings.total_time_limit, variables)
            words.append(f"{settings.total_time_limit:g} s in all")
        self.limits = f" (at most {' and '.join(words)})" if words else ""

    def session_of(self, model: Model) -> Session:
        return next(each for each in self.sessions.values() if each.model is model)

    def report(self, *more: str) -> None:
        self.progress((": ".join(filter(None, (*self.doing, *more))) or "solving") + self.limits)
