"""Plans, by choosing the switches at fixed sizes and then the sizes at fixed switches."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress

import numpy as np

from hubc.algebra.axes import Array
from hubc.program.terms import Greatest, Switched
from hubc.rewrites.bounds import Bounds, propagate
from hubc.rewrites.rewriter import Rewriter
from hubc.rewrites.switched_flows import switch_of
from hubc.solve.incumbent import Incumbent
from hubc.solve.solution import Effort, Solution
from hubc.solve.task import Task

from .fixed import at_switches
from .windows import HELD, Peaks, Windows

METHOD = "windows of time"
# A machine counts as on from the first of these shares that keeps its run times. They are below a
# half because a store can take a surplus, whereas a machine that is off may set a new peak.
_FAIR_SHARES = (0.3, 0.1, 0.01)
_SHORTEST_WINDOW = 24
_MARGIN = 2  # steps in which a store can get back to the level that the relaxation has
# Each round moves the ends of the windows on by this share of one, so that they never recur.
_SHIFT = 0.382
# Beside a typical cost. It keeps a store from charging and discharging at once for no gain.
_FRICTION = 1e-4


class Schedules:
    def __init__(self, task: Task, rewriter: Rewriter, incumbent: Incumbent) -> None:
        self._task, self._rewriter, self._incumbent = task, rewriter, incumbent
        problem = rewriter.problem
        self._count = len(problem.cost)
        signs = np.zeros(self._count)
        for term in problem.terms:
            if isinstance(term, Greatest) and not problem.design[term.columns[1]].all():
                signs[term.columns[0]] = term.sign * problem.design[term.columns[0]]
        self._peaks = Peaks(np.flatnonzero(signs), signs[signs != 0])
        self._is_strict = np.zeros(len(rewriter.rewrites), bool)  # which terms get binaries
        self._prices = np.zeros(0)
        self._rounds = 0

    def round_off(self, relaxed: Solution, effort: Effort, seconds: float) -> None:
        """A quick plan: each machine is on wherever the relaxation runs a fair share of it."""
        assert relaxed.values is not None
        effort.progress("rounding the switches")
        problem = self._rewriter.problem
        values = self._with_integer_design(relaxed.values[: self._count])
        switches = switch_of(problem, problem.terms)
        # Others, such as the number of starts, follow from these.
        held = problem.integer & problem.design
        held[switches[(switches >= 0) & ~problem.integer]] = True
        for share in _FAIR_SHARES:
            rounded = np.where(held & ~problem.design, np.floor(values + 1 - share), values)
            rounded = rounded.clip(self._rewriter.bounds.lower, self._rewriter.bounds.upper)
            if not propagate(problem.fixed(held, rounded), ()).is_empty:
                self._size(rounded, held, "rounding", effort, seconds)
                return

    def start_from(self, relaxed: Solution, effort: Effort, seconds: float) -> None:
        """Make a plan near the optimum of a relaxation. A linear program may take `seconds`."""
        assert relaxed.values is not None
        start = self._with_integer_design(relaxed.values[: self._count])
        duals = relaxed.duals if relaxed.duals is not None else np.zeros(0)
        # If prices do not keep the caps, each window keeps to what the relaxation used in it.
        for prices in (duals[: len(self._task.problem.row_lower)], duals[:0]):
            self._prices = prices
            effort.progress("choosing the switches, window by window")
            windows = self._windows(start)
            length, margin = _length(windows), windows.reach + _MARGIN
            window, place = _cut(windows.period, length, 0)
            from_seam = np.minimum(place, np.bincount(window)[window] - 1 - place)
            # First each window alone, with its ends relaxed. Then the seams between the windows.
            values = windows.solve(
                self._padded(start, windows), window, _windows_effort(effort), from_seam < _MARGIN
            )
            seams = _cut(windows.period, length, length // 2)[0]
            seams = np.where(from_seam < margin + _MARGIN, seams, HELD)
            values = windows.solve(values, seams, _windows_effort(effort))
            if self._finish(values, effort, seconds) or not self._task.problem.caps.any():
                return

    def improve(self, effort: Effort, seconds: float) -> None:
        """One more round from the best plan, with the windows cut at other steps."""
        assert self._incumbent.plan and self._incumbent.plan.values is not None
        self._rounds += 1
        effort.progress("improving the switches, window by window")
        start = self._incumbent.plan.values[: self._count]
        windows = self._windows(start)
        length = _length(windows) * (1 + self._rounds // 3)
        window = _cut(windows.period, length, int(self._rounds * _SHIFT * length))[0]
        values = windows.solve(self._padded(start, windows), window, _windows_effort(effort))
        integer = self._rewriter.problem.integer
        if (values[: self._count][integer].round() != start[integer]).any():
            self._finish(values, effort, seconds)

    def _finish(self, values: Array, effort: Effort, seconds: float) -> bool:
        """Whether the schedule has become a plan."""
        problem = self._rewriter.problem
        values = self._mended(values[: self._count], effort)
        values = np.where(problem.integer, values.round(), values)
        is_plan = self._incumbent.offer_plan(Solution("feasible", values, method=METHOD))
        return self._size(values, problem.integer, METHOD, effort, seconds) or is_plan

    def _size(
        self, values: Array, held: Array, method: str, effort: Effort, seconds: float
    ) -> bool:
        """Whether it has found a plan with the `held` integers as they are."""
        integer = self._rewriter.problem.integer
        for _ in range(2):
            effort.progress("choosing the sizes for these switches")
            closely = replace(effort, gap=min(effort.gap, 0.01) / 20).within(seconds)
            found = self._task.solve(
                at_switches(self._rewriter, values, held, self._is_strict), closely
            )
            if found.values is None:
                break
            if found.duals is not None and self._prices.any():
                self._prices = found.duals[: len(self._prices)]
            plan = found.values[: self._count]
            plan = np.where(integer, plan.round(), plan)
            duals = None if self._rewriter.curves else found.duals
            if self._incumbent.offer_plan(
                replace(found, duals=duals, values=plan, design_fixed=True, method=method)
            ):
                return True
            if not (broken := self._broken(found.values) & ~self._is_strict).any():
                break
            self._is_strict |= broken
            # Where the schedule leaves a side open, the linear program has shown which one pays.
            values = np.where(held, values, values + 1e-6 * (plan - values))
        return False

    def _mended(self, values: Array, effort: Effort) -> Array:
        """Gives binaries to the exclusions that are broken, and solves those windows again."""
        rewrites, problem = self._rewriter.rewrites, self._rewriter.problem
        while (broken := self._broken(values) & self._are_local() & ~self._is_strict).any():
            self._is_strict |= broken
            windows = self._windows(values)
            window = _cut(windows.period, _length(windows), _length(windows) // 4)[0]
            steps = np.concatenate(
                [
                    problem.steps[each.term.columns[0, each.violated(values)]]
                    for each in compress(rewrites, broken)
                ]
            )
            window = np.where(np.isin(window, window[steps]), window, HELD)
            values = windows.solve(self._padded(values, windows), window, _windows_effort(effort))
            values = values[: self._count]
        return values

    def _broken(self, values: Array) -> Array:
        """Which exclusions and `max`es. The sizing that follows puts the other terms right."""
        return np.array(
            [
                not isinstance(each.term, Switched)
                and each not in self._rewriter.curves
                and each.violated(values).any()
                for each in self._rewriter.rewrites
            ],
            bool,
        )

    def _are_local(self) -> Array:
        design = self._rewriter.problem.design
        return np.array(
            [not design[each.term.columns[0]].any() for each in self._rewriter.rewrites], bool
        )

    def _with_integer_design(self, values: Array) -> Array:
        problem, values = self._rewriter.problem, values.copy()
        chosen = problem.integer & problem.design
        values[chosen] = values[chosen].round()
        for term in problem.terms:
            if isinstance(term, Switched):
                result, switch, quantity = term.columns
                share = values[result] / np.where(values[quantity] == 0, np.inf, values[quantity])
                # Whatever is built at all has to be paid for in full.
                share = np.where(problem.design[switch], np.ceil(share - 1e-3), share)
                values[switch] = share.clip(*self._rewriter.bounds.of(switch))
        if not chosen.any():
            return values
        rows = abs(problem.matrix) @ ~problem.design == 0
        design = replace(
            problem.fixed(chosen, values),
            matrix=problem.matrix[rows],
            row_lower=problem.row_lower[rows],
            row_upper=problem.row_upper[rows],
        )
        bounds = propagate(design, ())
        return np.asarray(values.clip(bounds.lower, bounds.upper))

    def _windows(self, values: Array) -> Windows:
        problem, known = self._rewriter.problem, self._rewriter.bounds
        held = problem.design.copy()
        held[self._peaks.columns] = False
        rewriter = self._rewriter.with_bounds(
            Bounds(np.where(held, values, known.lower), np.where(held, values, known.upper))
        )
        is_strict = self._is_strict & self._are_local()
        for rewrite in compress(rewriter.rewrites, is_strict):
            rewrite.enforced[:] = True
        if is_strict.any():  # for the big-Ms at these sizes
            narrower = propagate(problem, rewriter.rewrites, rewriter.bounds)
            rewriter.bounds = rewriter.bounds if narrower.is_empty else narrower
        relaxed = rewriter.relaxed()
        integers = np.flatnonzero(problem.integer)
        relaxed = relaxed.within(integers, *rewriter.bounds.of(integers))
        friction = np.zeros(len(relaxed.cost))
        for rewrite in compress(rewriter.rewrites, self._are_local()):
            if rewrite not in rewriter.curves:
                rewrite.tie_break(friction)
        costs = abs(problem.cost[~problem.design])
        friction *= _FRICTION * (np.median(costs[costs > 0]) if costs.any() else 1)
        relaxed = replace(relaxed, cost=relaxed.cost + friction)
        return Windows(self._task, relaxed, self._peaks, self._prices)

    def _padded(self, values: Array, windows: Windows) -> Array:
        """The columns that rewrites add lie within one step, so they need no value to start."""
        return np.pad(values, (0, len(windows.problem.cost) - self._count))


def _windows_effort(effort: Effort) -> Effort:
    return replace(effort, gap=max(min(effort.gap, 0.01) / 10, 1e-5))


def _length(windows: Windows) -> int:
    return max(_SHORTEST_WINDOW, 4 * (windows.reach + _MARGIN))


def _cut(period: int, length: int, shift: int) -> tuple[Array, Array]:
    """Each step's window, and its place in that window."""
    count = max(period // length, 1)
    steps = (np.arange(period) + shift) % period
    window = steps * count // period
    return window, steps + -window * period // count
