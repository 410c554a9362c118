"""Choosing how to solve: in blocks, by diving, through the interior, by decomposition, or whole."""

from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from hubc.plugin import Effort, Problem, Solution, SolverSettings

from . import direct, whole
from .blocks import solve_in_blocks
from .branching import branch_and_bound
from .diving import dive
from .highs import use_threads
from .proportions import solve_without_proportions

if TYPE_CHECKING:
    from .benders.decomposition import Decomposition
    from .interior.solver import Interior

# Below this the simplex method takes a few tenths of a second.
_SIZING_ROWS = 5000
_LONG_HORIZON_ROWS = 20_000
# Benders's rounds grow with the number of sizes, and beyond this they cost more than they save.
_MOST_SIZES = 60
# With more whole numbers, HiGHS's cuts save more nodes than a quick node gains.
_MOST_CHOICES = 24
# A dive seldom meets a tighter gap, and on a smaller problem HiGHS is as quick.
_LOOSE_GAP, _DIVING_ROWS = 1e-3, 2000


class LinopySolver:
    def __init__(self, settings: SolverSettings) -> None:
        self._settings, self._name = settings, (settings.name or "highs").lower()
        if self._name != "highs":
            direct.require_solver(self._name)

    def solve(self, problem: Problem, effort: Effort) -> Solution:
        use_threads(self._settings.threads)
        is_linear = not problem.integer.any()
        # Whole, a long horizon with sizes takes an interior-point method half the time of simplex.
        interior = bool(_is_long(problem) and is_linear and problem.design.any())
        if self._name != "highs" or (
            self._settings.strategy == "direct" and not effort.one_of_many
        ):
            return direct.solve(
                problem, self._name, self._settings.threads, effort, interior=interior
            )
        solution = None
        if not effort.careful:
            solution = (self._linear if is_linear else self._with_integers)(problem, effort)
        return solution or whole.solve(problem, effort, solver="ipm" if interior else None)

    def _linear(self, problem: Problem, effort: Effort) -> Solution | None:
        if self._settings.strategy == "decomposed":
            return solve_without_proportions(problem, partial(self._decomposed, effort))
        if effort.one_of_many:
            return None
        found = solve_in_blocks(problem, whole.solve, effort) if _is_long(problem) else None
        if not found and _is_sizing(problem):
            found = solve_without_proportions(problem, lambda p: self._interior.solve(p, effort))
        if not found and _is_long(problem) and effort.seconds_left:
            found = solve_without_proportions(problem, partial(self._decomposed, effort))
        return found

    def _with_integers(self, problem: Problem, effort: Effort) -> Solution | None:
        if effort.one_of_many:
            return None
        found = solve_in_blocks(problem, whole.solve, effort)
        if found:
            return found
        few = problem.design[problem.integer].all() and problem.integer.sum() <= _MOST_CHOICES
        if few and _is_long(problem) and _is_sizing(problem):
            found = branch_and_bound(problem, self.solve, effort)
        elif effort.gap >= _LOOSE_GAP and problem.matrix.shape[0] >= _DIVING_ROWS:
            found = dive(problem, effort)
        if not found or found.status != "feasible" or not effort.seconds_left:
            return found
        better = whole.solve(replace(problem, start=found.values), effort)
        if better.values is None:
            return found
        return replace(better, bound=max(better.bound, found.bound))

    def _decomposed(self, effort: Effort, problem: Problem) -> Solution | None:
        from .benders.split import split

        is_asked = self._settings.strategy == "decomposed"
        if (parts := split(problem)) and (is_asked or parts.linking.sum() <= _MOST_SIZES):
            return self._decomposition.solve(parts, effort)
        return None

    # Imported on first use, which spares a small model the time.
    @cached_property
    def _interior(self) -> "Interior":
        from .interior.solver import Interior

        return Interior()

    @cached_property
    def _decomposition(self) -> "Decomposition":
        from .benders.decomposition import Decomposition

        return Decomposition()


def _is_long(problem: Problem) -> bool:
    return bool(problem.matrix.shape[0] >= _LONG_HORIZON_ROWS)


def _is_sizing(problem: Problem) -> bool:
    """Whether it chooses both sizes and their operation, over enough steps to be slow."""
    return bool(problem.matrix.shape[0] >= _SIZING_ROWS and 0 < problem.design.mean() < 1)
