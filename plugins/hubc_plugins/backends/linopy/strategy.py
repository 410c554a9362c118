"""Which methods a problem is given to, in turn, until one of them settles it."""

import math
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from hubc.plugin import Effort, Method, Problem, Solution, SolverSettings, solve_in_process
from hubc_plugins.backends.highs import direct
from hubc_plugins.backends.highs.blocks import falls_apart, solve_in_blocks
from hubc_plugins.backends.highs.branching import branch_and_bound
from hubc_plugins.backends.highs.design_first import (
    DESIGN_FIRST,
    LOOSE_GAP,
    design_first,
    suits_a_tree,
)
from hubc_plugins.backends.highs.free_directions import solve_without_free_directions
from hubc_plugins.backends.highs.instance import use_threads
from hubc_plugins.backends.highs.proportions import solve_without_proportions
from hubc_plugins.backends.highs.zero_caps import solve_without_zero_caps
from hubc_plugins.backends.steps import Step, in_turn, merged

from . import executables, scip, solving

if TYPE_CHECKING:
    from hubc_plugins.backends.highs.interior.solver import Interior

# Below this the simplex method takes a few tenths of a second.
_SIZING_ROWS = 5000
_LONG_HORIZON_ROWS = 20_000
# Over fewer steps, most rows of a program of middling size are the design's, and presolve well.
_SIZING_STEPS = 24
# With more whole numbers, HiGHS's cuts save more nodes than a quick node gains.
_MOST_CHOICES = 24
_NODES_FOR_A_BLOCK = 100
# From so many factors, a solver can overrun a time limit by more than a process takes to start.
_UNPUNCTUAL_FACTORS = 50_000

_MOST_THREADS = 8  # more would only wait for the GIL

_IN_BLOCKS = Method(
    "HiGHS on independent blocks",
    "if the sizes cannot be fitted to their plans",
    "the program falls into parts that share no equation",
)
_INTERIOR = Method(
    "hubc's interior-point method",
    "if it stalls, as it does when there is no plan",
    "the program is linear, and a few sizes tie its many steps together",
)
_BRANCHING = Method(
    "hubc's branch and bound on the design",
    "if it has not met the gap in 300 nodes",
    "the horizon is long, and its only integers are a few choices of design",
)


class LinopySolver:
    def __init__(self, settings: SolverSettings) -> None:
        self._settings, self._name = settings, (settings.name or "highs").lower()
        if self._name not in ("highs", "scip") and not executables.is_installed(self._name):
            solving.require_solver(self._name)

    @property
    def solves_at_once(self) -> int:
        """HiGHS lets go of the GIL, and no rough solve shares anything with another."""
        threads = self._settings.threads or min(os.cpu_count() or 1, _MOST_THREADS)
        return threads if self._name == "highs" else 0

    def methods(self, problem: Problem, effort: Effort) -> list[Method]:
        return [step.method for step in self._steps(problem, effort)]

    def solve(self, problem: Problem, effort: Effort) -> Solution:
        use_threads(self._settings.threads)
        return in_turn(self._steps(problem, effort), problem, effort)

    def _steps(self, problem: Problem, effort: Effort) -> Iterator[Step]:
        is_direct = self._settings.strategy == "direct" and not effort.one_of_many
        if self._name == "highs" and not (is_direct or effort.careful or effort.one_of_many):
            yield from self._quick_steps(problem, effort)
        threads, is_linear = self._settings.threads, not problem.integer.any()
        # Whole, a long horizon with sizes takes an interior-point method half the time of simplex.
        interior = bool(_is_long(problem) and is_linear and problem.design.any())
        solve: Callable[[Problem, Effort], Solution]
        way, why = "from a file", "linopy would round or lose some of this solver's answers"
        if self._name == "scip":
            solve = scip.solve
        elif self._name in executables.SOLVERS:
            solve = executables.SOLVERS[self._name]
        elif self._name != "highs" or is_direct:
            solve = partial(solving.solve, solver=self._name, threads=threads, interior=interior)
            asked = "`strategy = direct`" if self._name == "highs" else "that solver"
            way, why = "through the linopy model", f"{asked} was asked for"
        else:
            solve = partial(_on_highs, threads=threads, interior=interior)
            way, why = "from hubc's matrices", "that is quicker than building the linopy model"
        is_limited = math.isfinite(effort.seconds_left)
        is_punctual = is_linear and self._name == "highs" and not is_direct
        if is_limited and not is_punctual and problem.matrix.nnz >= _UNPUNCTUAL_FACTORS:
            solve = partial(solve_in_process, solve)
        name = "HiGHS" if self._name == "highs" else self._name
        yield Step(Method(f"{name} on the whole program, {way}", why=why), solve)

    def _quick_steps(self, problem: Problem, effort: Effort) -> Iterator[Step]:
        count = int(problem.integer.sum())
        if (count or _is_long(problem)) and falls_apart(problem):
            yield Step(_IN_BLOCKS, partial(solve_in_blocks, _on_a_block))
        is_large = problem.matrix.shape[0] >= _SIZING_ROWS and (
            problem.steps.max() + 1 >= _SIZING_STEPS or _is_long(problem)
        )
        is_sizing = 0 < problem.design.mean() < 1 and (
            is_large or self._settings.strategy == "decomposed"
        )
        few = problem.design[problem.integer].all() and count <= _MOST_CHOICES
        if not count and is_sizing:
            yield Step(_INTERIOR, self._through_interior)
        elif count and few and is_sizing and _is_long(problem):
            yield Step(_BRANCHING, partial(branch_and_bound, self.solve))
        elif suits_a_tree(problem, effort):
            yield Step(DESIGN_FIRST, design_first)

    def _through_interior(self, problem: Problem, effort: Effort) -> Solution | None:
        # A rough optimum is no start for the next solve, and two may be sought at once.
        solve = partial((_new_interior() if effort.rough else self._interior).solve, effort=effort)
        # Free sizes stay otherwise, as breaking ties needs the same columns in two solves.
        solve = partial(solve_without_free_directions, solve=solve, with_sizes=effort.rough)
        return solve_without_zero_caps(problem, partial(solve_without_proportions, solve=solve))

    @cached_property
    def _interior(self) -> "Interior":
        return _new_interior()


def _new_interior() -> "Interior":
    from hubc_plugins.backends.highs.interior.solver import Interior

    return Interior()


def _on_highs(problem: Problem, effort: Effort, threads: int | None, interior: bool) -> Solution:
    use_threads(threads)
    return direct.solve(problem, effort, solver="ipm" if interior else None)


def _on_a_block(problem: Problem, effort: Effort) -> Solution:
    """One plunge often meets a loose gap before HiGHS has finished cutting its root."""
    is_loose = problem.integer.any() and LOOSE_GAP <= effort.gap < math.inf
    found = design_first(problem, effort, _NODES_FOR_A_BLOCK) if is_loose else None
    if found is None or found.values is None:
        return direct.solve(problem, effort)
    if found.status == "optimal":
        return found
    return merged(problem, found, direct.solve(replace(problem, start=found.values), effort))


def _is_long(problem: Problem) -> bool:
    return bool(problem.matrix.shape[0] >= _LONG_HORIZON_ROWS)
