"""Solving a Pyomo model, with any solver that Pyomo finds."""

import logging
import math
import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.contrib.solver.common.factory import SolverFactory

from hubc.plugin import (
    Array,
    Effort,
    Fault,
    Method,
    NamedProblem,
    Problem,
    Solution,
    SolverSettings,
    Status,
    solve_in_process,
)
from hubc_plugins.backends.highs import direct
from hubc_plugins.backends.highs.design_first import DESIGN_FIRST, design_first, suits_a_tree
from hubc_plugins.backends.highs.instance import use_threads
from hubc_plugins.backends.settings import highs_options, scip_options, stop_on_time
from hubc_plugins.backends.statuses import cbc_failure, failure, glpk_failure
from hubc_plugins.backends.steps import Step, in_turn

from .model import Built, built

# Plain `scip` would want an executable, and the wheel holds a library.
_ALIASES = {"scip": "scip_direct"}
_ONLY_LINEAR = ("highs", "cbc", "glpk")
# These find a local optimum, which is the optimum only of a linear program.
_LOCAL = ("ipopt", "bonmin", "knitro")
# For Pyomo's older interface: each solver's names for the relative gap and the time limit.
_OPTIONS = {
    "cbc": ("ratioGap", "seconds"),
    "glpk": ("mipgap", "tmlim"),
    "baron": ("EpsR", "MaxTime"),
    "cplex": ("mipgap", "timelimit"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "xpress": ("miprelstop", "maxtime"),
}
# From so many factors, building the model takes longer than starting a process that can be ended.
_SLOW_TO_BUILD, _SLOW_TO_BUILD_WITHOUT_LIMIT = 15_000, 100_000
_FACTORS_IN_A_TERM = 20


class PyomoSolver:
    def __init__(self, settings: SolverSettings) -> None:
        self._threads = settings.threads
        self._name = settings.name and _ALIASES.get(settings.name.lower(), settings.name.lower())
        self._may_choose = not self._name and settings.strategy != "direct"
        if self._name and not _is_available(self._name):
            hint = "`highs` and `scip` come with hubc; others have to be installed"
            raise Fault("solver", f"Pyomo finds no solver `{settings.name}`", hint=hint)

    def methods(self, problem: Problem, effort: Effort) -> list[Method]:
        return [step.method for step in self._steps(problem, effort)]

    def solve(self, problem: Problem, effort: Effort) -> Solution:
        if self._may_choose and effort.one_of_many and not problem.terms:
            use_threads(self._threads)
            return direct.solve(problem, effort)  # sooner than Pyomo has built its model
        return in_turn(self._steps(problem, effort), problem, effort)

    def _steps(self, problem: Problem, effort: Effort) -> Iterator[Step]:
        if self._may_choose and not effort.careful and suits_a_tree(problem, effort):
            use_threads(self._threads)
            yield Step(DESIGN_FIRST, design_first)
        name = f"{_plain(self._chosen(problem))} on the whole program, through the Pyomo model"
        why = "the program is nonlinear" if problem.terms else "the program is linear"
        method = Method(name, why="that solver was asked for" if self._name else why)
        yield Step(method, self._through_pyomo)

    def _through_pyomo(self, problem: Problem, effort: Effort) -> Solution:
        name, hint = self._chosen(problem), "leave the solver out, or name `scip`"
        if problem.terms and _plain(name) in _ONLY_LINEAR:
            raise Fault("solver", f"`{name}` cannot solve a nonlinear program", hint=hint)
        if problem.integer.any() and name == "ipopt":
            message = "`ipopt` cannot solve a program with integers, which switching needs too"
            raise Fault("solver", message, hint=hint)
        size = problem.matrix.nnz + _FACTORS_IN_A_TERM * sum(len(t.elements) for t in problem.terms)
        is_limited = math.isfinite(effort.seconds_left)
        solve = partial(_solve, name, self._threads)
        if size >= (_SLOW_TO_BUILD if is_limited else _SLOW_TO_BUILD_WITHOUT_LIMIT):
            return solve_in_process(solve, problem, effort)
        return solve(problem, effort)

    def _chosen(self, problem: Problem) -> str:
        return self._name or ("scip_direct" if problem.terms else "highs")


def _solve(name: str, threads: int | None, problem: Problem, effort: Effort) -> Solution:
    started = time.monotonic()
    made = built(NamedProblem.of(problem), for_scip=name.startswith("scip"))
    # Reading the answer back takes about as long, and is on no solver's clock.
    effort = effort.sparing(min(time.monotonic() - started, effort.seconds_left / 4))
    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
        try:
            if name in SolverFactory:
                found = _by_newer_interface(name, threads, made, problem, effort)
            else:
                found = _by_older_interface(name, made, problem, effort)
        except Exception as error:  # a program that overruns its time is killed with one
            message = f"`{_plain(name)}` has failed: {error}"
            if not effort.seconds_left or name == "scip_direct":  # or SCIP in numerical trouble
                effort.hand_over(message)
                return Solution("stopped")
            raise Fault("solver", message, hint="try another solver") from None
    if _plain(name) in _LOCAL and problem.terms:
        status: Status = "stopped" if found.values is None else "feasible"
        return Solution(status, found.values, method=found.method)
    return found


def _by_newer_interface(
    name: str, threads: int | None, made: Built, problem: Problem, effort: Effort
) -> Solution:
    if name == "scip_direct" and math.isfinite(effort.seconds_left):
        name = "scip_persistent"
    solver, options = SolverFactory(name), _options(_plain(name), effort)
    if hasattr(solver, "set_instance"):  # first, so that the solver gets the time that is left
        solver.set_instance(made.model)
    if name == "highs":
        _watch(solver._solver_model, problem, effort)
    if not effort.seconds_left:
        return Solution("stopped")
    is_linear = not (problem.integer.any() or problem.terms)
    if name == "ipopt":  # Pyomo's own presolve fails on rows that repeat each other
        solver.config.writer_config.linear_presolve = False
    results = solver.solve(
        made.model,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        time_limit=effort.seconds_left if math.isfinite(effort.seconds_left) else None,
        threads=threads,
        solver_options=options,
        # SCIP would stop at the gap on a linear program too, and call that optimal.
        **({"rel_gap": 0 if is_linear else effort.gap} if "rel_gap" in solver.config else {}),
    )
    ending = results.termination_condition.name
    if ending == "interrupted" and effort.seconds_left:  # SCIP takes Ctrl-C for itself
        effort.interruption.now()
    if failure(ending) or (ending == "locallyInfeasible" and is_linear):
        return Solution(failure(ending) or "infeasible")
    if results.solution_status.name not in ("optimal", "feasible"):
        return Solution("stopped")
    results.solution_loader.load_vars()
    values, converged = _values(made, problem), ending == "convergenceCriteriaSatisfied"
    bound, duals = results.objective_bound, None
    if is_linear:
        bound = problem.objective(values) if converged else None
    if is_linear and converged and name == "highs":
        by_row = results.solution_loader.get_duals()
        duals = np.array([by_row[row] for row in made.rows])
    status: Status = "optimal" if converged else "feasible"
    return Solution(status, values, _usable(bound), duals, method=f"{_plain(name)}, direct")


def _options(name: str, effort: Effort) -> dict[str, Any]:
    """Tolerances inside those of the audit. A careful solve gets tighter ones, and no presolve."""
    if name == "scip":  # a long log makes it hang
        return {"display/verblevel": 0, **scip_options(effort)}
    if name == "ipopt":
        return {"bound_relax_factor": 0, "constr_viol_tol": 1e-8, "tol": 1e-9}
    return highs_options(effort) if name == "highs" else {}


def _watch(highs: Any, problem: Problem, effort: Effort) -> None:
    """Pyomo reads none of HiGHS's statuses as it hands the model over, and knows of no Ctrl-C."""
    if highs.getNumNz() < problem.matrix.nnz:
        raise ValueError("it did not take all the constraints")
    stop_on_time(highs, effort)


def _by_older_interface(name: str, made: Built, problem: Problem, effort: Effort) -> Solution:
    """For CBC, GLPK, CPLEX and the other solvers that Pyomo runs through files."""
    limit = max(int(effort.seconds_left), 1) if math.isfinite(effort.seconds_left) else None
    pairs = zip(_OPTIONS.get(_plain(name), ()), (effort.gap, limit), strict=False)
    options = {key: value for key, value in pairs if value is not None}
    solver = pyo.SolverFactory(name)
    results = solver.solve(made.model, load_solutions=False, options=options, timelimit=limit)
    ending, log = str(results.solver.termination_condition), getattr(solver, "_log", None) or ""
    failed = failure(ending)
    if name == "glpk" and ending == "other":  # its presolve says how it ended in the log alone
        failed = glpk_failure(log)
    elif name == "cbc":
        failed = cbc_failure(ending, log)
    if failed or ending == "intermediateNonInteger" or not len(results.solution):
        return Solution(failed or "stopped")
    made.model.solutions.load_from(results)
    values = _values(made, problem)
    value, is_linear = problem.objective(values), not (problem.integer.any() or problem.terms)
    # The bound in these results may be the plan's own cost. Only the gap that was met is certain.
    is_met = ending == "optimal" or "GAP TOLERANCE REACHED" in log
    bound = -math.inf
    if is_met and (is_linear or options):
        bound = value - (not is_linear) * effort.gap * abs(value)
    elif (stated := _usable(results.problem.lower_bound)) < value - 1e-5 * abs(value):
        bound = stated - 1e-5 * abs(stated)  # it was read from a rounded log
    return Solution("optimal" if is_met else "feasible", values, bound, method=f"{name}, direct")


def _usable(bound: float | None) -> float:
    """Solvers write 1e20 or more for none."""
    return bound if bound is not None and abs(bound) < 1e20 else -math.inf


def _plain(name: str) -> str:
    """The solver, without the interface by which Pyomo reaches it."""
    return name.removeprefix("appsi_").partition("_")[0]


def _values(made: Built, problem: Problem) -> Array:
    """A column that stands in no row has no value, and any within its bounds will do."""
    values = np.array([variable.value or 0.0 for variable in made.columns])
    return np.asarray(np.clip(values, problem.lower, problem.upper))


def _is_available(name: str) -> bool:
    if name in SolverFactory:
        return bool(SolverFactory(name).available())
    # Pyomo would take any other word for a program to run.
    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
        return name in pyo.SolverFactory and bool(pyo.SolverFactory(name).available(False))
