"""A study: what a plugin makes of a `study` statement."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from hubc_grammar import syntax as s

from .goals import Goal
from .outcome import Outcome
from .session import Session


class Study(Protocol):
    """It has to be picklable to work in parallel. So it should keep goals, not quantities."""

    @property
    def criteria(self) -> Sequence[Goal]:
        """What its plans trade off. Empty if it names nothing."""

    def run(self, session: Session) -> Outcome: ...


@dataclass(frozen=True)
class Declared:
    name: str
    kind: str
    study: Study
    statement: s.Study
    is_index: bool
    scenarios: tuple[str, ...]  # those that it solves
    sought: tuple[Goal, ...]  # those that it hands to a solver
