"""Solving the combinations of options that the prices do not rule out, from the least bound up."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hubc.algebra.axes import Array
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
_TIME_FOR_A_PLAN = 2 / 3  # of a time limit, which pricing leaves while there is no plan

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
    relaxed, allowed = task.rewriter().relaxed(), effort.seconds_left
    linear = replace(relaxed, terms=(), integer=np.zeros_like(relaxed.integer), start=None)
    closely = replace(effort, gap=min(effort.gap, 1e-4) / 10, progress=silent, breaks_ties=False)
    pricing, priced, solved = Pricing(task, linear, choices), set[Options](), set[Options]()
    turns = _BRIEF_TURNS if is_brief else _MOST_TURNS
    if not pricing.start(closely):
        return
    while turns and effort.seconds_left and len(priced) < _MOST_PRICED:
        options, least, second = _best_two(pricing.bounds, solved)
        if least >= incumbent.cutoff(effort):
            break
        effort.progress(f"choosing at each site, {len(priced)} combinations priced")
        is_urgent = not incumbent.plan and effort.seconds_left < _TIME_FOR_A_PLAN * allowed
        if options not in priced and not is_urgent:
            priced.add(options)
            if pricing.price(options, closely):
                continue
        # If its integers cost it the lead, it waits for another turn.
        lead = np.inf if is_urgent else second + effort.gap / 2 * abs(second)
        restricted, turns = choices.taking(task.problem, np.array(options)), turns - 1
        found = solve(restricted, min(incumbent.cutoff(effort), lead))
        incumbent.offer_plan(replace(found, design_fixed=True))
        pricing.bounds[options] = max(pricing.bounds[options], found.bound)
        if found.bound < lead:
            solved.add(options)
        _offer_bound(pricing.bounds, incumbent)
    _offer_bound(pricing.bounds, incumbent)


def _best_two(bounds: Array, solved: set[Options]) -> tuple[Options, float, float]:
    """The unsolved combination of least bound, that bound, and the next."""
    waiting = bounds.copy()
    for each in solved:
        waiting[each] = np.inf
    options = tuple(map(int, np.unravel_index(waiting.argmin(), waiting.shape)))
    least, waiting[options] = float(waiting[options]), np.inf
    return options, least, float(waiting.min())


def _offer_bound(bounds: Array, incumbent: Incumbent) -> None:
    if bounds.min() < np.inf:  # that there is no plan is for the solver to prove
        incumbent.offer_bound(float(bounds.min()))
