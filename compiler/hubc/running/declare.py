"""Checking `study` statements, each by the plugin of its kind."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import partial

from hubc.checking.checker import Checker
from hubc.checking.lazy import Lazy, Reported, each_of
from hubc.checking.names.options import Options
from hubc.checking.names.scopes import Stated
from hubc.checking.project import Project
from hubc.diagnostics import Fault, suggestion
from hubc_grammar import syntax as s

from .argument import Mentions
from .call import StudyCall
from .contract import StudyKind
from .study import Declared


class _Studies:
    def __init__(self, project: Project, checker: Checker, kinds: Mapping[str, StudyKind]) -> None:
        self.project, self.checker, self.kinds = project, checker, kinds
        self.declared = {
            entry.name: Lazy(entry.name, partial(self._declare, entry.stated.of(statement)))
            for entry in checker.module.symbols.entries(s.Study)
            if isinstance(statement := entry.stated.statement, s.Study)
            and not checker.module.is_removed(entry.stated)
        }

    def _declare(self, stated: Stated[s.Study]) -> Declared:
        statement, kinds = stated.statement, self.kinds
        name, kind = statement.name.text, statement.kind.text
        with stated.reporting():
            if kind not in kinds:
                message, hint = (
                    f"there is no kind of study `{kind}`",
                    suggestion(kind, kinds, "kinds"),
                )
                raise Fault("unknown-name", message, statement.kind.span, hint)
            block = self.checker.module.settings_for(name, stated, statement.options)
            options, mentions = Options(kind, kinds[kind].options, block), Mentions(self.declared)
            study = kinds[kind].declare(
                StudyCall(stated, options, self.project, self.checker, mentions)
            )
            named, sought = tuple(mentions.scenarios), tuple(mentions.sought)
            return Declared(name, kind, study, statement, kinds[kind].is_index, named, sought)


def declare_studies(
    project: Project, checker: Checker, kinds: Mapping[str, StudyKind]
) -> dict[str, Declared]:
    """In the order in which they are written. Errors are left with the checker."""
    found: list[Declared] = []
    with suppress(Reported):
        found = each_of(lazy.get for lazy in _Studies(project, checker, kinds).declared.values())
    return {each.name: each for each in sorted(found, key=lambda d: d.statement.span.start)}
