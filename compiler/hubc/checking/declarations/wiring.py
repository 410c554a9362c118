"""Joining a component's ports to buses."""

from __future__ import annotations

from dataclasses import dataclass

from hubc.algebra import build
from hubc.algebra.axes import joined, names_of, numbering
from hubc.algebra.nodes import Constant
from hubc.checking.names.evaluator import Evaluator
from hubc.checking.names.modules import Module
from hubc.checking.names.scopes import Entry, Stated
from hubc.checking.names.selection import select
from hubc.checking.values.value import Value
from hubc.diagnostics import Fault, suggestion
from hubc.graph.model import Bus
from hubc_grammar import Span
from hubc_grammar import syntax as s

from .bodies import BodyHost
from .buses import BUILT_IN_CARRIERS, DeclaredBus, carrier_unit
from .techs import Tech


@dataclass(frozen=True)
class Wire:
    bus: Bus
    bus_element: Constant
    span: Span


def match_ports(stated: Stated[s.Component], tech: Tech) -> dict[str, s.Expr]:
    """Which bus is written for which port."""
    statement = stated.statement
    inputs = [name for name, port in tech.ports.items() if port.statement.is_input]
    outputs = [name for name in tech.ports if name not in inputs]
    if not statement.has_arrow and len(statement.inputs) == 1 and tech.ports:
        return dict.fromkeys(tech.ports, statement.inputs[0])
    with stated.reporting():
        if (len(statement.inputs), len(statement.outputs)) != (len(inputs), len(outputs)):
            counts = (f"{len(inputs)} input", len(inputs)), (f"{len(outputs)} output", len(outputs))
            wanted = " and ".join(words + "s" * (count != 1) for words, count in counts)
            hint = f"join a bus to each port of `{tech.signature}`"
            raise Fault("ports", f"{tech.name} has {wanted}", statement.tech.span, hint)
    return dict(zip(inputs + outputs, statement.inputs + statement.outputs, strict=True))


def wire(component: BodyHost, port: Stated[s.Port], expr: s.Expr, evaluator: Evaluator) -> Wire:
    name, indices = (expr.operand, expr.indices) if isinstance(expr, s.Select) else (expr, ())
    bus = _bus(name, evaluator, component.model)
    if (carrier := port.statement.carrier) and carrier.text != bus.carrier:
        with port.reporting():
            carrier_unit(carrier, component.model)
        raise Fault(
            "carrier",
            f"the port `{port.statement.name.text}` of {component.tech.name} carries "
            f"{carrier.text}, but the bus `{bus.name}` carries {bus.carrier}",
            hint=f"buses are joined in the order of `{component.tech.signature}`",
        )
    elements = Value(build.constant(numbering(bus.axes), bus.axes))
    chosen = select(elements, indices, evaluator).data("the bus")
    for axis in chosen.axes:
        if axis.name not in names_of(component.axes):
            raise Fault(
                "sets",
                f"`{bus.name}` ranges over `{axis.name}`, but `{component.name}` does not",
                hint=f"declare `{component.name}[{axis.name}]`, or pick one bus: "
                f"`{bus.name}[{axis.name} = {axis.labels[0]}]`",
            )
    if joined(chosen.axes, component.axes) != component.axes:
        message = f"this leaves part of `{component.name}` without a bus"
        raise Fault("sets", message, hint="select in the component's own brackets instead")
    return Wire(bus, Value(build.broadcast(chosen, component.axes)).data(""), expr.span)


def _bus(name: s.Expr, evaluator: Evaluator, model: Module) -> Bus:
    found = evaluator.find(name) if isinstance(name, s.Name) else None
    if isinstance(found, Entry) and isinstance(found.stated.statement, s.Bus):
        meaning = found.meaning()
        assert isinstance(meaning, DeclaredBus)
        return meaning.bus
    text = name.span.text
    hint = suggestion(text, model.names(s.Bus), "buses")
    if text in BUILT_IN_CARRIERS and not found:
        hint = f"declare it: `bus {text}`"
    raise Fault("unknown-name", f"there is no bus `{text}`", name.span, hint)
