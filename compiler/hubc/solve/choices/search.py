"""Solving the combinations of options that the prices do not rule out, from the least bound up."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hubc.program.problem import Problem
from hubc.rewrites.rewriter import Rewriter
from hubc.solve.incumbent import Incumbent
from hubc.solve.solution import Effort, Method, Solution, silent
from hubc.solve.task import Task

from .pricing import Pricing
from .structure import Choices

CHOICES = Method(
    "pricing each site's options, and solving the best combinations", "if the gap stays open"
)
# Where many more are left, other integers make most of the gap, and a solver's cuts do better.
_MOST_PRICED, _MOST_TURNS, _BRIEF_TURNS = 100, 30, 4

Options = tuple[int, ...]  # one for each site
# The best plan of a restricted problem with its bound, unless that is proven to reach a cutoff.
SolveCombination = Callable[[Problem, float], Solution]


def has_choices(rewriter: Rewriter) -> bool:
    return bool(Choices.of(rewriter.problem)) and not rewriter.nonlinear


def search_choices(
    task: Task,
    incumbent: Incumbent,
    effort: Effort,
    solve: SolveCombination,
    *,
    is_brief: bool,
) -> None:
    choices = Choices.of(task.problem)
    assert choices
    most = _BRIEF_TURNS if is_brief else _MOST_TURNS
    relaxed = task.rewriter().relaxed()
    linear = replace(relaxed, terms=(), integer=np.zeros_like(relaxed.integer), start=None)
    closely = replace(effort, gap=min(effort.gap, 1e-4) / 10, progress=silent, breaks_ties=False)
    pricing, priced, solved = Pricing(task, linear, choices), set[Options](), set[Options]()
    if not pricing.start(closely):
        return
    turns = 0
    while effort.seconds_left and len(priced) < _MOST_PRICED and turns < most:
        waiting = pricing.bounds.copy()
        for each in solved:
            waiting[each] = np.inf
        options = tuple(map(int, np.unravel_index(waiting.argmin(), waiting.shape)))
        if waiting[options] >= incumbent.cutoff(effort):
            break
        effort.progress(f"choosing at each site, {len(priced)} combinations priced")
        if options not in priced:
            priced.add(options)
            if pricing.price(options, closely):
                continue
        # If its integers cost it the lead, it waits for another turn.
        waiting[options], turns = np.inf, turns + 1
        lead = waiting.min() + effort.gap / 2 * abs(waiting.min())
        restricted = choices.taking(task.problem, np.array(options))
        found = solve(restricted, min(incumbent.cutoff(effort), lead))
        incumbent.offer_plan(replace(found, design_fixed=True))
        pricing.bounds[options] = max(pricing.bounds[options], found.bound)
        if found.bound < lead:
            solved.add(options)
        _offer_bound(pricing, incumbent)
    _offer_bound(pricing, incumbent)


def _offer_bound(pricing: Pricing, incumbent: Incumbent) -> None:
    if (
        least := float(pricing.bounds.min())
    ) < np.inf:  # that there is no plan is the solver's to prove
        incumbent.offer_bound(least)
