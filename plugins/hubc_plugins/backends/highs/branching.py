"""Branch and bound on a few choices of design, such as whole units or whether to build.

Each node is a linear program over the long horizon, which HiGHS's own tree would give to the
simplex method.
"""

import heapq
from dataclasses import dataclass, field, replace

import numpy as np

from hubc.plugin import TOLERANCE, Array, Effort, Problem, Solution, Status, relative_gap

from .blocks import Solve

_MOST_NODES = 300


@dataclass(frozen=True, order=True)
class _Node:
    bound: float
    lower: Array = field(compare=False)
    upper: Array = field(compare=False)


def branch_and_bound(solve: Solve, problem: Problem, effort: Effort) -> Solution | None:
    """`feasible` if it ran out of time or nodes, and None if it has nothing to show."""
    integer_columns = np.flatnonzero(problem.integer)
    linear = replace(problem, integer=np.zeros_like(problem.integer), start=None)
    best, value, closed = None, np.inf, np.inf  # the last is the least bound of a finished node

    def relaxed(least: Array, most: Array) -> Solution:
        lower, upper = problem.lower.copy(), problem.upper.copy()
        lower[integer_columns], upper[integer_columns] = least, most
        return solve(replace(linear, lower=lower, upper=upper), replace(effort, gap=effort.gap / 2))

    limits = (
        np.ceil(problem.lower[integer_columns] - TOLERANCE),
        np.floor(problem.upper[integer_columns] + TOLERANCE),
    )
    nodes = [_Node(-np.inf, *limits)]
    for count in range(_MOST_NODES):
        if not nodes or (best is not None and effort.is_met(relative_gap(value, nodes[0].bound))):
            break
        found = relaxed(nodes[0].lower, nodes[0].upper)
        if found.status == "unbounded" and not count:
            return found
        if found.status not in ("optimal", "infeasible"):
            break
        node = heapq.heappop(nodes)
        if found.values is None:
            continue
        bound, numbers = max(found.bound, node.bound), found.values[integer_columns]
        if (off := abs(numbers - numbers.round())).max() <= TOLERANCE:
            closed = min(closed, bound)
        else:
            is_it = np.arange(len(integer_columns)) == off.argmax()
            below = _Node(bound, node.lower, np.where(is_it, np.floor(numbers), node.upper))
            above = _Node(bound, np.where(is_it, np.ceil(numbers), node.lower), node.upper)
            heapq.heappush(nodes, below)
            heapq.heappush(nodes, above)
            if count:
                continue
            # More of everything seldom does harm, and gives a plan to fall back on.
            found = relaxed(*[np.minimum(np.ceil(numbers - TOLERANCE), node.upper)] * 2)
        if found.values is not None and problem.objective(found.values) < value:
            best, value = found.values, problem.objective(found.values)
    if best is None:
        return None if nodes else Solution("infeasible")
    bound = min([closed, *(node.bound for node in nodes[:1])])
    status: Status = "optimal" if effort.is_met(relative_gap(value, bound)) else "feasible"
    return Solution(status, best, bound, method=f"branch and bound, {count} nodes")
