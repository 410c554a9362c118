"""Blocks of statements: the `if`s in them, and which of two statements overrides the other."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import Any, TypeVar

from hubc.checking.lazy import Lazy
from hubc.diagnostics import Fault, Note
from hubc_grammar import syntax as s

from .evaluator import evaluating
from .scopes import Block, Scope, Stated, placed_at

S = TypeVar("S", bound=s.Statement)


def flatten(
    block: s.Block, scope: Scope, level: int, guards: tuple[tuple[Lazy[bool], bool], ...] = ()
) -> Block:
    """The statements of a block in one list. Those under an `if` get its condition as a guard."""
    found: Block = []
    for statement in block:
        if isinstance(statement, s.Conditional):
            guard = _guard(Stated(statement, scope, level, guards))
            found += flatten(statement.then, scope, level, (*guards, (guard, True)))
            found += flatten(statement.otherwise, scope, level, (*guards, (guard, False)))
        else:
            found.append(Stated(statement, scope, level, guards))
    return found


def inner_block(outer: Stated[Any], block: s.Block) -> Block:
    """A block that stands inside a statement, and so has its scope, level and guards."""
    return flatten(block, outer.scope, outer.level, outer.guards)


def of_type(block: Iterable[Stated[Any]], kind: type[S]) -> list[Stated[S]]:
    return [each for each in block if isinstance(each.statement, kind)]


def last_of(stated: list[Stated[S]], subject: str, verb: str = "set") -> list[Stated[S]]:
    """Sorted by level, so that the last one counts. Two at the same level are an error."""
    ordered = sorted(stated, key=lambda each: each.level)
    for earlier, later in pairwise(ordered):
        if earlier.level == later.level:
            note = Note("here is the other", earlier.statement.span)
            hint = "remove or rename one; a scenario can override a value"
            later.report(Fault("duplicate", f"{subject} is {verb} twice", None, hint, [note]))
    return ordered


def _guard(stated: Stated[s.Conditional]) -> Lazy[bool]:
    condition = stated.statement.condition

    def holds() -> bool:
        with evaluating(stated) as evaluator, placed_at(condition):
            data = evaluator.value(condition).expecting("truth").data("the condition of an `if`")
            if data.values.any() != data.values.all():
                raise Fault(
                    "sets",
                    f"this picks statements, so it cannot vary by `{data.axes[0].name}`",
                    hint="choose values element by element with `if … then … else …`",
                )
            return bool(data.values.all())

    return Lazy(condition.span.text, holds)
