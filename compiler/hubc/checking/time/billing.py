"""The months and years of a calendar, as sets over which a bill is made up."""

from __future__ import annotations

from datetime import datetime

import numpy as np

from hubc.algebra.axes import Array, Axis
from hubc.graph.timeline import Calendar

from .calendar import years_on


def grouping(name: str, keys: Array) -> Axis:
    """A set with one element for each distinct key of the steps, in rising order."""
    labels, of_steps = np.unique(keys, return_inverse=True)
    return Axis(name, tuple(range(len(labels))), of_steps)


def months_of(calendar: Calendar) -> Axis:
    months, of_steps = np.unique(calendar.starts.astype("datetime64[M]"), return_inverse=True)
    return Axis("billing_month", tuple(map(str, months)), of_steps)


def years_of(calendar: Calendar) -> tuple[Axis, Array] | None:
    """The years of a calendar that has several, and the share of it that each one is.

    They run from the calendar's start. A remainder of under half a year joins the last.
    """
    start, end = calendar.ends
    if (count := round((end - start).days / 365.25)) < 2:
        return None
    edges: list[datetime] = [years_on(start, number) for number in range(count + 1)]
    stamps = np.array(edges[1:-1], "datetime64[s]")
    shares = np.ones(count)
    shares[-1] = (end - edges[-2]) / (edges[-1] - edges[-2])
    axis = grouping("billing_year", np.searchsorted(stamps, calendar.starts, "right"))
    return axis, shares / shares.sum()
