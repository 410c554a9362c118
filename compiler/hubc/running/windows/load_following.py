"""The load that machines can follow, read from the graph."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hubc.algebra import build
from hubc.algebra.axes import joined
from hubc.algebra.evaluate import Evaluation
from hubc.algebra.nodes import Expr, Variable, walk
from hubc.graph.model import Model, Port, Quantity
from hubc.program.compiled import Compiled
from hubc.program.program import at_bus
from hubc.units import NUMBER, Unit


class LoadFollowing(NamedTuple):
    """Sums over all steps: how far some machines are from their load, and what is bought."""

    excess: Quantity
    shortfall: Quantity
    purchases: Quantity


@dataclass(frozen=True)
class _Flows:
    """On a network: a bus, and those of its carrier that links lead to from it."""

    output: Expr
    load: Expr
    free: Expr  # from sources that have a size and no input, such as PV
    converters: list[str]  # those that are part of the load


def load_following(
    model: Model, compiled: Compiled, machines: Collection[str], carrier: str, load: Quantity | None
) -> LoadFollowing:
    """Each network of the carrier that they feed has its own load, unless one is given for all."""
    least = _least(compiled)
    networks = list(_networks(model, least, machines, carrier))
    if load:
        axes = joined(load.expr.axes, model.timeline.axes)
        outputs = (build.broadcast(n.output, joined(n.output.axes, axes)) for n in networks)
        output = build.add(*(build.sum_onto(each, axes) for each in outputs))
        networks = [_Flows(output, load.expr, build.constant(0.0), [])]
    shortfall = [_above(each.load, build.add(each.output, each.free)) for each in networks]
    # A chiller that cools more than is needed must not pass for a load.
    further = [f for each in networks for f in _networks(model, least, each.converters, None)]
    excess = [_above(each.output, each.load) for each in networks + further]
    cost = model.metrics["cost"]
    purchases = [build.sum_onto(each.expr, ()) for each in cost.shares if each.part == "energy"]
    sums = (build.add(*terms) for terms in (excess, shortfall, purchases))
    origin, unit = cost.quantity.origin, Unit("", NUMBER)
    return LoadFollowing(*(Quantity("rule", each, unit, origin) for each in sums))


def _above(left: Expr, right: Expr) -> Expr:
    return build.sum_onto(build.apply("max", build.subtract(left, right), build.constant(0.0)), ())


def _least(compiled: Compiled) -> Evaluation:
    """Each decision at the least that a row of its own allows, such as a chance constraint."""
    problem = compiled.problem(None)
    rows = np.flatnonzero(np.diff(problem.matrix.indptr) == 1)
    alone, values = problem.matrix[rows], np.zeros(len(problem.cost))
    sides = np.where(alone.data > 0, problem.row_lower[rows], problem.row_upper[rows])
    np.maximum.at(values, alone.indices, sides / alone.data)
    return compiled.evaluation(values, ())


def _networks(
    model: Model, least: Evaluation, machines: Collection[str], carrier: str | None
) -> Iterator[_Flows]:
    carriers = {bus.name: bus.carrier for bus in model.buses}

    def network(first: str) -> frozenset[str]:
        found = [first]
        for bus in found:
            for user, _ in model.outflows(bus):
                ends = {end for end, _ in model.outflows(user) if carriers[end] == carriers[first]}
                found += sorted(ends - set(found))
        return frozenset(found)

    fed = [bus for machine in machines for bus, _ in model.outflows(machine)]
    networks = dict.fromkeys(network(bus) for bus in fed if carrier in (None, carriers[bus]))
    for each in networks:
        if not any(each < other for other in networks):
            yield _flows(model, least, machines, each)


def _is_tied(model: Model, consumer: str) -> bool:
    """Whether an equation says what it draws. A sink takes any amount."""
    flows = {port.flow for _, port in model.inflows(consumer) if isinstance(port.flow, Variable)}
    constraints = model.graph.nodes[consumer]["component"].equations.constraints
    sides = (s for each in constraints if each.relation == "==" for s in (each.left, each.right))
    return not flows.isdisjoint(walk(sides))


def _flows(
    model: Model, least: Evaluation, machines: Collection[str], network: frozenset[str]
) -> _Flows:
    buses = {bus.name: joined(bus.axes, model.timeline.axes) for bus in model.buses}
    axes = tuple(a for a in buses[min(network)] if all(a in buses[bus] for bus in network))
    nothing: Expr = build.constant(0.0, axes)

    def flow(ports: list[tuple[str, Port]]) -> Expr:
        flows = (at_bus(port, buses[bus], model) for bus, port in ports if bus in network)
        return build.add(nothing, *(build.sum_onto(each, axes) for each in flows))

    output, load, free = ([nothing] for _ in range(3))
    converters = []
    for name in (each.name for each in model.components):
        taken, given = model.inflows(name), model.outflows(name)
        sources, targets = ({bus for bus, _ in ports} & network for ports in (taken, given))
        if name in machines:
            output.append(flow(given))
            load.append(flow(taken))
        elif not taken:
            free.append(flow(given if name in model.sizes else []))
        elif not given and _is_tied(model, name):  # a flexible load counts wherever it is put
            load.append(flow(taken))
        elif not given:  # what a demand needs, and none of what a sink takes
            load.append(build.constant(least(flow(taken)), axes))
        elif sources and not sources & targets:  # neither a store nor a grid
            load.append(build.subtract(flow(taken), flow(given)))
            converters += [name] if len(given) == 1 and not targets else []
    return _Flows(build.add(*output), build.add(*load), build.add(*free), converters)
