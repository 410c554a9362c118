"""The `time` block and the time sets: periods or a calendar, steps, weights and years."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from hubc.algebra import build
from hubc.algebra.axes import TIME_SETS, Array, Axes, Axis, joined, spread, without
from hubc.algebra.nodes import Constant
from hubc.checking.lazy import Lazy, Reported
from hubc.checking.names.modules import Module
from hubc.checking.names.options import Options
from hubc.checking.names.sets import declared_axis
from hubc.checking.values.value import Value
from hubc.diagnostics import Fault
from hubc.graph.timeline import Calendar, Timeline
from hubc.limits import LONGEST_HORIZON
from hubc.units import NUMBER, TIME, Dimension

from .billing import months_of, years_of
from .calendar import HOURS_A_YEAR, calendar_of, start_of, zone_of

KEYS = (
    *("start", "span", "zone", "step", "weight", "cyclic", "last_year"),
    *("typical_days", "keep_days", "replay", "refine"),
)


class Time:
    def __init__(self, model: Module) -> None:
        self._model, self._findings = model, model.context.findings
        self._calendar = Lazy("time", self._read_calendar)
        self._axes = Lazy("time", self._time_sets)
        self._step = Lazy("step", lambda: self._positive("step", TIME) or build.constant(1.0))
        self._weight = Lazy(
            "time.weight", lambda: self._positive("weight", NUMBER) or self._filling_a_year()
        )
        self._year_spans = Lazy("time.last_year", self._spans)

    @cached_property
    def options(self) -> Options:
        return Options("time", KEYS, self._model.settings_for("time"))

    @property
    def axes(self) -> Axes:
        return self._axes.get()

    @property
    def step(self) -> Constant:
        return self._step.get()

    @property
    def weight(self) -> Constant:
        return self._weight.get()

    @property
    def cyclic(self) -> bool:
        return self.options.flag("cyclic", True)

    @property
    def timeline(self) -> Timeline:
        return Timeline(self.axes, self.step, self.weight, self.cyclic, self._calendar.get())

    @property
    def year_spans(self) -> Constant:
        """How many years each element of `year` stands for."""
        return self._year_spans.get()

    @property
    def is_calendar_of_days(self) -> bool:
        calendar = self._calendar.get()
        return calendar is not None and bool(np.ptp(calendar.seconds) > 25 * 3600)

    @property
    def hours_a_year(self) -> Array:
        return self._hours(self.weight)

    def axis(self, name: str) -> Axis | None:
        return next((axis for axis in self.axes if axis.name == name), None)

    def clock(self) -> Constant:
        """Hours since local midnight, at each step's start."""
        if calendar := self._calendar.get():
            return self._by_step((calendar.starts - calendar.dates).astype(float) / 3600)
        return build.constant(self.elapsed().values % 24, self.elapsed().axes)

    def elapsed(self) -> Constant:
        """Hours from the start of the period's hour 0 to each step's start."""
        if (hour := self.axis("hour")) is None:
            return build.constant(0.0)
        axes = joined(self.step.axes, (hour,))
        steps = spread(self.step.values, self.step.axes, axes)
        starts = np.cumsum(steps, -1) - steps + int(hour.labels[0]) * steps[..., :1]
        return build.constant(starts.round(9), axes)

    def day(self) -> Constant:
        """The day of the period in which each step starts, counted from 0."""
        if calendar := self._calendar.get():
            return self._by_step(calendar.dates - calendar.dates[0])
        elapsed = self.elapsed()
        since = elapsed.values - elapsed.values[..., :1] if elapsed.axes else elapsed.values
        return build.constant((since + 1e-9) // 24, elapsed.axes)

    def of_date(self, name: str) -> Constant:
        dates = self._dated(name).dates
        if name == "month":
            return self._by_step(dates.astype("datetime64[M]").astype(int) % 12 + 1)
        return self._by_step((dates.astype(int) + 3) % 7 + 1)  # 1970 began on a Thursday

    def instant(self) -> Constant:
        """Hours from the start of 1970 to each step's start: in UTC, if there is a zone."""
        return self._by_step(self._dated("time.instant").seconds[:-1] / 3600)

    def months(self) -> Constant:
        """The month in which each step starts, counted from 0 and on through the years."""
        months = self._dated("time.months").starts.astype("datetime64[M]")
        return self._by_step(months - months[0])

    def days_in_month(self) -> Constant:
        months = self._dated("time.days_in_month").starts.astype("datetime64[M]")
        return self._by_step((months + 1).astype("datetime64[D]") - months.astype("datetime64[D]"))

    @cached_property
    def billing_months(self) -> Axis:
        if not self._calendar.get():
            hint = 'give one: `time { start = "2026-01-01"; span = 365 d }`'
            raise Fault("time", "a monthly amount needs a calendar", hint=hint)
        return months_of(self._dated("month"))

    @cached_property
    def billing_years(self) -> tuple[Axis, Array] | None:
        calendar = self._calendar.get()
        return years_of(calendar) if calendar else None

    @property
    def yearly_hours(self) -> Constant:
        return build.constant(self.hours_a_year, without(self.axes, ("season", "hour")))

    @property
    def has_whole_months(self) -> bool:
        calendar = self._calendar.get()
        ends = calendar.ends if calendar else ()
        return bool(ends) and all(end.timetuple()[2:6] == (1, 0, 0, 0) for end in ends)

    @property
    def has_zone(self) -> bool:
        return self.options.span("zone") is not None

    def _dated(self, name: str) -> Calendar:
        if (calendar := self._calendar.get()) is None:
            hint = 'give one: `time { start = "2026-01-01"; span = 365 d }`'
            raise Fault("time", f"`{name}` needs a calendar", hint=hint)
        return calendar

    def _by_step(self, values: Array) -> Constant:
        return build.constant(values.astype(float), without(self.axes, ("year", "season")))

    def _time_sets(self) -> Axes:
        declared = {name: declared_axis(name, self._model) for name in TIME_SETS}
        if calendar := self._calendar.get():
            declared["hour"] = Axis("hour", tuple(range(len(calendar.starts))))
        return joined(filter(None, declared.values()))

    def _positive(self, key: str, dimension: Dimension) -> Constant | None:
        def convert(value: Value) -> Constant | None:
            data = value.measured_in(dimension, f"`{key}`").finite(f"`{key}`").data(f"`{key}`")
            for axis in data.axes:
                if axis != self.axis(axis.name):
                    message = f"`{key}` cannot vary by this `{axis.name}`"
                    raise Fault("sets", message, hint="it may vary over the whole of a time set")
            if (data.values < 0).any() or not (
                data.values.all() if key == "step" else data.values.any()
            ):
                raise Fault("value", f"`{key}` must be above zero", hint="correct it")
            return data

        return self.options.value(key, None, convert)

    def _hours(self, weight: Constant) -> Array:
        hours = build.broadcast(build.multiply(self.step, weight), self.axes)
        total = build.sum_onto(hours, without(self.axes, ("season", "hour")))
        return Value(total).data("").values

    def _filling_a_year(self) -> Constant:
        """The weight that makes the steps one year."""
        years = without(self.axes, ("season", "hour"))
        weights = HOURS_A_YEAR / self._hours(build.constant(1.0))
        if calendar := self._calendar.get():
            start, end = (stamp.timetuple() for stamp in calendar.ends)
            if start[1:6] == end[1:6]:
                weights = np.full_like(weights, 1 / (end.tm_year - start.tm_year))
        if self.axes != years and (weights != 1).any():
            times = f"{weights.flat[0]:.6g} times"
            self._findings.assume(f"`time.weight` is not given: each step counts {times} a year.")
        elif not self.axes:
            self._findings.assume(
                f"The model has no steps: its flows last {HOURS_A_YEAR} h a year."
            )
        uniform = weights.min() == weights.max()
        return build.constant(weights.flat[0]) if uniform else build.constant(weights, years)

    def _spans(self) -> Constant:
        if (year := self.axis("year")) is None:
            if span := self.options.span("last_year"):
                raise self.error(
                    Fault("time", "`last_year` needs years", span, "add `set year = …`")
                )
            return build.constant(1.0)
        last = int(year.labels[-1])
        spans = np.diff([*year.labels, float(self.options.count("last_year", last, last)) + 1])
        if spans.sum() > LONGEST_HORIZON:
            message = f"these years span more than {LONGEST_HORIZON}"
            entry = self._model.own("year")
            span = self.options.span("last_year") or (
                entry.stated.statement.span if entry else None
            )
            raise self.error(Fault("too-large", message, span, "check the first and the last"))
        return build.constant(spans, (year,))

    def error(self, fault: Fault) -> Reported:
        self._findings.report(fault.diagnostic())
        return Reported()

    def _read_calendar(self) -> Calendar | None:
        spans = {key: self.options.span(key) for key in ("start", "span", "zone")}
        if not (given := [span for span in spans.values() if span]):
            return None
        if not (spans["start"] and spans["span"]):
            hint = 'write `time { start = "2026-01-01"; span = 365 d }`'
            raise self.error(Fault("time", "a calendar needs `start` and `span`", given[0], hint))
        for name in ("hour", "season"):
            if entry := self._model.own(name):
                message = f"a model with a calendar cannot declare `{name}`"
                hint = "the calendar numbers the steps itself: remove this, or `start` and `span`"
                raise self.error(Fault("time", message, entry.stated.statement.span, hint))
        zone = self.options.value("zone", None, zone_of)
        start = self.options.value("start", None, start_of)
        assert start is not None
        step = float(Value(self.step).single("on a calendar, `step`"))
        return self.options.value("span", None, lambda span: calendar_of(start, span, step, zone))
