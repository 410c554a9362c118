"""The years of a project, and what money in each of them is worth."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hubc.algebra.axes import Array, Axes, Axis, numbering, spread


@dataclass(frozen=True)
class Years:
    """Time runs from 0, the start, to the horizon: `t` is the end of year `t`.

    Each label of `year` stands for a span of these years. Without that set, one span has them all.
    """

    rate: float
    spans: Array
    axes: Axes  # `year`, if the model has it

    @property
    def horizon(self) -> int:
        return int(self.spans.sum())

    @property
    def times(self) -> Array:
        return np.arange(self.horizon + 1)

    @property
    def flow_axes(self) -> Axes:
        return (Axis("project_year", tuple(range(self.horizon + 1))),)

    @cached_property
    def starts(self) -> Array:
        return np.asarray(np.cumsum(self.spans) - self.spans)

    @cached_property
    def discounts(self) -> Array:
        return np.asarray((1 + self.rate) ** -self.times.astype(float))

    @cached_property
    def worth(self) -> Array:
        """For each span, the present value of 1 at the end of each of its years."""
        return np.asarray(np.add.reduceat(self.discounts[1:], self.starts))

    def span_at(self, times: Array, *, opening: bool) -> Array:
        """The span of the year that opens at each time, or of the one that closes then."""
        years = (times - (not opening)).clip(0, self.horizon - 1)
        return np.asarray(np.searchsorted(self.starts, years, "right") - 1)

    def span_of(self, axes: Axes) -> Array:
        """The span of each element of a value."""
        return spread(numbering(self.axes), self.axes, axes).ravel()


def annuity(rate: Array | float, life: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.where(np.equal(rate, 0), 1 / life, -rate / np.expm1(-life * np.log1p(rate)))
