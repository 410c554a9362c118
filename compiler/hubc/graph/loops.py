"""Loops of machines that make energy from nothing."""

from collections.abc import Iterator
from itertools import islice

import networkx as nx
import numpy as np

from hubc.algebra.axes import Array, spread
from hubc.algebra.evaluate import Evaluation
from hubc.algebra.nodes import Draw, Reference, Variable, walk
from hubc.diagnostics import Diagnostic, Note, listed, warning

from .model import Component, Constraint, Model

_MOST_LOOPS = 200


def check_loops(model: Model) -> Iterator[Diagnostic]:
    machines: nx.DiGraph[str] = nx.DiGraph()
    for name in (each.name for each in model.components if not each.equations.stores):
        if len(inputs := model.inflows(name)) == 1:
            machines.add_edge(inputs[0][0], name)
            machines.add_edges_from((name, b) for b, _ in model.outflows(name) if b != inputs[0][0])
    components = {each.name: each for each in model.components}
    for loop in islice(nx.simple_cycles(machines), _MOST_LOOPS):
        steps = zip(loop, [*loop[1:], loop[0]], strict=True)
        links = sorted((name, bus) for name, bus in steps if name in components)
        gains = [_gain(model, components[name], bus) for name, bus in links]
        if (gain := float(np.prod(gains, axis=0).max())) > 1.001:
            first, *others = (components[name] for name, _ in links)
            message = (
                f"the loop through {listed([name for name, _ in links], most=len(links))} makes"
                f" energy from nothing: each kWh that goes round comes back as {gain:.3g}"
            )
            hint = "check their efficiencies, or give heat of each temperature a bus of its own"
            notes = tuple(Note("also in the loop", each.span) for each in others)
            yield warning("loop", message, first.span, hint, notes)


def _gain(model: Model, machine: Component, bus: str) -> Array:
    """In each step, the output to a bus for each unit of input. Zero if no equation says."""
    ((_, inlet),), outlets, time = (
        model.inflows(machine.name),
        model.outflows(machine.name),
        model.timeline.axes,
    )
    flows = {inlet.flow, *(port.flow for _, port in outlets)}
    pairs = [{inlet.flow, port.flow} for other, port in outlets if other == bus]
    for equation in machine.equations.constraints:
        nodes = set(walk((equation.left, equation.right)))
        is_known = not any(isinstance(node, Reference | Draw) for node in nodes)
        has_all_steps = equation.axes[len(equation.axes) - len(time) :] == time
        if equation.relation == "==" and nodes & flows in pairs and is_known and has_all_steps:
            idle, fed = (_residual(equation, inlet.flow, amount) for amount in (0, 1))
            with np.errstate(all="ignore"):
                gains = np.nan_to_num((idle - fed) / idle, nan=0, posinf=0, neginf=0)
            least = gains.min(axis=tuple(range(gains.ndim - len(time))))  # among its sites
            return np.asarray(least.clip(min=0))
    return spread(np.zeros(()), (), time)


def _residual(equation: Constraint, inlet: object, amount: float) -> Array:
    """With this amount at the inlet, and every other decision at 1."""
    variables = (n for n in walk((equation.left, equation.right)) if isinstance(n, Variable))
    values = {each: np.full(each.shape, amount if each is inlet else 1.0) for each in variables}
    at = Evaluation(values, lambda reference: np.zeros(reference.shape))
    return np.asarray(at(equation.left) - at(equation.right))
