"""When to stop iterating: at a plan within the gap, or for lack of progress."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hubc.plugin import Array, Effort, relative_gap

from .barrier import Iterate, Point
from .form import Form
from .newton import Newton
from .purification import purified

_MOST_ITERATIONS = 500
_PATIENCE = 100  # iterations in which the distance to the optimum has to halve
_EXACT, _CLOSE, _DIVERGED = 1e-9, 2e-7, 1e4
_EARLY_GAP = 0.3


@dataclass(frozen=True)
class Optimum:
    form: Form
    last: Iterate
    purified: Array
    early: Point | None  # well inside, for a start on a similar problem
    iterations: int


def converge(
    form: Form, newton: Newton, path: Iterator[Iterate], effort: Effort, early: Point | None = None
) -> Optimum | None:
    for count, (each, is_near) in enumerate(_watched(path, effort)):
        early = (early or each.point) if each.gap <= _EARLY_GAP and each.miss < 1 else None
        if is_near and effort.rough:
            return Optimum(form, each, each.point.values, early, count)
        if is_near and (point := purified(form, newton, each.point)) is not None:
            gap = relative_gap(float(form.cost @ point + form.offset), each.bound)
            if effort.is_met(gap) or not effort.seconds_left:
                return Optimum(form, each, point, early, count)
    return None


def _watched(path: Iterator[Iterate], effort: Effort) -> Iterator[tuple[Iterate, bool]]:
    """Each point for as long as there is hope, and whether to try for a plan there."""
    mark, marked, before, wanted = np.inf, 0, np.inf, max(effort.gap, _EXACT)
    for count, each in enumerate(path):
        effort.progress(f"iteration {count}" + f", within {100 * each.gap:.2g} %" * (each.gap < 1))
        distance = each.gap + each.miss
        if distance < mark / 2:
            mark, marked = distance, count
        if not effort.seconds_left:
            yield each, each.is_nearly_feasible
            return
        # The last iterations are often long strides, and make the answer exact for little.
        strides = not effort.rough and _CLOSE < each.gap < before / 2
        is_near = each.gap <= wanted and each.is_nearly_feasible and not strides
        yield each, is_near
        before, wanted = each.gap, each.gap / 3 if is_near else wanted
        diverges = each.bound - each.value > _DIVERGED * max(abs(each.value), 1)
        if diverges or count - marked >= _PATIENCE or count >= _MOST_ITERATIONS:
            return
