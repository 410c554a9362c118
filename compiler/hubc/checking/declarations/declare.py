"""From a declaration to what its name stands for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from hubc.checking.names import sets
from hubc.checking.names.evaluator import evaluating
from hubc.checking.names.functions import UserFunction
from hubc.checking.names.modules import Module
from hubc.checking.names.scopes import Stated
from hubc.checking.time.settings import Time
from hubc.checking.values.value import Meaning
from hubc_grammar import syntax as s

from . import buses, metrics, scenarios, techs
from .components import DeclaredComponent
from .data import DataFile


@dataclass(frozen=True)
class Marker(Meaning):
    """A rule or a study: it has a name so that it can be referred to, but no value."""

    what: str


def declare(
    stated: Stated[s.Declaration], model: Module, time: Time, read_scenario: Callable[[str], Module]
) -> Meaning:
    with evaluating(stated) as evaluator:
        match statement := stated.statement:
            case s.Let(arguments=()):
                return evaluator.meaning(statement.value)
            case s.Let():
                names = tuple(argument.text for argument in statement.arguments)
                return UserFunction(statement.name.text, names, statement.value, stated, evaluator)
            case s.Set():
                return sets.declare(statement, evaluator)
            case s.Bus():
                return buses.declare(statement, evaluator, model)
            case s.Data():
                return DataFile(stated.of(statement), evaluator, model, time)
            case s.Metric():
                return metrics.declare(statement, evaluator, model)
            case s.Tech():
                return techs.Tech(stated.of(statement))
            case s.Component():
                return DeclaredComponent(stated.of(statement), model)
            case s.Scenario():
                return scenarios.Scenario(statement.name.text, read_scenario)
        return Marker("a study" if isinstance(statement, s.Study) else "a rule")
