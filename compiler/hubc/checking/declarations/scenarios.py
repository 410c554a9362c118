"""Scenarios: the layers that they put on a model, and reading their optimum from another."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from hubc.algebra.nodes import Constant, Reference
from hubc.checking.names.evaluator import Evaluator
from hubc.checking.names.modules import Module
from hubc.checking.names.scopes import Namespace, Opener, member_of
from hubc.checking.values.value import Meaning, Value
from hubc.diagnostics import Fault, suggestion
from hubc_grammar import Span
from hubc_grammar import syntax as s


def lineage(name: str, scenarios: dict[str, s.Scenario]) -> list[s.Scenario]:
    """A scenario and all that it extends, bases first."""
    found: dict[str, s.Scenario] = {}

    def visit(name: str, span: Span | None, chain: tuple[str, ...]) -> None:
        if name not in scenarios:
            hint = suggestion(name, scenarios, "scenarios")
            raise Fault("unknown-name", f"there is no scenario `{name}`", span, hint)
        if name in chain:
            raise Fault("circular", f"`{name}` extends itself", span, "extend another")
        if name not in found:
            for base in scenarios[name].bases:
                visit(base.text, base.span, (*chain, name))
            found[name] = scenarios[name]

    visit(name, None, ())
    return list(found.values())


@dataclass(frozen=True)
class Scenario(Namespace):
    name: str
    read: Callable[[str], Module]  # from the name of a scenario to its model

    what = "a scenario"
    advice = "name what to read from it, as in `island.cost`"

    def member(self, name: s.Name, opened: Opener) -> Meaning:
        return _AtOptimum(Evaluator(self.read(self.name)).meaning(name), self.name)


@dataclass(frozen=True)
class _AtOptimum(Namespace):
    """A name in another scenario. Its value is taken at that scenario's optimum."""

    meaning: Meaning
    scenario: str

    def member(self, name: s.Name, opened: Opener) -> Meaning:
        return _AtOptimum(member_of(self.meaning, name, opened), self.scenario)

    def value(self) -> Value:
        value = self.meaning.value()
        if isinstance(value.expr, Constant):
            return value
        return replace(value, expr=Reference(value.expr.axes, self.scenario, value.expr))
