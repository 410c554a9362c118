"""Giving a problem to several methods in turn, until one of them settles it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from hubc.plugin import Effort, Method, Problem, Solution


@dataclass(frozen=True)
class Step:
    method: Method
    solve: Callable[[Problem, Effort], Solution | None]


def in_turn(steps: Iterable[Step], problem: Problem, effort: Effort) -> Solution:
    best, before = Solution("stopped"), None
    for step in steps:
        if before:
            effort.hand_over(f"{before.name} hands over to {step.method.name}")
            problem = problem if best.values is None else replace(problem, start=best.values)
        found = step.solve(problem, effort) or Solution("stopped")
        if found.values is None and found.status != "stopped" and best.values is None:
            return found
        best, before = merged(problem, best, found), step.method
        is_guide = effort.rough and problem.integer.any() and best.values is not None
        if found.status == "optimal" or is_guide or not effort.seconds_left:
            break
    return best


def merged(problem: Problem, earlier: Solution, later: Solution) -> Solution:
    """The better plan with the better bound."""
    bound = max(earlier.bound, later.bound)
    if earlier.values is None or later.status == "optimal":
        return replace(later, bound=bound)
    if later.values is None or problem.objective(earlier.values) < problem.objective(later.values):
        return replace(earlier, bound=bound)
    return replace(later, bound=bound)
