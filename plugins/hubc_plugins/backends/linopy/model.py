"""A problem as a linopy model, for any solver that linopy finds."""

from __future__ import annotations

import logging
import math
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from hubc.plugin import Array, Effort, Fault, Problem, Solution, Status, suggestion
from hubc_plugins.backends.highs.instance import watch
from hubc_plugins.backends.settings import highs_options
from hubc_plugins.backends.statuses import failure

# Each solver's names for the relative gap, the time limit and the number of threads.
_OPTIONS = {
    "highs": ("mip_rel_gap", "time_limit", "threads"),
    "gurobi": ("MIPGap", "TimeLimit", "Threads"),
    "cplex": ("mip.tolerances.mipgap", "timelimit", "threads"),
    "xpress": ("miprelstop", "timelimit", "threads"),
    "copt": ("RelGap", "TimeLimit", "Threads"),
    "mosek": ("MSK_DPAR_MIO_TOL_REL_GAP", "MSK_DPAR_OPTIMIZER_MAX_TIME", "MSK_IPAR_NUM_THREADS"),
}


def require_solver(name: str) -> None:
    import linopy

    if name not in linopy.available_solvers:
        hint = suggestion(name, linopy.available_solvers, "solvers that it finds")
        raise Fault("solver", f"linopy finds no solver `{name}`", hint=hint)


def solve(
    problem: Problem, effort: Effort, solver: str, threads: int | None, interior: bool
) -> Solution:
    started = time.monotonic()
    model, columns, rows = _model(problem)
    # Handing the model over and reading the answer are on no solver's clock.
    options = _options(
        solver, threads, effort.sparing(min(time.monotonic() - started, effort.seconds_left / 4))
    )
    with _quietly():
        try:
            if solver == "highs":
                options |= {"solver": "ipm"} if interior else {}
                ending = _on_highs(model, problem, options, effort, columns)
            else:
                ending = model.solve(solver, progress=False, **options)[1]
        except Exception as error:  # as it may when a solver stops and has no plan
            if not effort.seconds_left:
                return Solution("stopped")
            raise Fault(
                "solver", f"`{solver}` failed: {error}", hint="try another solver"
            ) from None
    if failed := failure(ending):
        return Solution(failed)
    if (values := _values(model, columns, solver, len(problem.cost))) is None:
        return Solution("stopped")
    value, method = problem.objective(values), f"{solver}, direct"
    status: Status = "optimal" if ending == "optimal" else "feasible"
    if problem.integer.any():
        return Solution(status, values, _bound(model, solver, value, status, effort), method=method)
    if status != "optimal":
        return Solution(status, values, method=method)
    return Solution(status, values, value, _duals(problem, rows), method=method)


def _model(problem: Problem) -> tuple[Any, list[tuple[Any, Array]], list[tuple[Any, Array]]]:
    """The model, and which columns and rows each of its variables and constraints holds."""
    import linopy
    import pandas as pd
    import xarray as xr

    model, labels = linopy.Model(), np.zeros(len(problem.cost), int)
    columns, rows = [], []
    for name, integer in (("real", False), ("whole", True)):
        if len(indices := np.flatnonzero(problem.integer == integer)):
            coords = [pd.RangeIndex(len(indices), name=name)]
            lower, upper = (
                xr.DataArray(b[indices], coords) for b in (problem.lower, problem.upper)
            )
            variable = model.add_variables(lower, upper, name=name, integer=integer)
            labels[indices] = variable.labels.values
            columns.append((variable, indices))

    def expression(coefficients: Array, variables: Array, *dims: str) -> Any:
        dims += ("_term",)
        data = xr.Dataset({"coeffs": (dims, coefficients), "vars": (dims, variables)})
        return linopy.LinearExpression(data, model)

    # linopy pads the rows of a constraint to one length, so rows of like length go together.
    matrix, equal = problem.matrix, problem.row_lower == problem.row_upper
    lengths = np.diff(matrix.indptr)
    classes = np.ceil(np.log(lengths) / np.log(8))
    for sign, sides, present in (
        ("=", problem.row_lower, equal),
        (">=", problem.row_lower, ~equal & np.isfinite(problem.row_lower)),
        ("<=", problem.row_upper, ~equal & np.isfinite(problem.row_upper)),
    ):
        for each in np.unique(classes[present]):
            indices = np.flatnonzero(present & (classes == each))
            places = np.arange(lengths[indices].max())
            filled = places < lengths[indices, None]
            entries = np.where(filled, matrix.indptr[indices, None] + places, 0)
            left = expression(
                matrix.data[entries] * filled,
                np.where(filled, labels[matrix.indices[entries]], -1),
                "row",
            )
            right = xr.DataArray(sides[indices], dims="row")
            rows.append((model.add_constraints(left, sign, right), indices))

    # The gap is relative to the whole objective, whose constant linopy would refuse.
    one = model.add_variables(1, 1, name="one")
    priced = np.flatnonzero(problem.cost)
    cost = np.append(problem.cost[priced], problem.offset or 1e-30)
    model.add_objective(expression(cost, np.append(labels[priced], one.labels.values)))
    return model, columns, rows


def _options(solver: str, threads: int | None, effort: Effort) -> dict[str, Any]:
    limit = effort.seconds_left if math.isfinite(effort.seconds_left) else None
    pairs = zip(_OPTIONS.get(solver, ()), (effort.gap, limit, threads), strict=False)
    options: dict[str, Any] = {key: value for key, value in pairs if key and value is not None}
    if solver == "highs":
        options["output_flag"] = False
        options |= highs_options(effort)
    return options


def _on_highs(
    model: Any,
    problem: Problem,
    options: dict[str, Any],
    effort: Effort,
    columns: list[tuple[Any, Array]],
) -> str:
    from linopy.solvers import Solver

    solver = Solver.from_name(
        "highs", model=model, io_api="direct", options=options, set_names=False
    )
    if solver.solver_model.getNumNz() < problem.matrix.nnz:
        raise ValueError("it did not take all the constraints")
    watch(solver.solver_model, effort, np.concatenate([indices for _, indices in columns]))
    if problem.start is not None and problem.integer.any():
        integer_columns = problem.start[problem.integer]
        known = np.flatnonzero(np.isfinite(integer_columns))
        places = (known + (~problem.integer).sum()).astype(np.int32)
        solver.solver_model.setSolution(len(known), places, integer_columns[known].round())
    return str(model.assign_result(solver.solve(), solver)[1])


def _values(model: Any, columns: list[tuple[Any, Array]], solver: str, count: int) -> Array | None:
    """After a time limit linopy says `ok` with or without a plan, and after Ctrl-C drops it."""
    values = np.zeros(count)
    if solver == "highs":
        if model.solver_model.getInfo().primal_solution_status != 2:
            return None
        order = np.concatenate([indices for _, indices in columns])
        values[order] = model.solver_model.getSolution().col_value[:count]
    elif model.status == "ok" and math.isfinite(model.objective.value or 0):
        for variable, indices in columns:
            values[indices] = np.nan_to_num(variable.solution.values)
    else:
        return None
    return values


def _bound(model: Any, solver: str, value: float, status: Status, effort: Effort) -> float:
    report = model.solver.report
    if report is not None and report.dual_bound is not None:
        return float(report.dual_bound)
    # All that is known is that the solver met the gap that it was given.
    proven = status == "optimal" and solver in _OPTIONS
    return value - effort.gap * abs(value) if proven else -math.inf


def _duals(problem: Problem, rows: list[tuple[Any, Array]]) -> Array | None:
    duals = np.zeros(len(problem.row_lower))
    try:
        for constraint, indices in rows:
            duals[indices] += constraint.dual.values
    except AttributeError:
        return None
    return duals if np.isfinite(duals).all() else None


@contextmanager
def _quietly() -> Iterator[None]:
    """Solvers print from C, and HiGHS does so before any option can stop it."""
    logger = logging.getLogger("linopy")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    sys.stdout.flush()
    kept, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)
        os.close(nowhere)
        logger.setLevel(level)
