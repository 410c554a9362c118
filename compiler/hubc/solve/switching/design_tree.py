"""A bound, by branching on the design and leaving the switches relaxed.

A relaxation may run half a machine at its best load for a whole step. Covers take most of that
gain away, but only if the machine's size is nearly known. So the tree narrows the few sizes.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hubc.algebra.axes import Array
from hubc.program.affine import Affine
from hubc.program.draft import Draft
from hubc.program.problem import Problem
from hubc.program.terms import Switched
from hubc.rewrites.bounds import Bounds
from hubc.rewrites.covers import covers
from hubc.rewrites.rewriter import Rewriter
from hubc.rewrites.switched_flows import forced_to_zero, switch_of
from hubc.solve.solution import Effort, Solution
from hubc.solve.task import Task

from .times_size import TimesSize

# A size is first cut this far to either side of its value, and is not cut below a smaller width.
_NEIGHBOURHOOD, _NARROWEST = 0.12, 0.04
_NEGLIGIBLE = 1e-3  # a size, as a share of the largest flow
_FRACTION = 0.01  # the relaxations are solved roughly


@dataclass(eq=False)
class Node:
    """The plans whose design is within some limits. Its `bound` is its parent's until solved."""

    lower: Array
    upper: Array
    bound: float = -math.inf
    has_covers: bool = True
    found: Solution | None = None
    is_leaf: bool = False  # whether branching can do no more for it


class DesignTree:
    """Between them, the nodes hold every plan."""

    def __init__(self, task: Task, rewriter: Rewriter) -> None:
        self._task, self._rewriter, problem = task, rewriter, rewriter.problem
        terms = [term.columns for term in problem.terms if isinstance(term, Switched)]
        switched = np.hstack([np.zeros((3, 0), int), *terms])
        self._switched = switched[:, ~problem.design[switched[1]] & problem.design[switched[2]]]
        self._choices = switched[:, problem.design[switched].all(axis=0)]  # whether to build at all
        self._times_size = TimesSize(problem, self._switched)
        is_branched = problem.integer & problem.design
        is_branched[self._switched[2]] = True
        self.columns = np.flatnonzero(is_branched)
        self.root = Node(*rewriter.bounds.of(self.columns), has_covers=False)
        self._nodes = [self.root]

    @property
    def bound(self) -> float:
        return min(node.bound for node in self._nodes)

    @property
    def open_nodes(self) -> list[Node]:
        """Those on which there is still work to do, from the weakest bound up."""
        return sorted(
            (node for node in self._nodes if not node.is_leaf), key=lambda node: node.bound
        )

    def design(self, node: Node) -> Array | None:
        """That of a solved node, if its optimum is a good guide to a plan."""
        if node.found is None or node.found.values is None:
            return None
        own, is_integer = (
            node.found.values[self.columns],
            self._rewriter.problem.integer[self.columns],
        )
        is_near = (node.upper - node.lower <= 3 * _NEIGHBOURHOOD * abs(own)) | is_integer
        is_near |= (abs(own) <= _NEGLIGIBLE * self._task.peak) | (node is self.root)
        is_near &= self._fractions(node.found.values) <= _NEIGHBOURHOOD
        return np.where(is_integer, own.round(), own) if is_near.all() else None

    def solve(self, node: Node, effort: Effort) -> Solution:
        rewriter = self._rewriter
        if node.has_covers:
            limits = rewriter.bounds.copy()
            limits.narrow(self.columns, node.lower, node.upper)
            rewriter = rewriter.with_bounds(limits)
            rewriter.limit(limits)
        if rewriter.bounds.is_empty:
            node.found, node.bound = Solution("infeasible"), math.inf
            return node.found
        problem = rewriter.relaxed()
        if node.has_covers:
            problem = self._with_covers(
                problem.within(self.columns, node.lower, node.upper), rewriter.bounds
            )
        problem = self._times_size.applied(problem, rewriter.bounds.below(rewriter.largest))
        # Propagation finds the steps in which a machine cannot run at all, for lack of load.
        integers = np.flatnonzero(rewriter.problem.integer)
        problem = problem.within(integers, *rewriter.bounds.of(integers))
        problem = problem.fixed(forced_to_zero(problem), np.zeros(len(problem.cost)))
        linear = replace(problem, integer=np.zeros_like(problem.integer), start=None)
        found, _ = self._task.solve_confirmed(
            linear, replace(effort, gap=min(effort.gap, 0.01) / 25, rough=True)
        )
        if found.values is not None:
            node.bound = max(node.bound, found.bound)
        elif found.status == "infeasible" and node.has_covers:
            node.bound = math.inf
        node.found = found
        return found

    def branch(self, node: Node) -> None:
        """Put narrower nodes in the place of a solved one, or else mark it as a leaf."""
        values = node.found.values if node.found else None
        ranges = None if values is None else self._ranges(node, values)
        if values is None or (ranges is None and node.has_covers):
            node.is_leaf = True
            return
        self._nodes.remove(node)
        at, ends = ranges or (np.zeros(0, int), [(0, 0)])
        for least, most in ends:
            child = Node(node.lower.copy(), node.upper.copy(), node.bound)
            child.lower[at], child.upper[at] = least, most
            self._nodes.append(child)

    def _ranges(self, node: Node, values: Array) -> tuple[Array, list[tuple[float, float]]] | None:
        """Which column to branch on, and its ranges. The most promising range comes first."""
        own = values[self.columns]
        fractions = self._fractions(values) * (node.lower < node.upper)
        if fractions.max(initial=0) > _FRACTION:
            at = fractions.argmax()
            below = min(max(math.floor(own[at]), node.lower[at]), node.upper[at] - 1)
            ends = [(node.lower[at], below), (below + 1, node.upper[at])]
            return np.array([at]), ends[:: 1 if own[at] % 1 < 0.5 else -1]
        online, on, size = values[self._switched]
        misses = np.bincount(self._switched[2], abs(online - on.round() * size), len(values))
        misses = misses[self.columns] * (node.upper - node.lower > _NARROWEST * abs(own))
        misses *= abs(own) > _NEGLIGIBLE * self._task.peak
        if not misses.any():
            return None
        at = misses.argmax()
        least, most, value, room = (
            node.lower[at],
            node.upper[at],
            own[at],
            _NEIGHBOURHOOD * abs(own[at]),
        )
        cuts = [
            each
            for each in (value - room, value + room)
            if least + room / 2 < each < most - room / 2
        ]
        edges = [least, *(cuts or [(least + most) / 2]), most]
        ends = list(pairwise(edges))
        return np.array([at]), sorted(ends, key=lambda end: not end[0] <= value <= end[1])

    def _fractions(self, values: Array) -> Array:
        """How far each choice is from whole. To build without paying for it counts as a half."""
        integer = self._rewriter.problem.integer
        fractions = integer * abs(values - values.round())[: len(integer)]
        result, switch, quantity = self._choices
        evades = abs(values[result] - values[switch].round() * values[quantity])
        fractions[switch[evades > _NEGLIGIBLE * self._task.peak]] = 0.5
        return np.asarray(fractions[self.columns])

    def _with_covers(self, problem: Problem, bounds: Bounds) -> Problem:
        base = self._rewriter.problem
        bounds = Bounds(
            np.r_[bounds.lower, problem.lower[len(bounds.lower) :]],
            np.r_[bounds.upper, problem.upper[len(bounds.lower) :]],
        )
        switches = switch_of(
            replace(problem, lower=np.maximum(problem.lower, bounds.lower)), base.terms
        )
        flows = np.flatnonzero((switches >= 0) & ~problem.integer & (bounds.lower >= 0))
        balances = [b for b in base.rows if b.constraint and b.constraint.is_balance]
        if not (len(flows) and balances):
            return problem
        rows = np.concatenate([block.indices for block in balances])
        only = replace(
            problem,
            matrix=problem.matrix[rows],
            row_lower=problem.row_lower[rows],
            row_upper=problem.row_upper[rows],
        )
        draft, no_rivals = Draft(problem), np.zeros((0, len(flows)), int)
        left = covers(
            only, bounds, flows, no_rivals, Affine.of_columns(switches[flows]), is_switched=True
        )
        draft.add_rows("cover", (), balances[0].origin, left, "<=")
        return draft.problem()
