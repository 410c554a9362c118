"""Among equally good plans, the sensible one. None of this changes the objective."""

from dataclasses import replace

import numpy as np

from hubc.algebra.axes import Array
from hubc.program.draft import Draft
from hubc.program.problem import Problem
from hubc.program.terms import Switched

from .solution import Effort, Solution
from .task import Task

_ROUNDING = 1e-9
_PRICED = 1e-9


def best_of_ties(
    task: Task, problem: Problem, solution: Solution, tie_break: Array, effort: Effort
) -> Array:
    """Of the plans with the same design and objective, the one with the least `tie_break`.

    A tank that burns off heat which could as well be vented is cured here, with no binary.
    """
    assert solution.values is not None
    values = solution.values
    # In a model without steps, the flows are among the design columns.
    ties = problem.fixed(
        problem.integer | (problem.design & ~problem.design.all() & (tie_break == 0)), values
    )
    if solution.duals is None or solution.reduced_costs is None:
        ties = _no_worse(ties, values)
    else:
        # Whatever has a price stays as it is, which leaves exactly the optimal plans.
        least = _PRICED * max(abs(problem.cost[~problem.design]).max(initial=0), 1e-3)
        ties = ties.fixed(abs(solution.reduced_costs) > least, values)
        tight, activity = abs(solution.duals) > least, problem.matrix @ values
        ties = replace(
            ties,
            row_lower=np.where(tight, activity, ties.row_lower),
            row_upper=np.where(tight, activity, ties.row_upper),
        )
    return _if_no_worse(problem, values, task.follow_up(ties.minimising(tie_break), effort))


def with_least_sizes(task: Task, sizes: Array, values: Array, effort: Effort) -> Array:
    """A size that costs nothing could be anything. Report the least that the plan needs."""
    problem = task.problem
    design = _in_use(_switched_as(task, values, ~problem.design), values)
    held = design.lower == design.upper
    if not _could_shrink(design, sizes[~held[sizes]], values):
        return values
    cost = np.bincount(sizes, minlength=len(values)).astype(float)
    smaller = task.follow_up(_no_worse(design, values, 0).minimising(cost), effort)
    if smaller.values is not None:
        smaller = replace(
            smaller, values=np.where(design.integer, smaller.values.round(), smaller.values)
        )
    return _if_no_worse(problem, values, smaller)


def without_idle_switches(task: Task, values: Array, effort: Effort) -> Array:
    """What has no size is neither built nor on, even if the objective does not mind.

    Otherwise the cleanest plan could be charged the fixed cost of a boiler that it lacks.
    """
    problem, off = task.problem, values.copy()
    needed = np.zeros(len(values), bool)
    for term in problem.terms:
        if isinstance(term, Switched):
            _, switch, quantity = term.columns
            off[switch] = np.clip(0, problem.lower[switch], problem.upper[switch])
            is_empty = problem.design[quantity] & (abs(values[quantity]) <= _ROUNDING)
            needed[switch[~is_empty]] = True
    off[needed] = values[needed]
    if (off == values).all():
        return values
    # In a model without steps, the flows are among the design columns.
    held = problem.integer | (problem.design & ~problem.design.all() & (problem.cost == 0))
    found = task.follow_up(_switched_as(task, off, held), replace(effort, gap=0))
    return _if_no_worse(problem, values, found)


def _switched_as(task: Task, values: Array, held: Array) -> Problem:
    """With some columns held, and every term. What a switch multiplies can still move."""
    problem, held = task.problem, held.copy()
    draft = Draft(replace(problem, terms=()))
    for rewrite in task.rewriter().rewrites:
        if isinstance(rewrite.term, Switched):
            rewrite.pin(draft, values)
            held[rewrite.term.columns[0]] = False
    for term in problem.terms:
        held[term.columns[1] if isinstance(term, Switched) else term.columns] = True
    return draft.problem().fixed(held, values)


def _in_use(problem: Problem, values: Array) -> Problem:
    """Rows widened by the plan's own rounding error, so that the plan itself is feasible."""
    activity = problem.matrix @ values
    return replace(
        problem,
        row_lower=np.minimum(problem.row_lower, activity),
        row_upper=np.maximum(problem.row_upper, activity),
    )


def _could_shrink(problem: Problem, sizes: Array, values: Array) -> bool:
    """False if each size is zero, or held up by a row in which nothing else can move."""
    free = problem.lower != problem.upper
    activity = problem.matrix @ values
    room = 1e-7 * np.maximum(1, abs(problem.matrix) @ abs(values))
    alone = abs(problem.matrix).sign() @ free.astype(float) == 1
    signs = problem.matrix[:, sizes].sign()
    at_upper = alone & (activity >= problem.row_upper - room)
    at_lower = alone & (activity <= problem.row_lower + room)
    held = at_upper @ signs.minimum(0) != 0
    held |= at_lower @ signs.maximum(0) != 0
    return bool((~held & (values[sizes] > 0)).any())


def _no_worse(problem: Problem, values: Array, slack: float = _ROUNDING) -> Problem:
    reached = float(problem.cost @ values)
    return problem.with_row(problem.cost, reached + slack * abs(reached))


def _if_no_worse(problem: Problem, values: Array, other: Solution) -> Array:
    if other.values is None:
        return values
    loss = problem.objective(other.values) - problem.objective(values)
    return (
        other.values
        if loss <= 10 * _ROUNDING * max(float(abs(problem.cost) @ abs(values)), 1)
        else values
    )
