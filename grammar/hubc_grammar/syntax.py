"""The syntax tree. Nodes are immutable, know their position, and compare by identity."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import dataclass_transform

from .source import Span


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(field,))
class _Frozen:
    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False)(cls)


class Node(_Frozen):
    span: Span = field(repr=False)

    def children(self) -> Iterator["Node"]:
        for value in vars(self).values():
            for child in value if isinstance(value, tuple) else (value,):
                if isinstance(child, Node):
                    yield child

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, in reading order."""
        waiting: list[Node] = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting.extend(reversed(list(node.children())))


class UnitText(Node):
    text: str


# Expressions


class Expr(Node):
    pass


class Name(Expr):
    text: str


class String(Expr):
    text: str


class Quantity(Expr):
    number: float
    unit: UnitText | None


class Listing(Expr):
    items: tuple[Expr, ...]
    unit: UnitText | None


class Entry(Node):
    """One entry of a table: `key: value`, `else: value` or just `value`."""

    key: Expr | None
    value: Expr
    otherwise: bool = False


class Table(Expr):
    set: Name
    entries: tuple[Entry, ...]
    unit: UnitText | None


class Range(Expr):
    first: Expr
    last: Expr


class Choice(Expr):
    condition: Expr
    then: Expr
    otherwise: Expr


class Unary(Expr):
    operator: str
    operand: Expr


class Binary(Expr):
    operator: str
    left: Expr
    right: Expr


class Comparison(Expr):
    sides: tuple[Expr, ...]
    relations: tuple[str, ...]


class InUnit(Expr):
    operand: Expr
    unit: UnitText


class Member(Expr):
    owner: Expr
    name: Name


class Index(Node):
    """`site`, `site = hotel` or `"a column"`, between square brackets."""

    key: Name | String
    value: Expr | None


class Select(Expr):
    operand: Expr
    indices: tuple[Index, ...]


class Call(Expr):
    function: Expr
    arguments: tuple[Expr, ...]
    over: tuple[Name, ...]
    by: Expr | None


# Statements


class Statement(Node):
    pass


Block = tuple[Statement, ...]


class Declaration(Statement):
    """A statement that introduces a name."""

    name: Name


class Use(Statement):
    target: Name | String


class Set(Declaration):
    value: Expr


class Carrier(Declaration):
    unit: UnitText


class Bus(Declaration):
    sets: tuple[Name, ...]
    carrier: Name | None


class Data(Declaration):
    sets: tuple[Name, ...]
    path: String
    options: Block


class Param(Declaration):
    sets: tuple[Name, ...]
    unit: UnitText | None
    default: Expr | None
    arguments: tuple[Name, ...] = ()


class Var(Declaration):
    sets: tuple[Name, ...]
    unit: UnitText
    signed: bool


class Let(Declaration):
    arguments: tuple[Name, ...]
    value: Expr


class Metric(Declaration):
    sets: tuple[Name, ...]
    unit: UnitText
    formula: Expr | None


class Port(Declaration):
    carrier: Name | None
    is_input: bool


class Tech(Declaration):
    ports: tuple[Port, ...]
    bases: tuple[Name, ...]
    body: Block


class Scenario(Declaration):
    bases: tuple[Name, ...]
    body: Block


class Study(Declaration):
    kind: Name
    arguments: tuple[Expr, ...]
    options: Block


class Component(Declaration):
    sets: tuple[Index, ...]
    tech: Name
    inputs: tuple[Expr, ...]
    outputs: tuple[Expr, ...]
    has_arrow: bool
    body: Block


class Rule(Declaration):
    """A named constraint."""

    condition: Expr


class Constraint(Statement):
    condition: Expr


class Objective(Statement):
    maximize: bool
    value: Expr


class Remove(Statement):
    targets: tuple[Expr, ...]


class Chance(Statement):
    level: Expr
    condition: Comparison


class Expect(Statement):
    condition: Comparison
    tolerance: Expr | None


class Require(Statement):
    condition: Expr
    message: String


class Conditional(Statement):
    condition: Expr
    then: Block
    otherwise: Block


class Amendment(Statement):
    target: Expr
    body: Block


class Binding(Statement):
    target: Expr
    value: Expr


class Contribution(Statement):
    target: Expr
    value: Expr
