"""The linear program that is left when the switches are fixed."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from hubc.algebra.axes import Array
from hubc.program.draft import Draft
from hubc.program.problem import Problem
from hubc.rewrites.curve_to_pieces import CurveToPieces
from hubc.rewrites.rewriter import Rewriter
from hubc.rewrites.switched_flows import forced_to_zero
from hubc.solve.incumbent import Incumbent
from hubc.solve.plan import TIES_AT_FIXED_SWITCHES
from hubc.solve.solution import Effort
from hubc.solve.task import Task


def at_switches(rewriter: Rewriter, values: Array, held: Array, is_strict: Array) -> Problem:
    """An exclusion or a `max` is held as it is in the values only if it `is_strict`."""
    problem = rewriter.problem
    draft = Draft(replace(problem.fixed(held, values), terms=(), integer=np.zeros_like(held)))
    for rewrite, strict in zip(rewriter.rewrites, is_strict, strict=True):
        if isinstance(rewrite, CurveToPieces) and not rewriter.exact:
            rewrite.pin_to_chords(draft, values)
        elif strict or rewrite.enforced.any() or rewrite in rewriter.curves:
            rewrite.pin(draft, values)
        else:
            rewrite.relax(draft, rewriter.limits)
    linear = draft.problem()
    return linear.fixed(forced_to_zero(linear), np.zeros(len(linear.cost)))


def break_ties(task: Task, incumbent: Incumbent, effort: Effort) -> None:
    """The best of the ties that have the incumbent's switches. The last limit holds the first goal.

    That goal is optimised once more, because the backend is quick among the ties of its last solve.
    """
    assert incumbent.plan and incumbent.plan.values is not None
    effort.progress("breaking ties at these switches")
    rewriter, problem = task.rewriter(), task.problem
    rewriter.divide()
    start = incumbent.plan.values[: len(problem.cost)]
    row = [block for block in problem.rows if block.constraint][-1].start
    for is_strict in (False, True):
        capped = at_switches(
            rewriter, start, problem.integer, np.full(len(rewriter.rewrites), is_strict)
        )
        goal = capped.matrix[[row]].toarray()[0] * (1 if np.isfinite(capped.row_upper[row]) else -1)
        lower, upper = capped.row_lower.copy(), capped.row_upper.copy()
        lower[row], upper[row] = -np.inf, np.inf
        first = replace(capped.minimising(goal), row_lower=lower, row_upper=upper)
        started, closely = time.monotonic(), replace(effort, gap=min(effort.gap, 1e-4))
        if task.follow_up(first, replace(closely, breaks_ties=False)).status != "optimal":
            return
        found = task.follow_up(capped, closely.within(4 * (1 + time.monotonic() - started)))
        if found.status != "optimal":
            return
        if incumbent.offer_plan(replace(found, duals=None)):
            # It counts as done even if that plan is no better.
            incumbent.plan = replace(incumbent.plan, method=TIES_AT_FIXED_SWITCHES)
            return
