"""A quantity for many candidates at once, which differ only in the columns of one window.

It is worked out from the expression as written, so it may be anything that a metric may be. Only
the elements that the window reaches are computed for each candidate.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from hubc.algebra.axes import Array, numbering, spread
from hubc.algebra.evaluate import OPERATIONS, Evaluation, compute
from hubc.algebra.nodes import Curve, Elementwise, Expr, Linear, Variable

# From candidates, one a row, to their values.
PointFunction = Callable[[Array], Array]


@dataclass(frozen=True)
class Candidates:
    base: Evaluation  # of the plan so far
    places: Mapping[Variable, Array]  # each element's place in a candidate, or -1

    def function(self, root: Expr, elements: Array) -> PointFunction:
        """Some elements of an expression."""

        @cache
        def reached(node: Expr) -> Array:
            if not node.has_decisions:
                return np.zeros(node.size, bool)
            if isinstance(node, Variable):
                return np.asarray(self.places[node] >= 0)
            masks = [reached(each) for each in node.operands]
            if isinstance(node, Elementwise | Curve):
                pairs = zip(masks, node.operands, strict=True)
                return np.asarray(np.any([mask[_matching(e, node)] for mask, e in pairs], axis=0))
            if isinstance(node, Linear):
                return np.asarray(abs(node.matrix) @ masks[0] > 0)
            return np.full(node.size, any(mask.any() for mask in masks))

        def at(node: Expr, elements: Array) -> PointFunction:
            mask, fixed = reached(node)[elements], np.ravel(self.base(node))[elements]
            if not mask.any():
                return lambda _: fixed[None]
            varying = differing(node, elements[mask])
            if mask.all():
                return varying

            def merged(points: Array) -> Array:
                values = np.tile(fixed, (len(points), 1))
                values[:, mask] = varying(points)
                return values

            return merged

        def differing(node: Expr, elements: Array) -> PointFunction:
            if isinstance(node, Variable):
                places = self.places[node][elements]
                return lambda points: points[:, places]
            if isinstance(node, Elementwise | Curve):
                operands = [at(each, _matching(each, node)[elements]) for each in node.operands]
                operation = _operation(node, elements)
                return lambda points: operation(*(each(points) for each in operands))
            if isinstance(node, Linear):
                (operand,), rows = node.operands, node.matrix[elements]
                moves = reached(operand)
                used = np.unique(rows.indices[moves[rows.indices]])
                # A ratio has no value in the steps that are yet to come.
                still = np.nan_to_num(np.ravel(self.base(operand)), nan=0, posinf=0, neginf=0)
                rest, weights = rows @ np.where(moves, 0, still), rows[:, used].toarray().T
                inner = at(operand, used)
                return lambda points: inner(points) @ weights + rest
            return one_by_one(node, elements)

        def one_by_one(node: Expr, elements: Array) -> PointFunction:
            """For the few nodes that are neither linear nor element by element, such as a peak."""
            operands = [(each, at(each, np.arange(each.size))) for each in node.operands]

            def values(points: Array) -> Array:
                count = len(points)
                arrays = [
                    np.broadcast_to(f(points), (count, e.size)).reshape(count, *e.shape)
                    for e, f in operands
                ]
                found = [compute(node, list(each)).ravel() for each in zip(*arrays, strict=True)]
                return np.array(found)[:, elements]

            return values

        at_root = at(root, elements)

        def quietly(points: Array) -> Array:
            with np.errstate(all="ignore"):
                return np.broadcast_to(at_root(points), (len(points), len(elements)))

        return quietly


def _matching(operand: Expr, node: Expr) -> Array:
    """The operand's element that goes into each of the node's."""
    return spread(numbering(operand.axes), operand.axes, node.axes).ravel()


def _operation(node: Elementwise | Curve, elements: Array) -> Callable[..., Array]:
    if isinstance(node, Elementwise):
        return OPERATIONS[node.operation]

    def curve(flow: Array, capacity: Array) -> Array:
        load = np.clip(np.where(capacity > 0, flow / capacity, 1), node.least[elements], 1)
        return np.asarray(capacity * node.formula(load, elements, OPERATIONS))

    return curve
