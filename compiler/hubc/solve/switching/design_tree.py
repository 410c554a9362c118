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
from hubc.rewrites.switched_flows import switch_of
from hubc.solve.solution import Effort, Solution
from hubc.solve.task import Task

# A size is first cut this far to either side of its value, and is not cut below a smaller width.
_NEIGHBOURHOOD, _NARROWEST = 0.12, 0.04
_FRACTION = 0.01  # the relaxations are solved roughly


@dataclass(eq=False)
class Node:
    """The plans whose design is within some limits. Its `bound` is its parent's until solved."""

    lower: Array
    upper: Array
    bound: float = -math.inf
    has_covers: bool = True
    found: Solution | None = None


class DesignTree:
    """Between them, the nodes hold every plan."""

    def __init__(self, task: Task, rewriter: Rewriter) -> None:
        self._task, self._rewriter, problem = task, rewriter, rewriter.problem
        self._switched = [
            term.columns[:, ~problem.design[term.columns[1]] & problem.design[term.columns[2]]]
            for term in problem.terms
            if isinstance(term, Switched)
        ]
        is_branched = problem.integer & problem.design
        for _, _, sizes in self._switched:
            is_branched[sizes] = True
        self.columns = np.flatnonzero(is_branched)
        self._nodes = [Node(*rewriter.bounds.of(self.columns), has_covers=False)]

    @property
    def weakest(self) -> Node:
        return min(self._nodes, key=lambda node: node.bound)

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
        linear = replace(problem, integer=np.zeros_like(problem.integer), start=None)
        found = self._task.solve(
            linear, replace(effort, gap=min(effort.gap, 0.01) / 25, rough=True)
        )
        if found.values is not None:
            node.bound = max(node.bound, found.bound)
        elif found.status == "infeasible" and node.has_covers:
            node.bound = math.inf
        node.found = found
        return found

    def branch(self, node: Node) -> bool:
        """Put narrower nodes in its place. False if none would have a better bound."""
        if node.found is None or node.found.values is None:
            return False
        ranges = self._ranges(node, node.found.values)
        if ranges is None and node.has_covers:
            return False
        self._nodes.remove(node)
        at, ends = ranges or (np.zeros(0, int), [(0, 0)])
        for least, most in ends:
            child = Node(node.lower.copy(), node.upper.copy(), node.bound)
            child.lower[at], child.upper[at] = least, most
            self._nodes.append(child)
        return True

    def _ranges(self, node: Node, values: Array) -> tuple[Array, list[tuple[float, float]]] | None:
        """Which column to branch on, and its ranges. The most promising range comes first."""
        own, is_integer = values[self.columns], self._rewriter.problem.integer[self.columns]
        fractions = is_integer * abs(own - own.round())
        if fractions.max(initial=0) > _FRACTION:
            at = fractions.argmax()
            ends = [(node.lower[at], math.floor(own[at])), (math.ceil(own[at]), node.upper[at])]
            return np.array([at]), ends[:: 1 if own[at] % 1 < 0.5 else -1]
        misses = np.zeros(len(values))
        for result, switch, size in self._switched:
            np.add.at(misses, size, abs(values[result] - values[switch] * values[size]))
        misses = misses[self.columns] * (node.upper - node.lower > _NARROWEST * abs(own))
        misses *= abs(own) > 1e-3 * self._task.peak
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
            only, bounds, flows, no_rivals, Affine.of_columns(switches[flows]), only_loads=True
        )
        draft.add_rows("cover", (), balances[0].origin, left, "<=")
        return draft.problem()
