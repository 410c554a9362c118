"""Functions that look along time: at earlier steps, a period's last step, and earlier years."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hubc import limits
from hubc.algebra import build
from hubc.algebra.axes import Axis, joined, names_of, numbering, spread
from hubc.algebra.nodes import Constant, Expr
from hubc.checking.names.evaluator import Evaluator
from hubc.checking.values.arithmetic import derived, in_one_unit, multiply, scalable
from hubc.checking.values.value import Value
from hubc.diagnostics import Fault, warning
from hubc.units import TIME, YEAR
from hubc_grammar import syntax as s

from .settings import Time


def over_all_of(expr: Expr, axis: Axis | None) -> Expr:
    """Broadcasts over a time set. It is an error if the expression has only a part of that set."""
    if axis is None:
        return expr
    if axis not in (axes := joined(expr.axes, (axis,))):
        message = f"this value covers only part of `{axis.name}`"
        raise Fault("sets", message, hint="select from the result instead")
    return build.broadcast(expr, axes)


def prev(time: Time, call: s.Call, evaluator: Evaluator) -> Value:
    """The step before; or, with `over year`, the year before."""
    if yearly := bool(call.over):
        if call.by or [name.text for name in call.over] != ["year"]:
            hint = "write `prev(x)` for the step before, or `prev(x, initial over year)`"
            raise Fault("arguments", "`prev` can run only `over year`", call.over[0].span, hint)
        call = replace(call, over=())
    values = in_one_unit(evaluator.values(call, 1, 2), "the arguments")
    value = values[0]
    if len(values) == 1 and not (yearly or time.cyclic):
        message = "time is not cyclic, so this is taken as 0 in the first step"
        hint = "state what holds before the first step: `prev(x, initial)`"
        evaluator.context.findings.report(warning("time", message, call.span, hint))
    initial = values[1].expr if len(values) == 2 else build.constant(0.0)
    axis = time.axis("year" if yearly else "hour")
    expr = before(value.expr, axis, None if time.cyclic and not yearly else initial)
    return derived(expr, value.dimension, values, value.kind, value.shown)


def before(expr: Expr, axis: Axis | None, initial: Expr | None) -> Expr:
    """Each element's predecessor. With no `initial`, the last element comes before the first."""
    expr = over_all_of(expr, axis)
    if axis:
        expr = build.take(expr, np.roll(numbering(expr.axes), 1, expr.axes.index(axis)), expr.axes)
    if initial is None:
        return expr
    first = build.constant(np.arange(len(axis)) == 0, (axis,)) if axis else build.constant(True)
    return build.apply("if", first, initial, expr)


def accumulation(
    time: Time, level: Value, call: s.Call, evaluator: Evaluator
) -> tuple[Constant, Expr, Expr]:
    """Of `level == accumulate(inflow, loss, initial)`: the share kept, the gain and the start."""
    inflow, *given = evaluator.values(call, 1, 3)
    loss, initial = (*given, *[Value(build.constant(0.0), None)] * 2)[:2]
    step = Value(time.step, TIME)
    lost = loss.measured_in(TIME**-1, "the loss").data("the loss")
    if not ((lost.values >= 0) & (lost.values <= 1)).all():
        raise Fault("value", "the loss must be from 0 to 100 %/h", hint="correct it")
    kept = Value(build.apply("^", build.subtract(build.constant(1.0), lost), step.expr)).data("")
    _, gain, initial = in_one_unit(
        [level, multiply(step, inflow), initial], "the level and its changes"
    )
    return kept, gain.expr, initial.expr


def window(time: Time, call: s.Call, evaluator: Evaluator) -> Value:
    """The sum over this step and those that began less than a duration before it."""
    value, given = evaluator.values(call, 2)
    duration = given.measured_in(TIME, "the duration").data("the duration")
    if (hour := time.axis("hour")) is None:
        return value
    expr = over_all_of(scalable(value).expr, hour)
    expr = build.broadcast(expr, axes := joined(expr.axes, duration.axes, time.step.axes))
    steps, durations = (spread(each.values, each.axes, axes) for each in (time.step, duration))
    reach = np.minimum(durations / steps, len(hour)).sum()
    limits.within(reach, limits.ELEMENTS, "these windows would hold {} steps in all")
    elements, ago = numbering(axes), np.zeros(steps.shape)
    targets, sources = [elements.ravel()], [elements.ravel()]
    for back in range(1, len(hour)):
        ago = ago + np.roll(steps, back, -1)
        inside = (ago < durations - 1e-9) & (time.cyclic | (np.arange(len(hour)) >= back))
        if not inside.any():
            break
        targets.append(elements[inside])
        sources.append(np.roll(elements, back, -1)[inside])
    summed = build.gather(expr, np.concatenate(targets), np.concatenate(sources), axes)
    return derived(summed, value.dimension, [value], shown=value.shown)


def last(call: s.Call, evaluator: Evaluator) -> Value:
    (value,) = evaluator.values(call, 1)
    if "hour" not in names_of(axes := value.expr.axes):
        return value
    expr = build.take(value.expr, numbering(axes)[..., -1], axes[:-1])
    return derived(expr, value.dimension, [value], value.kind, value.shown)


def serving(time: Time, call: s.Call, evaluator: Evaluator) -> Value:
    """In each year, the sum of what was added less than a life ago."""
    added, *given = evaluator.values(call, 1, 2)
    life = given[0].measured_in(YEAR, "the life").data("the life") if given else None
    year = time.axis("year")
    summed = in_service(scalable(added).expr, life or build.constant(np.inf), year)
    return derived(summed, added.dimension, [added], shown=added.shown)


def in_service(added: Expr, life: Constant, year: Axis | None) -> Expr:
    if year is None:
        return added
    expr = over_all_of(added, year)
    expr = build.broadcast(expr, axes := joined(expr.axes, life.axes))
    elements, lives = (
        np.moveaxis(array, axes.index(year), -1)
        for array in (numbering(axes), spread(life.values, life.axes, axes))
    )
    limits.within(expr.size * len(year), limits.ELEMENTS, "this would have {} terms")
    ages = np.subtract.outer(year.labels, year.labels)  # the year in question, the year built
    serves = (ages >= 0) & (ages < lives[..., None, :] - 1e-9)
    targets, sources = np.broadcast_arrays(elements[..., :, None], elements[..., None, :])
    return build.gather(expr, targets[serves], sources[serves], axes)
