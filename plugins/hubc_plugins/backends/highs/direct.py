"""Handing a problem straight to HiGHS. Building a linopy model takes longer than most solves."""

import highspy
import numpy as np

from hubc.plugin import Effort, Problem, Solution
from hubc_plugins.backends.settings import highs_options

from .instance import Highs, watch

_METHOD = "highs, direct"
# On a window of a day these halve the time, and the plans are as good.
_BRIEFLY: dict[str, str | float] = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_max_nodes": 200,
    "threads": 1,  # each runs in a thread of its own, where HiGHS would start a pool that spins
}


def solve(problem: Problem, effort: Effort, **options: str | float | None) -> Solution:
    highs, integer_columns = Highs.of(problem), np.flatnonzero(problem.integer).astype(np.int32)
    highs.set_options(**options)
    if len(integer_columns):
        highs.set_options(mip_rel_gap=effort.gap)
        if problem.start is not None and len(
            known := integer_columns[np.isfinite(problem.start[integer_columns])]
        ):
            # Only a hint, which HiGHS may turn down.
            highs.instance.setSolution(len(known), known, problem.start[known].round())
    if effort.one_of_many:  # that heuristic takes longer to start than a small problem to solve
        highs.set_options(mip_heuristic_run_feasibility_jump=False)
    if effort.rough and effort.one_of_many:
        highs.set_options(**_BRIEFLY)
    highs.set_options(**highs_options(effort))
    if len(integer_columns) or not effort.one_of_many:
        watch(highs.instance, effort)
    status, info = highs.run(effort.seconds_left), highs.instance.getInfo()
    has_plan = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if status != "optimal" and not (status == "stopped" and has_plan):
        return Solution(status)
    found = highs.vertex()
    if len(integer_columns):
        bound = info.mip_dual_bound if status == "optimal" or highs.was_cut_short else -np.inf
        status = status if status == "optimal" else "feasible"
        return Solution(status, found.values, bound, method=_METHOD)
    if status == "optimal":
        return Solution(status, found.values, found.value, found.duals, method=_METHOD)
    return Solution("feasible", found.values, method=_METHOD)
