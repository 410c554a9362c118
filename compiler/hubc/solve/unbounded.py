"""Proving that a model has no optimum, and saying what grows without limit.

That a relaxation is unbounded proves nothing: it may buy and sell at once. The proof is an audited
plan, and a direction from it along which every equation holds and the objective falls.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hubc.algebra.axes import Array
from hubc.diagnostics import Diagnostic, Note, listed
from hubc.graph.model import Model
from hubc.program.problem import Problem
from hubc.program.terms import OneOf, Product, Switched
from hubc.program.tolerances import ENDLESS
from hubc.rewrites.bounds import propagate
from hubc.rewrites.rewriter import Rewriter

from .incumbent import Incumbent
from .relaxation import Relaxation
from .size_limits import GUESSES
from .solution import Effort
from .task import Task
from .turns import Subsearch


def prove_unbounded(
    task: Task,
    node: Relaxation,
    incumbent: Incumbent,
    subsearch: Subsearch,
    effort: Effort,
    is_claimed: bool,
) -> None:
    """Cap whatever gains, find a plan, and look for a ray with the plan's switching held.

    `is_claimed` says that the solver called the relaxation unbounded, rather than giving up on it.
    """
    rewriter, gains = node.rewriter, node.rewriter.gains
    if not gains.any():
        return
    effort.progress("finding what grows without limit")
    for capped in _capped(rewriter, gains, task.peak):
        restricted = replace(task, problem=capped, priced=False)
        plan = subsearch(restricted, replace(effort, gap=max(effort.gap, 0.05)), True)
        if plan.status == "stopped":
            return
        if plan.values is None:
            continue
        incumbent.offer_plan(replace(plan, duals=None))
        if incumbent.plan and (ray := _ray(task, rewriter, plan.values, gains, effort)) is not None:
            incumbent.offer_ray(ray)
            return
    is_as_written = (
        is_claimed
        and node.problem.terms
        and all(each.enforced.all() or each in rewriter.nonlinear for each in rewriter.rewrites)
    )
    if is_as_written and incumbent.plan and not rewriter.missing_bounds():
        incumbent.offer_ray(None)  # the nonlinear solver had the model as written


def may_run_away(rewriter: Rewriter) -> bool:
    """Whether a product gains without a limit, which a nonlinear solver might search for ever."""
    results = [term.columns[0] for term in rewriter.problem.terms if isinstance(term, Product)]
    return bool(results) and bool(rewriter.gains[np.concatenate(results)].any())


def try_ray(task: Task, rewriter: Rewriter, incumbent: Incumbent, effort: Effort) -> None:
    """A plan that was found within guessed limits may well be able to grow beyond them."""
    if incumbent.plan and incumbent.plan.values is not None and (gains := rewriter.gains).any():
        effort.progress("finding out whether the plan can grow without limit")
        if (ray := _ray(task, rewriter, incumbent.plan.values, gains, effort)) is not None:
            incumbent.offer_ray(ray)


def _capped(rewriter: Rewriter, gains: Array, peak: float) -> Iterator[Problem]:
    problem, columns = rewriter.problem, np.flatnonzero(gains)
    small, large = GUESSES[0] * peak, GUESSES[1] * peak
    yield problem.within(columns, -small, small)
    # If buying to sell pays too, it hides the plant that would. So keep the buying small.
    sides = [term.columns for term in problem.terms if isinstance(term, OneOf)]
    rivals = np.concatenate([columns[:0], *(s.ravel() for s in sides if gains[s].any())])
    if len(rivals := rivals[~gains[rivals]]):
        yield problem.within(columns, -large, large).within(rivals, -np.inf, small)
    yield problem.within(columns, -large, large)
    if not problem.terms:  # then any plan will do, however large it has to be
        yield problem.minimising(np.zeros_like(problem.cost))


def _ray(
    task: Task, rewriter: Rewriter, values: Array, gains: Array, effort: Effort
) -> Array | None:
    problem, count = rewriter.problem, len(rewriter.problem.cost)
    pinned = rewriter.pinned(values)
    # Whole units can grow too, as some multiple of a direction is whole.
    counts = problem.integer.copy()
    for term in problem.terms:
        counts[term.columns[1]] &= not isinstance(term, Switched)
    lower, upper = pinned.lower.copy(), pinned.upper.copy()
    lower[:count][counts], upper[:count][counts] = problem.lower[counts], problem.upper[counts]

    def cone(sides: Array) -> Array:
        return np.where(np.isfinite(sides), 0, sides)

    directions = replace(
        pinned,
        offset=0.0,
        row_lower=cone(pinned.row_lower),
        row_upper=cone(pinned.row_upper),
        lower=cone(lower),
        upper=cone(upper),
        integer=np.zeros_like(pinned.integer),
    )
    bounds = propagate(directions, ())
    directions = directions.fixed(bounds.lower == bounds.upper, np.zeros(len(lower)))
    directions = directions.within(np.flatnonzero(gains), -task.peak, task.peak)
    ray = task.solve(directions, replace(effort, gap=1e-4, breaks_ties=False)).values
    if ray is None or not (length := abs(ray).max()) > 1e-3:
        return None
    activity = directions.matrix @ ray
    miss = np.maximum(directions.row_lower - activity, activity - directions.row_upper)
    falls = directions.cost @ ray < -1e-6 * (abs(directions.cost) @ abs(ray))
    if not falls or miss.max(initial=0) > 1e-8 * length:
        return None
    return np.where(abs(ray) > 1e-4 * length, ray, 0)[:count]


def endless_limits(problem: Problem) -> Iterator[Diagnostic]:
    """Those that make a solver call a bounded model unbounded."""
    sides = np.minimum(abs(problem.row_lower), abs(problem.row_upper))
    is_endless = (sides >= ENDLESS) & np.isfinite(sides)
    for block in problem.rows:
        if is_endless[block.indices].any():
            message, hint = "solvers take a limit this large for none", "use a smaller one"
            yield Diagnostic("too-large", message, block.origin.span, hint)


def explain_unbounded(model: Model, problem: Problem, ray: Array | None) -> Diagnostic:
    hint = "give one of them a limit, such as `limit` or `max_size`, or correct the price that pays"
    if ray is None:
        span = model.objective.quantity.origin.span if model.objective else None
        hint = "give its variables limits"
        return Diagnostic("unbounded", "the objective improves without limit", span, hint)
    growing = [block for block in problem.columns if ray[block.indices].any()]
    # A rewrite's own columns have no name that the user knows.
    known = {variable.name for part in model.parts for variable in part.variables}
    growing = [block for block in growing if block.name in known] or growing
    growing.sort(key=lambda block: float(problem.cost[block.indices] @ ray[block.indices]))
    owners = {block.origin.component or block.name: block for block in reversed(growing)}
    sizes = {size.name for size in model.sizes.values()}
    first = sorted(growing, key=lambda block: block.name not in sizes)
    names = listed(dict.fromkeys(block.name for block in first), most=12)
    notes = (Note("this grows too", b.origin.span) for b in owners.values() if b is not growing[0])
    message = f"the objective improves without limit by growing {names}"
    return Diagnostic("unbounded", message, growing[0].origin.span, hint, tuple(notes))
