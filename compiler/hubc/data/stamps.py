"""The time of each row of a table, from whichever columns give it."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from hubc.algebra.axes import Array
from hubc.diagnostics import Fault

from . import dates
from .dates import ANY_YEAR, DAY
from .headers import as_name
from .table import Column, Table

_PARTS = {
    "year": r"year|yr|jahr|année|anno|año",
    "month": r"month|mo|monat|mois|mese|mes",
    "day": r"day|dy|tag|jour|giorno|día|dia",
    "hour": r"hour|hr|he|hour_?(end|start|beginn)(ing)?|hour_of_day|stunde|heure|ora|hora",
    "minute": r"minutes?|min",
}
_ABOUT_TIME = re.compile(
    r"(local_?|utc_?|unix_?)?(date_?time|time_?stamp|date|time|epoch|datum|zeit(stempel)?|fecha)(_?\(?(utc|local)\)?)?"
)
_AN_END = re.compile(
    r"(^|_)(end(e|ing|time|date)?|bis|to|until|fine?|he)($|_)|(time|hour|period|interval)end"
)
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9]{2}(:[0-9]{2})?")
_FURTHEST = 230 * 365 * DAY  # from 1970
_FIRST_DAY = date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class Stamps:
    columns: Sequence[Column]  # the date's first
    wall: Array  # seconds since 1970 on the file's clock; NaN where a cell cannot be read
    offsets: Array | None = None  # of that clock from UTC; NaN where a stamp has none
    marks: str | None = None  # `start` or `end` of its step, if the file shows which
    has_year: bool = True
    notes: Sequence[str] = ()


def find_stamps(table: Table, keys: Collection[Column] = ()) -> Stamps | None:
    """`keys` are columns that are known to be something else."""
    free = [each for each in table.columns if each not in keys]
    parts = {
        part: column
        for part, names in _PARTS.items()
        for column in reversed(free)
        if re.fullmatch(names, as_name(column.name)) and _sample(column, str.isdecimal)
    }
    if (found := _dated(table, free, parts) or _from_parts(parts) or _counted(table, free)) is None:
        return None
    found = replace(found, wall=np.where(abs(found.wall) < _FURTHEST, found.wall, np.nan))
    header = as_name(" ".join(each.header for each in found.columns))
    if found.offsets is None and re.search(r"(?<![a-z])(utc|gmt)(?![a-z+]|_?[0-9])", header):
        found = replace(found, offsets=np.zeros(len(found.wall)))
    return replace(found, marks="end") if not found.marks and _AN_END.search(header) else found


def _sample(column: Column, test: object) -> bool:
    assert callable(test)
    cells = [cell for cell in column.cells[:12] if cell]
    return 2 * sum(map(bool, map(test, cells))) > len(cells)


def _dated(table: Table, free: Sequence[Column], parts: dict[str, Column]) -> Stamps | None:
    dated = [each for each in free if _sample(each, dates.is_date)]
    times = [each for each in free if _sample(each, dates.is_time)]
    if not dated:
        return None
    column = min(dated, key=lambda each: bool(_AN_END.search(as_name(each.header))))
    cells = column.cells
    if _ISO.fullmatch(cells[0]) and len(set(map(len, cells))) == 1:
        try:
            wall = np.array(cells, "datetime64[s]").astype(float)
            if (wall % DAY).any() or not (times or "hour" in parts):
                return Stamps([column], wall, marks="start" if dated[1:] else None)
        except ValueError:
            pass
    split = [dates.split_stamp(cell) or ("", "") for cell in cells]
    days, rests = zip(*split, strict=True)
    used, seconds, offsets, marks = [column], *_clocks(rests)
    if not np.nan_to_num(seconds).any() and times:
        used.append(min(times, key=lambda each: bool(_AN_END.search(as_name(each.header)))))
        seconds, offsets, marks = _clocks([cell or "?" for cell in used[1].cells])
    elif not np.nan_to_num(seconds).any() and "hour" in parts:
        used.append(parts["hour"])
        seconds, marks = _hours(parts)
    numbers, notes = _days(table, column, days, has_times=bool(np.nan_to_num(seconds).any()))
    marks = "start" if dated[1:] or times[1:] else marks
    has_year = dates.has_year(next(filter(None, days)))
    return Stamps(used, numbers * DAY + seconds, offsets, marks, has_year, notes)


def _clocks(texts: Sequence[str]) -> tuple[Array, Array | None, str | None]:
    distinct = dict.fromkeys(texts)
    ranges = dates.are_ranges(distinct)
    known = {text: dates.time_of_day(text, ranges) for text in distinct}
    rows = {
        t: (c.seconds, np.nan if c.offset is None else c.offset) if c else (np.nan, np.nan)
        for t, c in known.items()
    }
    seconds, offsets = np.array([rows[text] for text in texts]).T
    is_range = any(clock and clock.is_range for clock in known.values())
    marks = "start" if is_range else "end" if (seconds == DAY).any() and seconds.all() else None
    return seconds, None if np.isnan(offsets).all() else offsets, marks


def _days(
    table: Table, column: Column, texts: Sequence[str], *, has_times: bool
) -> tuple[Array, list[str]]:
    """Days since 1970. Whether the day or the month comes first is settled by the whole column."""
    distinct = [text for text in dict.fromkeys(texts) if text]
    readings = {
        order: {
            text: day.toordinal() - _FIRST_DAY
            for text in distinct
            if (day := dates.day_of(text, order == "day_first"))
        }
        for order in ("day_first", "month_first")
    }
    first, second = readings.values()
    orders = [str(table.settings["dates"])] if "dates" in table.settings else list(readings)
    if first != second:
        most = max(len(readings[order]) for order in orders)
        orders = [order for order in orders if len(readings[order]) == most]
        unbroken = [
            o
            for o in orders
            if 0 < most - 1 == max(readings[o].values()) - min(readings[o].values())
        ]
        if orders[1:] and has_times and len(unbroken) == 1:
            orders = unbroken
        elif orders[1:] and "." in distinct[0]:  # nobody puts the month first between points
            orders = ["day_first"]
        elif orders[1:]:
            text = next(each for each in distinct if first.get(each) != second.get(each))
            at = table.at(column, texts.index(text))
            message = f"{at}: `{text}` is ambiguous: it may have the day or the month first"
            raise Fault("data", message, hint="say which: `{ dates = day_first }` or `month_first`")
    notes = [f"The dates of {table.name} have the {orders[0].replace('_', ' ')}."] * (
        first != second
    )
    return np.array([readings[orders[0]].get(text, np.nan) for text in texts], float), notes


def _integers(column: Column) -> Array:
    return np.array(
        [int(c) if c.isdecimal() and len(c) < 15 else np.nan for c in column.cells], float
    )


def _hours(parts: dict[str, Column]) -> tuple[Array, str | None]:
    """Hours from 1 to 24 name their ends. With minutes, hour 1 is then the day's first."""
    hours = _integers(parts["hour"]) if "hour" in parts else np.zeros(1)
    minutes = _integers(parts["minute"]) if "minute" in parts else np.zeros(1)
    from_one = bool((hours == 24).any() and hours.all())
    by_minute = len(np.unique(minutes)) > 1
    seconds = 3600 * (hours - (from_one and by_minute)) + 60 * minutes * by_minute
    is_end = (minutes == 60).any() if by_minute else from_one
    return np.where(
        hours <= 24, seconds, np.nan
    ), "end" if is_end else "start" if not hours.all() else None


def _from_parts(parts: dict[str, Column]) -> Stamps | None:
    if not {"month", "day"} <= parts.keys():
        return None
    years = parts["year"].cells if "year" in parts else [str(ANY_YEAR)] * len(parts["day"].cells)
    texts = list(map("/".join, zip(parts["day"].cells, parts["month"].cells, years, strict=True)))
    known = {t: dates.day_of(t, True) if dates.is_date(t) else None for t in set(texts)}
    days = np.array([day.toordinal() - _FIRST_DAY if (day := known[t]) else np.nan for t in texts])
    seconds, marks = _hours(parts)
    columns = [parts["day"], *(column for part, column in parts.items() if part != "day")]
    return Stamps(columns, days * DAY + seconds, None, marks, "year" in parts)


def _counted(table: Table, free: Sequence[Column]) -> Stamps | None:
    """Seconds or milliseconds since 1970, a spreadsheet's days, or dates without their marks."""
    for column in (each for each in free if _ABOUT_TIME.fullmatch(as_name(each.header))):
        if _sample(column, dates.is_time):
            continue  # times of day alone: the rows are the steps
        if _sample(column, re.compile(r"(19|20)[0-9]{2}[01][0-9][0-3][0-9]([0-9]{4})?").fullmatch):
            cells = [f"{cell[:8]} {cell[8:] or '00:00'}" for cell in column.cells]
            found = find_stamps(
                replace(
                    table,
                    columns=[replace(column, cells=cells), *(c for c in free if c is not column)],
                )
            )
            return found and replace(found, columns=[column, *found.columns[1:]])
        if column.is_text or not column.cells[0][:1].isdigit():
            if any(character.isdigit() for character in column.cells[0]):
                return Stamps([column], np.full(len(column.cells), np.nan))
            continue
        numbers = table.numbers(column, np.arange(len(column.cells)), blanks=True)
        if (least := np.nanmin(numbers)) > 1e8:
            return Stamps([column], (numbers / (1000 if least > 1e11 else 1)).round(), 0 * numbers)
        if 20_000 < least < 80_000:
            return Stamps([column], ((numbers - 25569) * 1440).round() * 60)
    return None
