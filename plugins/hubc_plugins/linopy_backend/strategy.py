"""Choosing how to solve: in blocks, by decomposition, or whole."""

from functools import partial

from hubc.plugin import Effort, Problem, Solution, SolverSettings

from . import direct, whole
from .blocks import solve_in_blocks
from .decomposition import Decomposition
from .proportions import solve_without_proportions
from .split import split

# Below this a direct solve takes a second or two, and decomposing gains nothing.
_LONG_HORIZON_ROWS = 20_000
# Rounds grow with the number of sizes, and beyond this they cost more than they save.
_MOST_SIZES = 60


class LinopySolver:
    def __init__(self, settings: SolverSettings) -> None:
        self._settings, self._name = settings, (settings.name or "highs").lower()
        if self._name != "highs":
            direct.require_solver(self._name)
        self._decomposition = Decomposition(settings.threads)

    def solve(self, problem: Problem, effort: Effort) -> Solution:
        strategy, is_linear = self._settings.strategy, not problem.integer.any()
        long = problem.matrix.shape[0] >= _LONG_HORIZON_ROWS
        # Whole, a long horizon with sizes takes the interior-point method half the time of simplex.
        interior = bool(long and is_linear and problem.design.any())
        if self._name != "highs" or (strategy == "direct" and not effort.one_of_many):
            return direct.solve(
                problem, self._name, self._settings.threads, effort, interior=interior
            )
        solution = None
        may_fall_apart = not is_linear or (long and strategy != "decomposed")
        if may_fall_apart and not (effort.careful or effort.one_of_many):
            solution = solve_in_blocks(problem, self._whole, effort)
        if not solution and is_linear and not effort.careful and (long or strategy == "decomposed"):
            solution = solve_without_proportions(problem, partial(self._decomposed, effort))
        return solution or self._whole(problem, effort, "ipm" if interior else None)

    def _whole(self, problem: Problem, effort: Effort, method: str | None = None) -> Solution:
        return whole.solve(problem, effort, threads=self._settings.threads, solver=method)

    def _decomposed(self, effort: Effort, problem: Problem) -> Solution | None:
        if (parts := split(problem)) is None:
            return None
        pays = self._settings.strategy == "decomposed" or parts.linking.sum() <= _MOST_SIZES
        return self._decomposition.solve(parts, effort) if pays else None
