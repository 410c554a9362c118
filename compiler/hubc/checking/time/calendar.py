"""A calendar from `start`, `span`, `step` and `zone`. Only a zone needs pandas, a slow import."""

from calendar import monthrange
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from hubc.checking.values.value import Value
from hubc.data.clocks import localized, on_the_clock
from hubc.diagnostics import Fault, suggestion
from hubc.graph.timeline import Calendar
from hubc.limits import SET_LABELS
from hubc.units import TIME, YEAR

HOURS_A_YEAR = 8760


def zone_of(value: Value) -> ZoneInfo | None:
    zone = str(value.expecting("text", "`zone`").single("`zone`"))
    if zone not in available_timezones():
        hint = suggestion(zone, sorted(available_timezones()), "zones")
        raise Fault("time", f"`{zone}` is not a time zone", hint=hint)
    return ZoneInfo(zone)


def start_of(value: Value) -> datetime | None:
    text = str(value.expecting("text", "`start`").single("`start`"))
    try:
        start: datetime | None = datetime.fromisoformat(text)
    except ValueError:
        import pandas as pd  # which also reads "2026-1-31" and "2026"

        stamp = pd.to_datetime(text, format="ISO8601", errors="coerce")
        start = None if pd.isna(stamp) else stamp.to_pydatetime()
    if not start or start.tzinfo or not 1700 < start.year < 2200:
        hint = 'write "2026-01-31" or "2026-01-31 06:00", and give a zone with `zone`'
        raise Fault("time", f"`{text}` is not a local date and time", hint=hint)
    return start


def calendar_of(
    start: datetime, span: Value, step: float, zone: ZoneInfo | None
) -> Calendar | None:
    in_years = span.dimension == YEAR
    length = float((span if in_years else span.measured_in(TIME, "`span`")).single("`span`"))
    hours = length * HOURS_A_YEAR if in_years else length
    if not 0 < hours < 200 * HOURS_A_YEAR or (in_years and length % 1):
        message = "`span` must be above zero and below 200 years"
        raise Fault("time", message, hint="give it in `h`, `d` or whole `yr`")
    if hours / step > SET_LABELS or not 1 / 3600 <= step <= hours:
        message = f"this calendar would have {hours / step:,.6g} steps"
        raise Fault("too-large", message, hint=f"it may have 1 to {SET_LABELS:,}, of 1 s or more")
    duration = round(hours * 3600)
    later = years_on(start, int(length)) if in_years else start + timedelta(seconds=duration)
    first, end = (
        localized(np.array([each], "datetime64[s]").astype(float), zone, skipped="shift_forward")[0]
        for each in (start, later)
    )
    if span.unit.text in ("h", "min", "s"):  # days are local days, but hours are just hours
        end = first + duration
    seconds = round(step * 3600)
    if (end - first) % seconds or abs(seconds - step * 3600) > 1e-6:
        message = f"`span` is not a whole number of steps of {step:g} h"
        raise Fault("time", message, hint="change `span` or `step`")
    edges = np.arange(first, end + 1, seconds, dtype=float)
    return Calendar(edges, on_the_clock(edges, zone), zone)


def years_on(start: datetime, count: int) -> datetime:
    year = start.year + count
    return start.replace(year=year, day=min(start.day, monthrange(year, start.month)[1]))
