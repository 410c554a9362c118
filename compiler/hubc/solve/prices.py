"""Marginal prices: what one more unit of demand on a bus would cost."""

import numpy as np

from hubc.algebra import build
from hubc.algebra.axes import shape_of
from hubc.algebra.nodes import Expr
from hubc.graph.model import Model, Objective, Quantity
from hubc.program.problem import Problem
from hubc.program.typical_days.folding import Folding
from hubc.units import MONEY, TIME, YEAR, Unit

from .solution import Solution


def has_prices(objective: Objective | None) -> bool:
    """Duals are prices only if the objective is money."""
    return bool(objective and objective.quantity.unit.dimension in (MONEY, MONEY / YEAR))


def marginal_prices(
    model: Model,
    objective: Objective | None,
    problem: Problem,
    solution: Solution,
    days: Folding | None,
) -> dict[str, Quantity]:
    """By bus, if the solver has duals."""
    if solution.duals is None or not has_prices(objective):
        return {}
    prices = {}
    for block in problem.rows:
        if block.constraint and block.constraint.is_balance:
            hours = model.timeline.yearly_hours(block.axes)
            duals = solution.duals[block.indices].reshape(shape_of(block.axes))
            with np.errstate(all="ignore"):
                values = np.where(hours > 0, duals / hours, np.nan)
            unit = Unit.working(MONEY / (block.constraint.unit.dimension * TIME))
            expr: Expr = build.constant(values, block.axes)
            if days and days.axis in block.axes:
                expr = days.expanded(build.constant(values / days.days.counts, block.axes))
            prices[block.name] = Quantity(f"{block.name}.price", expr, unit, block.origin)
    return prices
