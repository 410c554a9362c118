"""The top level of a model or of a library."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Protocol

from hubc.algebra.axes import Axes
from hubc.checking.lazy import Reported
from hubc.checking.values.value import Meaning
from hubc.diagnostics import Fault, listed
from hubc.graph.model import Equations
from hubc.units import Unit
from hubc_grammar import syntax as s

from .blocks import flatten, inner_block, last_of, of_type
from .keys import Key, key_and_arguments
from .scopes import Block, Context, Entry, Scope, Stated
from .symbols import Symbols


class ModuleContext(Context, Protocol):
    """What a module needs from outside itself."""

    @property
    def module(self) -> Module:
        """That of the model."""

    @property
    def builtins(self) -> dict[str, Meaning]: ...

    def library(self, name: str) -> Module: ...

    def declare(self, stated: Stated[s.Declaration]) -> Meaning: ...

    def contributions(self) -> list[Stated[s.Contribution]]:
        """Every `+=` of the model and of its components."""


class Module(Scope):
    """Each of its layers overrides those before: the model, its scenarios, and then `--set`."""

    context: ModuleContext

    name = None
    axes: Axes = ()
    order: tuple[str, ...] = ()
    removed = False

    def __init__(
        self, context: ModuleContext, layers: Sequence[s.Block], uses: Sequence[s.Name]
    ) -> None:
        self.context, self.host, self._uses = context, self, uses
        self.equations = Equations()
        self.block: Block = [
            stated for level, layer in enumerate(layers) for stated in flatten(layer, self, level)
        ]
        self.symbols = Symbols(self.block, context.declare)

    @cached_property
    def libraries(self) -> list[Module]:
        """Those that it names, and then those that every model has."""
        offered = self.context.sources.plugins.libraries
        named = sorted({name.text for name in self._uses} & offered.keys())
        automatic = [name for name, library in offered.items() if library.automatic]
        modules = map(self.context.library, dict.fromkeys(named + automatic))
        return [module for module in modules if module is not self]

    def own(self, name: str) -> Entry | None:
        return self.symbols.get(name)

    def imported(self, name: s.Name) -> Entry | Meaning | None:
        """A library's name, or else a built-in one."""
        libraries = () if name.text.startswith("_") else self.libraries
        found = [entry for library in libraries if (entry := library.own(name.text))]
        named = {self.context.library(use.text) for use in self._uses if found[1:]}
        if len(rivals := [entry for entry in found if entry.host in named]) > 1:
            files = listed(entry.stated.statement.span.source.name for entry in rivals)
            raise Fault("duplicate", f"`{name.text}` is in {files}", name.span, "`use` only one")
        return found[0] if found else self.context.builtins.get(name.text)

    def lookup(self, name: s.Name, *, skip_own: bool = False) -> Entry | Meaning | None:
        return self.own(name.text) or self.imported(name)

    def names(self, kind: type[s.Declaration] = s.Declaration) -> list[str]:
        imported = (name for each in self.libraries for name in each.symbols.names(kind))
        builtin = self.context.builtins if kind is s.Declaration else ()
        return [*self.symbols.names(kind), *(n for n in imported if n[0] != "_"), *builtin]

    def bindings(self, key: Key) -> list[Stated[s.Binding]]:
        model = self.context.module
        found = [
            stated
            for stated in of_type(model.block, s.Binding)
            if isinstance(name := key_and_arguments(stated.statement)[0], s.Name)
            and name.text == key.name
            and model.lookup(name) is key
            and stated.level >= key.stated.level
            and stated.active
        ]
        return last_of(found, f"`{key.name}`")

    def port(self, name: str) -> None:
        return None

    def port_unit(self, name: str) -> Unit:
        raise AssertionError(name)

    def missing(self, key: Key) -> Exception:
        hint = f"give it one here, in a scenario, or with `--set '{key.name}=…'`"
        fault = Fault("missing", f"`{key.name}` has no value", hint=hint)
        if not key.stated.by_user:
            return fault
        key.stated.report(fault)
        return Reported()

    def amendments(self, name: str, since: int = 0) -> list[Stated[s.Amendment]]:
        """Every `name { … }`."""
        return [
            stated
            for stated in of_type(self.block, s.Amendment)
            if _is(stated.statement.target, name) and stated.level >= since
        ]

    def dotted(self, name: str, since: int = 0) -> list[Stated[s.Binding]]:
        """Every `name.key = …`, as `key = …`."""
        found = []
        for stated in of_type(self.block, s.Binding):
            binding = stated.statement
            key = key_and_arguments(binding)[0]
            if isinstance(key, s.Member) and _is(key.owner, name) and stated.level >= since:
                call = binding.target if isinstance(binding.target, s.Call) else None
                target = replace(call, function=key.name) if call else key.name
                found.append(stated.of(s.Binding(binding.span, target, binding.value)))
        return found

    def settings_for(
        self, name: str, declared: Stated[s.Statement] | None = None, own: s.Block = ()
    ) -> Block:
        """The statements of a settings block, wherever they stand."""
        since = declared.level if declared else 0
        found: Block = inner_block(declared, own) if declared else []
        for amendment in self.amendments(name, since):
            found += inner_block(amendment, amendment.statement.body)
        return [*found, *self.dotted(name, since)]

    def is_removed(self, stated: Stated[s.Declaration]) -> bool:
        return any(
            _is(target, stated.statement.name.text) and each.level >= stated.level and each.active
            for each in of_type(self.block, s.Remove)
            for target in each.statement.targets
        )

    def meanings(self, kind: type[s.Declaration]) -> Iterable[Meaning]:
        """What its declarations of one kind stand for. Those with errors are left out."""
        for entry in self.symbols.entries(kind):
            with suppress(Reported):
                yield entry.meaning()


def _is(expr: s.Expr, name: str) -> bool:
    return isinstance(expr, s.Name) and expr.text == name
