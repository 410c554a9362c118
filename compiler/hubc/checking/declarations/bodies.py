"""What a name means inside a technology's or a component's body.

Names are lexical, so that neither a model nor a later library can capture the other's.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import Any, Protocol

from hubc.checking.lazy import Reported
from hubc.checking.names.blocks import flatten, of_type
from hubc.checking.names.keys import Key, KeyHost, key_and_arguments
from hubc.checking.names.modules import Module
from hubc.checking.names.scopes import Entry, Scope, Stated
from hubc.checking.names.symbols import Symbols
from hubc.checking.values.value import Meaning
from hubc.diagnostics import Fault, Note, warning
from hubc.graph.model import Origin
from hubc_grammar import Span
from hubc_grammar import syntax as s

from .techs import Tech


class BodyHost(KeyHost, Protocol):
    """A component, as its bodies and its wiring see it."""

    model: Module
    tech: Tech
    span: Span

    def mentions(self, member: str, apart_from: Body) -> bool: ...


class Body(Scope):
    def __init__(
        self,
        component: BodyHost,
        outer: Stated[Any],
        level: int,
        ancestors: list[Body],
        tech: Tech | None = None,
    ) -> None:
        self.context, self.host, self.component = component.model.context, component, component
        self.module: Module = tech.module if tech else component.model
        self.tech, self.ancestors = tech, ancestors
        self.block = flatten(outer.statement.body, self, level, outer.guards)
        self.symbols = Symbols(self.block, self.module.context.declare)
        targets = (key_and_arguments(b.statement)[0] for b in of_type(self.block, s.Binding))
        self._bound = {target.text for target in targets if isinstance(target, s.Name)}

    def port(self, name: str) -> Key | None:
        return self.component.port(name) if not self.tech or name in self.tech.ports else None

    def inherited(self, name: str) -> Entry | None:
        for body in reversed(self.ancestors):
            if self._sees(name, body) and (entry := body.symbols.get(name)):
                return entry
        return None

    def member(self, name: str) -> Entry | None:
        """What `name = …` sets here."""
        return self.port(name) or self.symbols.get(name) or self.inherited(name)

    def member_names(self, kind: type[s.Declaration] = s.Declaration) -> list[str]:
        return [
            name
            for body in (*self.ancestors, self)
            for name in body.symbols.names(kind)
            if self._sees(name, body)
        ]

    def lookup(self, name: s.Name, *, skip_own: bool = False) -> Entry | Meaning | None:
        text = name.text
        if not skip_own:
            own = self.port(text) or self.symbols.get(text)
            if own or (text in self._bound and (own := self.inherited(text))):
                return own
        inherited = self.inherited(text)
        if outer := self.module.own(text):
            if inherited and not skip_own and not name.span.source.library:
                message = f"`{text}` here is the model's, not the member `{inherited.full_name}`"
                hint = f"rename the model's, or write `{inherited.full_name}` for the member"
                self.context.findings.report(warning("ambiguous", message, name.span, hint))
            return outer
        return inherited or self.module.imported(name) or self.member(text)

    def names(self) -> Iterable[str]:
        return (*self.component.tech.ports, *self.member_names(), *self.module.names())

    def origin(self, statement: s.Statement) -> Origin:
        """A library's statement points at the first key in it that the user has set."""
        if not statement.span.source.library:
            return Origin(statement.span, self.component.name)
        read = (
            self._keys_read(statement, set())
            if isinstance(statement, s.Rule | s.Constraint)
            else {}
        )
        keys = tuple(read.items())
        for name in statement.walk() if not isinstance(statement, s.Var) else ():
            with suppress(Reported, Fault):
                key = self.member(name.text) if isinstance(name, s.Name) else None
                if isinstance(key, Key) and key.user_span:
                    return Origin(key.user_span, self.component.name, statement.span, keys)
        return Origin(self.component.span, self.component.name, statement.span, keys)

    def _keys_read(self, node: s.Node, seen: set[Entry]) -> dict[str, Span]:
        """The keys that a node reads and the user has set. It follows the library's `let`s too."""
        found: dict[str, Span] = {}
        for name in node.walk():
            with suppress(Reported, Fault):
                entry = self.member(name.text) if isinstance(name, s.Name) else None
                if entry is None or entry in seen:
                    continue
                seen.add(entry)
                if isinstance(entry, Key) and entry.user_span:
                    found[entry.full_name] = entry.user_span
                    continue
                for stated in entry.bindings[-1:] if isinstance(entry, Key) else [entry.stated]:
                    if isinstance(stated.statement, s.Binding | s.Let) and isinstance(
                        stated.scope, Body
                    ):
                        found |= stated.scope._keys_read(stated.statement.value, seen)
        return found

    def notes(self) -> tuple[Note, ...]:
        return (Note("in this component", self.component.span),) if self.tech else ()

    def _sees(self, name: str, body: Body) -> bool:
        """Private members are shared only among the technologies of one library or model."""
        same_kind = bool(self.tech) == bool(body.tech) and self.module is body.module
        return same_kind or not name.startswith("_")
