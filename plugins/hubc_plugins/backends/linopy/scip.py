"""SCIP on a linear or mixed-integer program.

linopy raises when SCIP stops with no plan, drops the plan after Ctrl-C, and calls a linear program
optimal that has only met the gap. So hubc hands the file over itself.
"""

import tempfile
from pathlib import Path

import numpy as np

from hubc.plugin import Effort, Problem, Solution, Status
from hubc_plugins.backends.settings import scip_options
from hubc_plugins.backends.statuses import failure

from .mps import as_mps


def solve(problem: Problem, effort: Effort) -> Solution:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "in.mps")).write_text(as_mps(problem))
        model.readProblem(str(path))
    model.setParam("limits/gap", effort.gap * bool(problem.integer.any()))
    model.setParam("limits/time", min(effort.seconds_left, model.infinity()))
    if effort.careful:
        model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setParams(scip_options(effort))
    try:
        model.optimize()
    except Exception as error:  # the only kind that it raises
        effort.hand_over(f"SCIP has failed: {error}")
        return Solution("stopped")
    ending = model.getStatus()
    if ending == "userinterrupt":  # SCIP takes Ctrl-C for itself
        effort.interruption.now()
    if failure(ending) or not model.getNSols():
        return Solution(failure(ending) or "stopped")
    best = {each.name: model.getVal(each) for each in model.getVars()}
    values = np.array([best[f"x{column}"] for column in range(len(problem.cost))])
    bound = model.getDualbound() if abs(model.getDualbound()) < model.infinity() else -np.inf
    status: Status = "optimal" if ending in ("optimal", "gaplimit") else "feasible"
    return Solution(status, values, bound, method="scip, direct")
