"""The names that one block declares."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise

from hubc.checking.lazy import Reported
from hubc.checking.values.value import Meaning
from hubc.diagnostics import Fault, Note
from hubc_grammar import syntax as s

from .blocks import last_of, of_type
from .keys import Key
from .scopes import Block, Entry, Stated


class Symbols:
    def __init__(self, block: Block, declare: Callable[[Stated[s.Declaration]], Meaning]) -> None:
        self._candidates: dict[str, list[Entry]] = {}
        self._settled: dict[str, Entry | None] = {}
        for stated in of_type(block, s.Declaration):
            if not isinstance(stated.statement, s.Carrier):  # carriers have their own namespace
                is_key = isinstance(stated.statement, s.Param | s.Var)
                entry = Key(stated) if is_key else Entry(stated, partial(declare, stated))
                self._candidates.setdefault(entry.name, []).append(entry)

    def names(self, kind: type[s.Declaration] = s.Declaration) -> list[str]:
        return sorted(
            name
            for name, entries in self._candidates.items()
            if any(isinstance(entry.stated.statement, kind) for entry in entries)
        )

    def get(self, name: str) -> Entry | None:
        if name not in self._settled:
            active = {e.stated: e for e in self._candidates.get(name, ()) if e.stated.active}
            ordered = last_of(list(active), f"`{name}`", "declared")
            for earlier, later in pairwise(ordered):
                if (
                    type(earlier.statement) is not type(later.statement)
                    and later.level > earlier.level
                ):
                    note = Note("here is the other", earlier.statement.span)
                    hint = "a scenario can replace a declaration only with one of the same kind"
                    later.report(
                        Fault("duplicate", f"`{name}` is declared twice", None, hint, [note])
                    )
            top = [each for each in ordered if each.level == ordered[-1].level]
            self._settled[name] = active[top[0]] if top else None
        return self._settled[name]

    def entries(self, kind: type[s.Declaration] = s.Declaration) -> Iterator[Entry]:
        """In order of name, so that the order of statements changes nothing."""
        for name in self.names(kind):
            with suppress(Reported):
                if (entry := self.get(name)) and isinstance(entry.stated.statement, kind):
                    yield entry
