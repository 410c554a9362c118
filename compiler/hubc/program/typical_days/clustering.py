"""Choosing the typical days. Peak days stand for themselves, and the rest are clustered."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hubc.algebra.axes import Array, Axis
from hubc.algebra.evaluate import Evaluation
from hubc.algebra.nodes import Constant, Curve, Expr, Variable, walk
from hubc.graph.model import Constraint, Model


@dataclass(frozen=True)
class Days:
    hour: Axis
    day: Array  # of each step of the calendar
    stand_in: Array  # for each day, the real day whose steps name its typical one
    peaks: tuple[int, ...]

    @cached_property
    def lengths(self) -> Array:
        return np.bincount(self.day)

    @cached_property
    def firsts(self) -> Array:
        """The first step of each day."""
        return np.asarray(np.cumsum(self.lengths) - self.lengths)

    @cached_property
    def typical(self) -> Array:
        return np.unique(self.stand_in)

    @cached_property
    def steps(self) -> Array:
        """The steps of the calendar that name the typical ones."""
        return np.flatnonzero(self.stand_in[self.day] == self.day)

    @cached_property
    def place(self) -> Array:
        """For each step of the calendar, the position of its typical step."""
        shift = (self.firsts[self.stand_in] - self.firsts)[self.day]
        return np.asarray(np.searchsorted(self.steps, np.arange(len(self.day)) + shift))

    @cached_property
    def counts(self) -> Array:
        """For how many steps of the calendar each typical one stands."""
        return np.bincount(self.place)


def choose_days(models: Sequence[tuple[Model, Sequence[Constraint]]]) -> Days | None:
    """For some scenarios on one calendar, each with its constraints.

    None if no typical days are asked for, or if every day would be one.
    """
    timeline = models[0][0].timeline
    if (asked := timeline.clustering) is None:
        return None
    hour, stand_in = timeline.axes[-1], np.arange(asked.day[-1] + 1)
    days = Days(hour, asked.day, stand_in, ())
    constraints = [each for _, own in models for each in own]
    loads = [load for each in constraints if hour in each.axes for load in _loads(each)]
    has_stores = any(part.stores for model, _ in models for part in model.parts)
    peaks = _peak_days(loads, days, with_totals=has_stores)
    # A day on which the clocks change has another length, so it stands for itself.
    usual = np.bincount(days.lengths).argmax()
    rest = np.setdiff1d(np.flatnonzero(days.lengths == usual), [*peaks, *asked.kept])
    if len(rest) <= asked.count:
        return None
    roots = [side for each in constraints for side in (each.left, each.right)]
    for model, _ in models:
        roots += (metric.quantity.expr for metric in model.metrics.values() if metric.shares)
        roots += [model.objective.quantity.expr] if model.objective else []
    profiles = _profiles(_series(roots, hour), days.firsts[rest, None] + np.arange(usual))
    for members in _clusters(profiles, asked.count):
        distances = ((profiles[members] - profiles[members].mean(axis=0)) ** 2).sum(axis=1)
        # What holds before the first step must not recur with a typical day.
        distances[(rest[members] == 0) & (not timeline.cyclic)] = np.inf
        stand_in[rest[members]] = rest[members[distances.argmin()]]
    return Days(hour, asked.day, stand_in, tuple(sorted(peaks)))


def _loads(constraint: Constraint) -> Array:
    """The series that a constraint asks for while nothing runs, one to a row.

    A limit on a flow counts with its sign turned, so that an outage is a peak.
    """
    sides = constraint.left, constraint.right
    if not all(side.is_linear for side in sides):
        return np.zeros(0)
    zeros = {v: np.broadcast_to(0.0, v.shape) for v in walk(sides) if isinstance(v, Variable)}
    idle = Evaluation(zeros, lambda reference: np.zeros(reference.shape))
    asked = (idle(sides[1]) - idle(sides[0])) * (-1 if constraint.relation == "<=" else 1)
    rows = asked.reshape(-1, asked.shape[-1])
    is_limit = constraint.relation == "<=" and isinstance(sides[0], Variable)
    return np.asarray(rows[((rows.max(axis=1) > 0) | is_limit) & (np.ptp(rows, axis=1) > 0)])


def _peak_days(loads: Sequence[Array], days: Days, *, with_totals: bool) -> set[int]:
    """A store can bridge a peak, and then the day with the greatest total sizes the plant."""
    found: set[int] = set()
    for reduce in (np.maximum, np.add)[: 1 + with_totals]:
        for load in loads:
            daily = reduce.reduceat(load, days.firsts)
            highest = np.isclose(daily, daily.max(), rtol=1e-9)
            if not highest.all() and not highest[list(found)].any():
                found.add(int(highest.argmax()))
    return found


def _series(roots: Iterable[Expr], hour: Axis) -> Iterator[Array]:
    """The data that change from step to step: arrays with a row for each site, year and so on."""
    for node in (each for each in walk(roots) if hour in each.axes):
        arrays = [node.values] if isinstance(node, Constant) else []
        if isinstance(node, Curve):
            arrays = [part.data for part in node.formula.parts() if part.data is not None]
        for array in (each for each in arrays if each.dtype.kind != "O"):
            rows = np.nan_to_num(array.reshape(-1, len(hour)).astype(float), posinf=0, neginf=0)
            yield rows[np.ptp(rows, axis=1) > 0]


def _profiles(series: Iterable[Array], steps: Array) -> Array:
    """A row for each day. Each array counts alike, however many sites it has, and only once."""
    seen: set[bytes] = set()
    columns = [np.zeros((len(steps), 1))]
    for rows in series:
        fresh = []
        for row in (rows - rows.min(axis=1, keepdims=True)) / np.ptp(rows, axis=1, keepdims=True):
            if (key := row.round(6).tobytes()) not in seen:
                seen.add(key)
                fresh.append(row[steps])
        columns += (row / np.sqrt(len(fresh)) for row in fresh)
    return np.hstack(columns)


def _clusters(profiles: Array, count: int) -> list[Array]:
    """Ward's method, which needs no random start."""
    from scipy.cluster.hierarchy import fcluster, linkage

    labels = fcluster(linkage(profiles, "ward"), count, "maxclust")
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]
