"""A problem as a Pyomo model."""

import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import (
    LinearExpression,
    MonomialTermExpression,
    UnaryFunctionExpression,
)

from hubc.plugin import Array, PartLoad, Problem, Product, Quotient, Term, Univariate

Operations = dict[str, Callable[..., Any]]


def pyomo_model(problem: Problem, *, for_scip: bool = False) -> Any:
    model = pyo.ConcreteModel()
    lower, upper, integer = _finite(problem.lower), _finite(problem.upper), problem.integer.tolist()
    model.x = pyo.Var(
        range(len(lower)),
        bounds=lambda _, j: (lower[j], upper[j]),
        domain=lambda _, j: pyo.Integers if integer[j] else pyo.Reals,
    )
    x = list(model.x.values())

    def linear(coefficients: list[float], columns: list[int]) -> Any:
        pairs = zip(coefficients, columns, strict=True)
        return LinearExpression([MonomialTermExpression((a, x[j])) for a, j in pairs])

    matrix = problem.matrix
    data, columns, starts = matrix.data.tolist(), matrix.indices.tolist(), matrix.indptr.tolist()
    least, most = _finite(problem.row_lower), _finite(problem.row_upper)

    def row(_: Any, i: int) -> Any:
        if starts[i] == starts[i + 1]:  # only in a file: no such row reaches a solver
            holds = problem.row_lower[i] <= 1e-9 and problem.row_upper[i] >= -1e-9
            return pyo.Constraint.Skip if holds else x[0] - x[0] >= 1
        body = linear(data[starts[i] : starts[i + 1]], columns[starts[i] : starts[i + 1]])
        return (body, most[i]) if least[i] == most[i] else (least[i], body, most[i])

    model.rows = pyo.Constraint(range(len(least)), rule=row)
    priced = problem.cost.nonzero()[0]
    model.cost = pyo.Objective(
        expr=linear(problem.cost[priced].tolist(), priced.tolist()) + problem.offset
    )
    model.loads, model.terms = pyo.VarList(), pyo.ConstraintList()
    operations = _operations(for_scip)
    for term in problem.terms:
        for number, roles in enumerate(term.columns.T.tolist()):
            for equation in _equations(model, term, number, [x[j] for j in roles], operations):
                model.terms.add(equation)
    return model


def _equations(
    model: Any, term: Term, number: int, roles: list[Any], operations: Operations
) -> list[Any]:
    result, *operands = roles
    if isinstance(term, Product):
        return [result == operands[0] * operands[1]]
    if isinstance(term, Quotient):
        return [result == operands[0] / operands[1]]
    if isinstance(term, PartLoad):
        flow, capacity = operands
        load = model.loads.add()
        load.bounds = float(term.least[number]), 1
        if capacity.ub is not None and capacity.ub - (capacity.lb or 0) < 1e-9:
            capacity = capacity.ub
        return [
            flow == capacity * load,
            result == capacity * term.formula(load, number, operations),
        ]
    assert isinstance(term, Univariate)
    return [result == term.formula(operands[0], number, operations)]


def _operations(for_scip: bool) -> Operations:
    def absolute(operand: Any) -> Any:
        # Pyomo's interface to SCIP knows the function, but not the node that `abs` would make.
        as_function = for_scip and not isinstance(operand, float)
        return UnaryFunctionExpression((operand,), "abs", abs) if as_function else abs(operand)

    def extreme(sign: int, *operands: Any) -> Any:
        return reduce(lambda a, b: (a + b + sign * absolute(a - b)) / 2, operands)

    def plainly(operation: Callable[..., Any], *operands: Any) -> Any:
        return operation(*(x.item() if isinstance(x, np.generic) else x for x in operands))

    table: Operations = {
        "+": lambda *terms: sum(terms),
        "*": operator.mul,
        "/": operator.truediv,
        "^": _power,
        "exp": pyo.exp,
        "log": pyo.log,
        "abs": absolute,
        "max": partial(extreme, 1),
        "min": partial(extreme, -1),
        "if": lambda condition, then, otherwise: then if condition else otherwise,
    }
    return {name: partial(plainly, operation) for name, operation in table.items()}


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(exponent, float):
        return base ** (int(exponent) if exponent.is_integer() else exponent)
    return pyo.exp(exponent * pyo.log(base))


def _finite(bounds: Array) -> list[float | None]:
    return [bound if math.isfinite(bound) else None for bound in bounds.tolist()]
