"""From the ways in which solvers say that they have no plan, to hubc's statuses.

A solver that cannot tell infeasible from unbounded gets `unbounded`. The solve loop finds out.
"""

import re

from hubc.plugin import Status

_FAILURES: dict[str, Status] = {
    **dict.fromkeys(("infeasible", "provenInfeasible", "kInfeasible"), "infeasible"),
    **dict.fromkeys(("unbounded", "kUnbounded"), "unbounded"),
    # As linopy, Pyomo, HiGHS and SCIP spell it.
    **dict.fromkeys(
        ("infeasible_or_unbounded", "infeasibleOrUnbounded", "kUnboundedOrInfeasible", "inforunbd"),
        "unbounded",
    ),
}


def failure(ending: str) -> Status | None:
    """None if the solver does not claim that the problem is infeasible or unbounded."""
    return _FAILURES.get(ending)


def cbc_failure(ending: str, log: str) -> Status | None:
    """Its preprocessing says "infeasible or unbounded" in the log alone."""
    if "unbounded" in ending.lower() or "or unbounded" in log:
        return "unbounded"
    return "infeasible" if "infeasible" in ending.lower() else None


def glpk_failure(log: str) -> Status | None:
    if re.search("UNBOUNDED|NO DUAL FEASIBLE", log):
        return "unbounded"
    return "infeasible" if re.search("NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION", log) else None
