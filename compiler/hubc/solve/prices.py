"""Marginal prices: what one more unit of demand on a bus would cost."""

import numpy as np

from hubc.algebra import build
from hubc.algebra.axes import shape_of, spread
from hubc.algebra.dependence import Dependence
from hubc.algebra.nodes import Constant, Expr
from hubc.graph.accounts import TAX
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
    assert objective
    prices, weights = {}, _weights(model, objective)
    for block in problem.rows:
        if block.constraint and block.constraint.is_balance:
            hours = model.timeline.yearly_hours(block.axes)
            hours = hours * spread(weights.values, weights.axes, block.axes)
            duals = solution.duals[block.indices].reshape(shape_of(block.axes))
            with np.errstate(all="ignore"):
                values = np.where(hours > 0, duals / hours, np.nan)
            unit = Unit.working(MONEY / (block.constraint.unit.dimension * TIME))
            expr: Expr = build.constant(values, block.axes)
            if days and days.axis in block.axes:
                expr = days.expanded(build.constant(values / days.days.counts, block.axes))
            prices[block.name] = Quantity(f"{block.name}.price", expr, unit, block.origin)
    return prices


def _weights(model: Model, objective: Objective) -> Constant:
    """What the objective makes of one unit of money that is spent in each year.

    Discounting, the years that a milestone stands for and tax are all in it, and none of them
    belongs in a price.
    """
    years = tuple(axis for axis in model.timeline.axes if axis.name == "year")
    shares = model.metrics["cost"].shares if "cost" in model.metrics else ()
    nodes = {share.expr for share in shares if share.expr.has_decisions and share.part != TAX}
    least = np.full(shape_of(years), np.inf)
    for factor in Dependence(objective.quantity.expr, nodes).factors().values():
        if isinstance(factor, Constant):
            # An investment's is greater, since it is not set against tax at once.
            sizes = np.where(factor.values == 0, np.inf, abs(factor.values))
            least = np.minimum(least, sizes.reshape(-1, *least.shape).min(axis=0))
    return build.constant(np.where(np.isfinite(least), least, 1), years)
