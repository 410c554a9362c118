"""When to stop iterating, and what one solve can give the next."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice, takewhile

import numpy as np

from hubc.plugin import Array, Effort, Problem, Solution, relative_gap

from .barrier import Iterate, Point, Unbounded, cold_start, iterates, warm_start
from .caps import least_excess
from .face import along_face, purified
from .form import Form
from .kinship import is_alike, only_holds
from .newton import Newton
from .vertex import part_of, simplest

_MOST_ITERATIONS = 500
_PATIENCE = 100  # iterations in which the distance to the optimum has to halve
_SETTLING = 10  # iterations before a start can be judged
_EXACT, _NEARLY_FEASIBLE, _DIVERGED = 1e-9, 1e-5, 1e4
# A tight cap can cost a hundred times the prices in the model. Starting there is slower otherwise.
_BOLD = 100
_EARLY_GAP = 0.3
_SIMPLEX_SECONDS = 10


@dataclass(frozen=True)
class _Optimum:
    form: Form
    last: Iterate
    purified: Array
    early: Point | None  # well inside, for a start on a similar problem
    iterations: int


class Interior:
    def __init__(self) -> None:
        self._newton: Newton | None = None
        self._earlier: _Optimum | None = None

    @np.errstate(all="ignore")  # without an optimum, the numbers run away
    def solve(self, problem: Problem, effort: Effort) -> Solution | None:
        """None if it gets nowhere, as it mostly does when there is no plan."""
        if not problem.cost.any():
            return self._any_plan(problem, effort)
        try:
            best = self._among_ties(problem, effort) if effort.breaks_ties else None
            return best or self._optimum(problem, effort)
        except Unbounded:
            return Solution("unbounded")

    def _optimum(self, problem: Problem, effort: Effort) -> Solution | None:
        form, earlier, self._earlier = Form(problem), self._earlier, None
        if form.has_crossed_bounds:
            return None
        if not (self._newton and self._newton.shape.equals(form.shape)):
            self._newton = earlier = None  # to free their memory first
            self._newton = Newton(form.shape)
        newton = self._newton
        found = start = None
        if earlier and earlier.early and is_alike(problem, earlier.form.problem):
            early, start = earlier.early, warm_start(earlier.last.point, earlier.early)
        else:
            early, start = None, cold_start(form, newton, 1)
        del earlier
        if start:
            path = iterates(form, newton, start)
            path = chain(islice(path, _SETTLING), takewhile(lambda each: not each.is_stuck, path))
            found = _follow(form, newton, path, effort, early)
        if not found and effort.seconds_left and (start := cold_start(form, newton, _BOLD)):
            found = _follow(form, newton, iterates(form, newton, start), effort)
        self._earlier = found
        if found:
            return _solution(found, newton, effort)
        self._newton = None
        return Solution("infeasible") if _is_capped_too_low(problem, effort) else None

    def _any_plan(self, problem: Problem, effort: Effort) -> Solution | None:
        """With no objective all plans are equal, which would leave the simplex method too much."""
        effort = replace(effort, gap=0.01, breaks_ties=False)
        least = replace(problem, cost=np.isfinite(problem.lower).astype(float), offset=0)
        found = self.solve(least, effort) if least.cost.any() else None
        if not found or found.values is None:
            return found
        duals = np.zeros(len(problem.row_lower))
        return replace(found, status="optimal", bound=problem.offset, duals=duals)

    def _among_ties(self, problem: Problem, effort: Effort) -> Solution | None:
        """The best on the last problem's optimal face.

        A cap at its own optimum leaves no interior to go through. The face has one.
        """
        earlier, newton = self._earlier, self._newton
        if not (earlier and newton and only_holds(problem, earlier.form.problem)):
            return None
        form = earlier.form
        path = iterates(form, newton, earlier.last.point)
        exact = _follow(form, newton, path, replace(effort, gap=0))
        if not exact:
            return None
        is_free, cost = exact.purified > 0, form.priced(problem.cost)
        best: Solution | None
        if (abs(along_face(newton, is_free, cost)) <= 1e-8 * abs(cost).max()).all():
            best = _solution(exact, newton, effort)
            assert best.values is not None
            best = replace(best, bound=problem.objective(best.values))
        else:
            face = replace(form.face(~is_free), cost=problem.cost, offset=problem.offset)
            values, free = form.values(exact.purified), face.lower < face.upper
            best = Interior().solve(part_of(face, free, values), effort)
            if not best or best.values is None:
                return None
            values[free] = best.values
            best = replace(best, values=values)
        assert best.values is not None
        held = form.problem.objective(best.values)
        return replace(best, duals=None) if relative_gap(held, exact.last.bound) < 5e-8 else None


def _follow(
    form: Form, newton: Newton, path: Iterator[Iterate], effort: Effort, early: Point | None = None
) -> _Optimum | None:
    for count, (each, is_near) in enumerate(_watched(path, effort)):
        early = early or each.point if each.gap <= _EARLY_GAP and each.miss < 1 else None
        if is_near and (point := purified(form, newton, each.point)) is not None:
            gap = relative_gap(float(form.cost @ point + form.offset), each.bound)
            if effort.is_met(gap) or not effort.seconds_left:
                return _Optimum(form, each, point, early, count)
    return None


def _is_capped_too_low(problem: Problem, effort: Effort) -> bool:
    if not effort.seconds_left or not (excess := least_excess(problem)):
        return False
    form = Form(excess)
    newton = Newton(form.shape)
    start = cold_start(form, newton, 1)
    path = _watched(iterates(form, newton, start), effort) if start else ()
    for each, _ in path:
        if each.gap < 0.01 and each.miss <= _NEARLY_FEASIBLE:
            return each.bound > 1
    return False


def _watched(path: Iterator[Iterate], effort: Effort) -> Iterator[tuple[Iterate, bool]]:
    """Each point for as long as there is hope, and whether to try for a plan there."""
    mark, marked, before, wanted = np.inf, 0, np.inf, max(effort.gap, _EXACT)
    for count, each in enumerate(path):
        effort.progress(f"iteration {count}" + f", gap {100 * each.gap:.2g} %" * (each.gap < 1))
        distance = each.gap + each.miss
        if distance < mark / 2:
            mark, marked = distance, count
        if not effort.seconds_left:
            yield each, each.miss <= _NEARLY_FEASIBLE
            return
        # The last iterations are often long strides, and make the answer exact for little.
        strides = _EXACT < each.gap < before / 2
        is_near = each.gap <= wanted and each.miss <= _NEARLY_FEASIBLE and not strides
        yield each, is_near
        before, wanted = each.gap, each.gap / 3 if is_near else wanted
        diverges = each.bound - each.value > _DIVERGED * max(abs(each.value), 1)
        if diverges or count - marked >= _PATIENCE or count >= _MOST_ITERATIONS:
            return


def _solution(found: _Optimum, newton: Newton, effort: Effort) -> Solution:
    form, last = found.form, found.last
    effort.progress("settling the plan")
    values = simplest(form, newton, found.purified, effort.within(0).allowing(_SIMPLEX_SECONDS))
    if not effort.is_met(relative_gap(form.problem.objective(values), last.bound)):
        values = min(values, form.values(found.purified), key=form.problem.objective)
    is_optimal = effort.is_met(relative_gap(form.problem.objective(values), last.bound))
    return Solution(
        "optimal" if is_optimal else "feasible",
        values,
        last.bound,
        form.duals(last.point.prices) if is_optimal else None,
        method=f"interior point, {found.iterations} iterations",
    )
