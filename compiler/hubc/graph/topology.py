"""Mistakes that show in the graph, before any equation is solved."""

from collections.abc import Iterator

import numpy as np

from hubc.algebra.axes import Array, place, shape_of, spread
from hubc.algebra.build import is_zero
from hubc.algebra.evaluate import Evaluation
from hubc.algebra.nodes import Constant, Expr, Reference, Variable, walk
from hubc.diagnostics import Diagnostic, Note, listed, warning

from .model import Bus, Component, Model, Port


def check_topology(model: Model) -> list[Diagnostic]:
    dry = _dry_buses(model)
    found: list[Diagnostic] = []
    for bus in model.buses:
        found += _unserved(model, bus, dry)
        found += _dead_ends(model, bus)
    return found


def _flowing(ports: list[tuple[str, Port]]) -> list[tuple[str, Port]]:
    return [(name, port) for name, port in ports if not is_zero(port.flow)]


def _dry_buses(model: Model) -> list[str]:
    """Buses into which nothing can flow, each after those that are the cause."""
    dry: list[str] = []
    while more := [
        bus.name
        for bus in model.buses
        if bus.name not in dry
        and all(_starved(model, *inflow, dry) for inflow in _flowing(model.inflows(bus.name)))
    ]:
        dry += more
    return dry


def _starved(model: Model, name: str, output: Port, dry: list[str]) -> bool:
    """Whether an equation makes this output of nothing but inputs from dry buses."""
    inputs = {port.flow for bus, port in model.inflows(name) if bus in dry}
    component: Component = model.graph.nodes[name]["component"]
    for equation in component.equations.constraints if inputs else ():
        nodes = list(walk((equation.left, equation.right)))
        variables = [node for node in nodes if isinstance(node, Variable)]
        used: set[Expr] = {*variables, *(node for node in nodes if isinstance(node, Reference))}
        if equation.relation == "==" and used - inputs == {output.flow}:
            idle = Evaluation({each: np.zeros(each.shape) for each in variables}, _unreachable)
            if np.all(idle(equation.left) == idle(equation.right)):
                return True
    return False


def _unreachable(reference: Reference) -> Array:
    raise AssertionError(reference)


def _unserved(model: Model, bus: Bus, dry: list[str]) -> Iterator[Diagnostic]:
    fed = np.zeros(shape_of(bus.axes), bool).ravel()
    inflows = _flowing(model.inflows(bus.name))
    for _, port in inflows if bus.name not in dry else ():
        fed[port.bus_element.values.astype(int)] = True
    for name, port in model.outflows(bus.name):
        if not isinstance(port.flow, Constant):
            continue
        elements = spread(port.bus_element.values, port.bus_element.axes, port.flow.axes)
        unserved = elements[(port.flow.values > 0) & ~fed[elements.astype(int)]]
        if not unserved.size:
            continue
        where = f"`{bus.name}`" + ("" if bus.name in dry else place(bus.axes, int(unserved[0])))
        causes = [
            (feeder, source, inlet)
            for feeder, _ in inflows
            for source, inlet in model.inflows(feeder)
            if bus.name in dry and source in dry
        ]
        empty = listed(dict.fromkeys(source for _, source, _ in causes)) or where
        yield Diagnostic(
            "no-supply",
            f"`{name}` draws from {where}, but nothing can flow into it",
            port.span,
            f"add a component that feeds {empty}",
            tuple(Note(f"`{feeder}` gets no `{source}`", at.span) for feeder, source, at in causes),
        )


def _dead_ends(model: Model, bus: Bus) -> Iterator[Diagnostic]:
    inflows, outflows = model.inflows(bus.name), model.outflows(bus.name)
    # A bus that a scenario has emptied is there for the others.
    if not inflows and not outflows and "vacated" not in model.graph.nodes[bus.name]:
        yield warning(
            "idle", f"nothing is joined to `{bus.name}`", bus.span, "remove it, or use it"
        )
    for name, port in _flowing(inflows) if not outflows else ():
        if model.inflows(name):
            message = f"`{name}` cannot run, since nothing draws from `{bus.name}`"
            hint = f"a bus balances exactly: add a demand, or a Sink({bus.name}) for the surplus"
            yield warning("idle", message, port.span, hint)
    for name, port in outflows if not inflows else ():
        if not isinstance(port.flow, Constant):
            message = f"`{name}` gets nothing, since nothing feeds `{bus.name}`"
            yield warning("idle", message, port.span, f"add a component that feeds `{bus.name}`")
