"""A stamped series on the model's calendar: its gaps, its duplicates, and its other step."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from hubc.algebra.axes import Array
from hubc.diagnostics import Fault

from .clocks import in_words
from .numbers import parsed
from .steps import StampedSteps
from .table import Column

FILLS = ("linear", "previous", "zero")
DUPLICATES = ("first", "last", "mean", "sum")


class Series:
    def __init__(self, stamped: StampedSteps, calendar: Array) -> None:
        """`calendar` has the edges of the model's steps, in seconds."""
        self.stamped, self.table, self.calendar = stamped, stamped.table, calendar
        self.fill, self.duplicates = (self.table.settings.get(k) for k in ("fill", "duplicates"))
        if stamped.starts[0] > calendar[-1] or stamped.starts[-1] + 2 * stamped.step < calendar[0]:
            raise self._too_short()
        if (calendar[-1] - calendar[0]) / stamped.step > 4 * len(stamped.starts) + 1000:
            raise (
                self._too_short()
                if stamped.starts[-1] + stamped.step < calendar[-1]
                else self._irregular()
            )
        self.edges = stamped.edges(calendar[0], calendar[-1])
        self._steps = self._matched(stamped.starts, self.edges, len(self.edges) - 1)

    def values(
        self, column: Column, *, extensive: bool, cumulative: bool
    ) -> tuple[Array, list[str]]:
        """For each step of the model; and what was done, as words after the column's name."""
        notes: list[str] = []
        if not cumulative:
            values = self._filled(self._read(column, *self._steps, notes), notes)
            return self._resampled(values, extensive, notes), notes
        # A reading belongs to the moment of its stamp, whichever end of a step that is.
        stamped, count = self.stamped, len(self.edges)
        moments = stamped.starts
        if stamped.marks_end:
            later = stamped.edges(moments[0], moments[-1] + 1)
            moments = later[np.searchsorted(later, moments, "right")]
        rows, slots, _ = matched = self._matched(
            moments, np.r_[self.edges, self.edges[-1] + 1], count
        )
        readings = self._read(column, *matched, notes)
        known = np.flatnonzero(np.isfinite(readings))
        for fall in known[1:][np.diff(readings[known]) < 0][:1]:
            at = self.table.at(column, rows[np.searchsorted(slots, fall)])
            hint = (
                "a meter only counts up: add the old meter's last reading to those after a change"
            )
            raise Fault("data", f"{at}: this reading is below the one before", hint=hint)
        if self.fill == "linear" and len(known):  # what was used during a gap is known
            inside = np.arange(known[0], known[-1] + 1)
            notes += [f"has {len(inside) - len(known)} readings interpolated"] * (
                len(inside) > len(known)
            )
            readings[inside] = np.interp(self.edges[inside], self.edges[known], readings[known])
        notes.append("is the rise of a meter's readings")
        return self._resampled(self._filled(np.diff(readings), notes), True, notes), notes

    def as_written(self, column: Column) -> Array:
        """All the file's values in the order of time, with NaN for what is no number."""
        cells = [column.cells[row] for row in dict.fromkeys(self.stamped.rows.tolist())]
        return parsed(cells, self.table.decimal(column))

    def rows_by_step(self) -> Array:
        """The row in which each step of the model starts."""
        stamped = self.stamped
        return np.asarray(
            stamped.rows[(np.searchsorted(stamped.starts, self.calendar[:-1], "right") - 1).clip(0)]
        )

    def _matched(self, moments: Array, edges: Array, count: int) -> tuple[Array, Array, int]:
        """The rows within some edges, and at which edge each stands."""
        stamped = self.stamped
        inside = np.flatnonzero((moments >= edges[0]) & (moments < edges[-1]))
        slots = np.searchsorted(edges, moments[inside], "right") - 1
        outside = (edges[:count] < moments[0]) | (edges[:count] > moments[-1])
        if outside.sum() > bool(self.fill):
            raise self._too_short(closing=count > len(self.edges) - 1 and outside.sum() == 1)
        hint = (
            "If the clocks change, set `time.zone`"
            if stamped.zone is None
            else "If the file is in another zone, state its `zone`"
        )
        for at in inside[edges[slots] != moments[inside]][:1]:
            problem = f"{stamped.shown(moments[at])} is off the steps of {in_words(stamped.step)}"
            raise stamped.fault(stamped.rows[at], problem, "correct the stamp")
        for at in inside[1:][np.diff(slots) == 0][: not self.duplicates]:
            problem = f"{stamped.shown(moments[at])} is there twice"
            how = "to merge such rows, state `duplicates`: `first`, `last`, `mean` or `sum`"
            raise stamped.fault(stamped.rows[at], problem, f"{how}. {hint}")
        for slot in np.setdiff1d(np.arange(count), slots)[: not self.fill]:
            at = int(np.searchsorted(moments, edges[slot]))
            problem = f"expected {stamped.shown(edges[slot])}, found {stamped.shown(moments[at])}"
            how = "to fill gaps, state `fill`: `linear`, `previous` or `zero`"
            raise stamped.fault(stamped.rows[at], problem, f"{how}. {hint}")
        return stamped.rows[inside], slots, count

    def _read(
        self, column: Column, rows: Array, slots: Array, count: int, notes: list[str]
    ) -> Array:
        numbers = self.table.numbers(column, rows, blanks=bool(self.fill))
        slots, numbers = slots[np.isfinite(numbers)], numbers[np.isfinite(numbers)]
        distinct, firsts, repeats = np.unique(slots, return_index=True, return_counts=True)
        values = np.full(count, np.nan)
        values[distinct] = numbers[firsts + (repeats - 1) * (self.duplicates == "last")]
        if merged := int((repeats > 1).sum()):
            notes.append(f"has the {self.duplicates} of the rows in {merged} of its steps")
            if self.duplicates in ("mean", "sum"):
                values[distinct] = np.add.reduceat(numbers, firsts) / (
                    repeats if self.duplicates == "mean" else 1
                )
        if not len(distinct):
            message = (
                f"{self.table.name}, column `{column.header}`: the calendar's rows are all empty"
            )
            raise Fault("data", message, hint="there is nothing to fill them from")
        return values

    def _filled(self, values: Array, notes: list[str]) -> Array:
        if not (missing := np.isnan(values)).any():
            return values
        notes.append(f"has {missing.sum()} of its steps filled in ({self.fill})")
        steps, known = np.arange(len(values)), np.flatnonzero(~missing)
        if self.fill == "zero" or not len(known):
            return np.where(missing, 0, values)
        if self.fill == "previous":
            return np.asarray(values[known[(np.searchsorted(known, steps, "right") - 1).clip(0)]])
        return np.interp(steps, known, values[known])

    def _resampled(self, values: Array, extensive: bool, notes: list[str]) -> Array:
        """An amount per step is split or summed. Anything else is held or averaged."""
        own, calendar = self.edges, self.calendar
        if np.array_equal(own, calendar):
            return values
        cuts = np.union1d(calendar, own[1:-1])
        steps, sources = (np.searchsorted(each, cuts[:-1], "right") - 1 for each in (calendar, own))
        shares = np.diff(cuts) / (np.diff(own)[sources] if extensive else np.diff(calendar)[steps])
        step = calendar[1] - calendar[0]
        verb = (("held", "averaged"), ("split", "summed"))[extensive][
            bool(self.stamped.step < step)
        ]
        notes.append(f"is {verb} from steps of {in_words(self.stamped.step)} to {in_words(step)}")
        return np.asarray(
            csr_array((shares, (steps, sources)), (len(calendar) - 1, len(values))) @ values
        )

    def _too_short(self, *, closing: bool = False) -> Fault:
        stamped, (start, *_, end) = self.stamped, map(self.stamped.shown, self.calendar[[0, -1]])
        last = stamped.starts[-1] + stamped.step
        hint = "change `start` or `span`; or state the file's `stamps = end` or `typical_year`"
        if closing:
            message = f"{self.table.name} lacks a reading at {start} or at {end}"
            return Fault(
                "data", message, hint="add it; or `fill = previous` takes the next step's use"
            )
        first = stamped.shown(stamped.starts[0])
        message = f"{self.table.name} runs from {first} to {stamped.shown(last)}"
        return Fault("data", f"{message}, but the calendar from {start} to {end}", hint=hint)

    def _irregular(self) -> Fault:
        message = (
            f"{self.table.name} has steps of {in_words(self.stamped.step)}, but lacks most of them"
        )
        return Fault("data", message, hint="give it one regular step")


def looks_cumulative(values: Array) -> bool:
    """Whether amounts in the order of time only rise, as no series of amounts does for long."""
    rises = np.diff(values[np.isfinite(values)])
    if (
        len(rises) < 3
        or (rises < 0).sum() > len(rises) // 500
        or (rises > 0).sum() < max(3, len(rises) / 10)
    ):
        return False
    is_long = len(rises) > 20 and np.ptp(rises) > 1e-6 * rises.max()
    return bool(is_long or (np.nanmin(values) > 100 * rises.max() and len(rises) > 3))
