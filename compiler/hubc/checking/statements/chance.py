"""`chance` statements. Each becomes the plain constraint that is equal to it."""

from __future__ import annotations

from collections.abc import Iterator

from hubc.algebra import build, draws
from hubc.algebra.axes import joined, spread
from hubc.algebra.nodes import Expr
from hubc.checking.functions.uncertainty import probability, z_score
from hubc.checking.names.evaluator import Evaluator
from hubc.checking.names.scopes import Stated, placed_at
from hubc.checking.values.arithmetic import in_one_unit
from hubc.checking.values.value import UNCERTAIN_HINT
from hubc.diagnostics import Diagnostic, Fault, warning
from hubc.graph.model import Chance, Constraint, Model, Origin, Relation
from hubc_grammar import syntax as s


def constrain_by_chance(stated: Stated[s.Chance], name: str, evaluator: Evaluator) -> None:
    """Hu and Cho (2014), Eqs. 28 to 35: the mean, and as many deviations as the level takes."""
    statement, condition = stated.statement, stated.statement.condition
    if condition.relations not in (("<=",), (">=",)):
        hint = "write `chance 95 %: supply >= demand`, once for each side"
        raise Fault("misplaced", "`chance` takes one `<=` or `>=`", condition.span, hint)
    with placed_at(statement.level):
        level = probability(evaluator.value(statement.level))
    with placed_at(condition):
        values = [
            evaluator.value(side).expecting("number", "each side") for side in condition.sides
        ]
        sides = in_one_unit(values, "the sides")
        sign = 1 if condition.relations == (">=",) else -1
        axes = joined(level.axes, *(side.expr.axes for side in sides))
        left, right = (build.broadcast(side.finite("a side").expr, axes) for side in sides)
        margin = build.scaled(build.subtract(left, right), sign)
        means, deviation = [draws.mean(left), draws.mean(right)], draws.deviation(margin)
    if not margin.has_draws:
        message, hint = "nothing is uncertain here, so this always holds", "use `normal(mean, sd)`"
        evaluator.context.findings.report(warning("idle", message, statement.span, hint))
    reserve = build.scaled(build.multiply(z_score(level), deviation), sign)
    relation: Relation = ">=" if sign > 0 else "<="
    equations = stated.scope.host.equations
    equations.constraints.append(
        Constraint(
            name, means[0], relation, build.add(means[1], reserve), sides[0].unit, stated.origin
        )
    )
    reliability = spread(level.values, level.axes, axes)
    equations.chances.append(Chance(name, margin, deviation, reliability, stated.origin))


def stray_draws(model: Model) -> Iterator[Diagnostic]:
    """Draws where a number is needed."""
    used: list[tuple[Expr, Origin]] = [
        (m.quantity.expr, m.quantity.origin) for m in model.metrics.values()
    ]
    for part in model.parts:
        used += ((side, c.origin) for c in part.constraints for side in (c.left, c.right))
        used += ((side, one.origin) for one in part.exclusions for side in one.sides)
        used += ((each.condition, each.origin) for each in part.requirements)
        used += ((each.expr, each.origin) for each in part.reported.values())
    for expr, origin in used:
        if expr.has_draws:
            yield Diagnostic(
                "uncertain", "an uncertain value stands here", origin.span, UNCERTAIN_HINT
            )
