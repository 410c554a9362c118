"""What the libraries offer, read from their text and its comments. Nothing is evaluated."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePosixPath

from hubc.diagnostics import Diagnostic, HubError
from hubc_grammar import syntax as s

from .contract import Library
from .libraries import read_library

_KINDS = {s.Param: "param", s.Var: "var", s.Let: "let", s.Metric: "metric"}
_LONGEST_DEFAULT = 40


@dataclass(frozen=True)
class Member:
    name: str
    kind: str
    arguments: tuple[str, ...]
    unit: str | None
    default: str | None
    description: str
    declared_in: str

    @property
    def heading(self) -> str:
        return _with_arguments(self.name, self.arguments)

    @property
    def brief_default(self) -> str | None:
        """None if it is a formula too long for a table. Those are among the equations."""
        return None if len(self.default or "") > _LONGEST_DEFAULT else self.default or ""


@dataclass(frozen=True, eq=False)
class LibraryEntry:
    """A declaration at the top of a library: a technology, or else a definition."""

    statement: s.Declaration
    library: Library
    reference: LibraryReference

    @property
    def name(self) -> str:
        """A private base goes without its underscore, as the title of the keys that it shares."""
        return self.statement.name.text.lstrip("_")

    @property
    def is_private(self) -> bool:
        return self.statement.name.text.startswith("_")

    @property
    def is_technology(self) -> bool:
        return isinstance(self.statement, s.Tech)

    @property
    def topic(self) -> str:
        return PurePosixPath(self.statement.span.source.name).stem

    @property
    def paragraphs(self) -> list[str]:
        return [each for each in self.statement.span.comment_above().split("  ") if each]

    @property
    def signature(self) -> str:
        if not self.ports:
            arguments = getattr(self.statement, "arguments", ())
            return _with_arguments(self.name, [each.text for each in arguments])
        inputs, outputs = (
            ", ".join(port.name.text for port in self.ports if port.is_input == is_input)
            for is_input in (True, False)
        )
        return f"{self.name}({f'{inputs} -> {outputs}'.strip()})"

    @cached_property
    def lineage(self) -> list[LibraryEntry]:
        """Its bases, each once, and then itself."""
        return list(dict.fromkeys(self._ancestry(())))

    @property
    def shared(self) -> list[LibraryEntry]:
        """The bases that give keys to many technologies: those from a file that has no ports."""
        wired = {each.statement.span.source for each in self.reference.declared if each.ports}
        return [
            base
            for base in reversed(self.lineage[:-1])
            if base.statement.span.source not in wired
            and any(member.declared_in == base.name for member in base.members)
        ]

    @cached_property
    def ports(self) -> list[s.Port]:
        ports: dict[str, s.Port] = {}
        for tech in self.lineage:
            for port in getattr(tech.statement, "ports", ()):
                if port.carrier or port.name.text not in ports:
                    ports[port.name.text] = port
        return list(ports.values())

    @cached_property
    def members(self) -> list[Member]:
        """The public ones, its own first, with the defaults that hold for it."""
        found: dict[str, Member] = {}
        aliases: dict[str, str] = {}
        for tech in self.lineage:
            own: dict[str, Member] = {}
            for member in tech._declared():
                # Of one that is declared in each branch of an `if`, the first has the comment.
                own.setdefault(member.name, member)
            found = own | {name: each for name, each in found.items() if name not in own}
            for binding in tech._body:
                if isinstance(binding, s.Binding):
                    target = binding.target
                    name = (target.function if isinstance(target, s.Call) else target).span.text
                    if name in found:
                        found[name] = replace(found[name], default=_one_line(binding.value))
                    elif isinstance(binding.value, s.Name):
                        aliases[name] = binding.value.text

        def public(unit: str | None) -> str | None:
            return unit and re.sub(r"\b_\w+", lambda m: aliases.get(m[0], m[0][1:]), unit)

        return [replace(each, unit=public(each.unit)) for each in found.values()]

    @property
    def equations(self) -> list[str]:
        """The lines of its own body, less the checks and what a table of its keys says."""
        if not self.is_technology:
            return self.statement.span.text.split("\n")
        return list(_equations(self._body))

    @property
    def _body(self) -> s.Block:
        return getattr(self.statement, "body", ())

    def _ancestry(self, heirs: tuple[LibraryEntry, ...]) -> Iterator[LibraryEntry]:
        for name in getattr(self.statement, "bases", ()):
            named = [
                each
                for each in self.reference.declared
                if each.statement.name.text == name.text and each not in (self, *heirs)
            ]
            if named:
                base = min(named, key=lambda each: each.library is not self.library)
                yield from base._ancestry((self, *heirs))
        yield self

    def _declared(self) -> Iterator[Member]:
        for node in (node for statement in self._body for node in statement.walk()):
            if isinstance(node, s.Param | s.Var | s.Let | s.Metric) and node.name.text[0] != "_":
                unit, default = getattr(node, "unit", None), getattr(node, "default", None)
                yield Member(
                    node.name.text,
                    _KINDS[type(node)],
                    tuple(each.text for each in getattr(node, "arguments", ())),
                    unit.text if unit else None,
                    _one_line(default) if default else None,
                    node.span.comment_above(),
                    self.name,
                )


class LibraryReference:
    def __init__(self, libraries: Iterable[Library]) -> None:
        self.declared: list[LibraryEntry] = []
        self.warnings: list[Diagnostic] = []
        for library in libraries:
            try:
                statements = read_library(library.name, tuple(library.files)).statements
            except HubError as error:
                # One broken plugin must not hide the other libraries.
                self.warnings += (replace(each, severity="warning") for each in error.diagnostics)
                continue
            self.declared += (
                LibraryEntry(statement, library, self)
                for statement in statements
                if isinstance(statement, s.Tech | s.Let | s.Metric | s.Param)
            )

    @cached_property
    def entries(self) -> list[LibraryEntry]:
        """What is public, and the private bases whose keys are described only once."""
        shared = {base for each in self.declared for base in each.shared}
        return [each for each in self.declared if not each.is_private or each in shared]


def _equations(block: s.Block) -> Iterator[str]:
    for statement in block:
        if isinstance(statement, s.Conditional):
            yield from _branches(statement)
        elif not _is_left_out(statement):
            first, *rest = statement.span.text.split("\n")
            yield from (first, *(f"  {line.strip()}" for line in rest))


def _is_left_out(statement: s.Statement) -> bool:
    if isinstance(statement, s.Param) and statement.default:
        is_long = len(_one_line(statement.default)) > _LONGEST_DEFAULT
        return not (is_long or statement.name.text.startswith("_"))
    return isinstance(statement, s.Require | s.Param | s.Var)


def _branches(statement: s.Conditional) -> Iterator[str]:
    then, otherwise = (list(_equations(each)) for each in (statement.then, statement.otherwise))
    if not (then or otherwise):
        return
    yield f"if {_one_line(statement.condition)} {{"
    yield from (f"  {line}" for line in then)
    if otherwise and [type(each) for each in statement.otherwise] == [s.Conditional]:
        yield from (f"}} else {otherwise[0]}", *otherwise[1:])
    else:
        yield from ("} else {", *(f"  {line}" for line in otherwise), "}") if otherwise else "}"


def _one_line(expr: s.Expr) -> str:
    return " ".join(expr.span.text.split())


def _with_arguments(name: str, arguments: Iterable[str]) -> str:
    return f"{name}({listed})" if (listed := ", ".join(arguments)) else name
