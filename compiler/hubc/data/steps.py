"""The stamped rows of one series, as steps in the order of time."""

from __future__ import annotations

from datetime import UTC, tzinfo

import numpy as np

from hubc.algebra.axes import Array
from hubc.diagnostics import Fault
from hubc.graph.timeline import Calendar

from . import clocks
from .dates import DAY
from .numbers import MISSING
from .stamps import Stamps
from .table import Table


class StampedSteps:
    """`starts` are in UTC if there is a `zone`, and else on the file's own clock."""

    def __init__(self, table: Table, stamps: Stamps, rows: Array, calendar: Calendar | None):
        self.table, self.stamps, self.notes = table, stamps, list(stamps.notes)
        if len(bad := rows[np.isnan(stamps.wall[rows])]):
            text = " ".join(column.cells[bad[0]] for column in stamps.columns).strip()
            problem = f"`{text}` is not a date and time" if text else "the cell is empty"
            raise self.fault(
                bad[0], problem, "write it like the others, or like `2017-01-31 13:00`"
            )
        if (np.diff(stamps.wall[rows]) < 0).sum() > len(rows) / 2 - 1 >= 0 and stamps.wall[
            rows[0]
        ] > stamps.wall[rows[-1]]:
            rows = rows[::-1]
        self.rows, wall = rows, stamps.wall[rows]
        ends = None if calendar is None else calendar.local[[0, 1, -1]].astype(float)
        inside = wall if ends is None else wall[(wall >= ends[0]) & (wall <= ends[2])]
        step = clocks.usual_step(inside if len(inside) > 2 else wall)
        self.step = step or (3600 if ends is None else int(ends[1] - ends[0]))
        self.marks_end = self._marks_end(wall, None if ends is None else ends[0])
        self.zone, own = self._zones(calendar)
        self.is_typical = bool(table.settings.get("typical_year", not stamps.has_year))
        if self.is_typical:
            years = (
                range(2001, 2002)
                if calendar is None
                else range(calendar.ends[0].year - 1, calendar.ends[1].year + 2)
            )
            wall = self._laid_on(wall - self.step * self.marks_end, years, calendar)
        self.wall, self._own = wall, own
        starts = self._starts(wall, own, shift=self.marks_end and not self.is_typical)
        order = np.argsort(starts, kind="stable")[: np.isfinite(starts).sum()]
        self.starts, self.rows, self.wall = starts[order], self.rows[order], wall[order]

    def edges(self, first: float, last: float) -> Array:
        """The file's own steps, continued as far as need be to cover a stretch of time."""
        near = max(int(np.searchsorted(self.starts, first, "right")) - 1, 0)
        origin, step = self.starts[near], self.step
        if not self._is_in_days:
            counts = np.floor((first - origin) / step), np.ceil((last - origin) / step)
            return np.asarray(origin + step * np.arange(counts[0], counts[1] + 1))
        # Days and months have the lengths that the local calendar gives them.
        reach = int(max(abs(first - origin), abs(last - origin)) // step * 1.2) + 3
        walls = self._stepped(self.wall[near : near + 1], np.arange(-reach, reach + 1))
        edges = clocks.localized(walls, self._own, skipped="shift_forward")
        return edges[np.searchsorted(edges, first, "right") - 1 : np.searchsorted(edges, last) + 1]

    def shown(self, second: float) -> str:
        return clocks.shown(second, self.zone)

    def fault(self, row: int, problem: str, hint: str) -> Fault:
        return Fault("data", f"{self.table.at(self.stamps.columns[0], row)}: {problem}", hint=hint)

    @property
    def _is_in_days(self) -> bool:
        return self.step % DAY == 0 and self.stamps.offsets is None

    def _stepped(self, wall: Array, counts: Array | int) -> Array:
        moments = wall.astype(np.int64).astype("datetime64[s]")
        months = moments.astype("datetime64[M]")
        if self.step < 28 * DAY or (moments - months >= np.timedelta64(1, "D")).any():
            return np.asarray(wall + counts * self.step)
        later = months + counts * round(self.step / DAY / 30.44) + (moments - months)
        return np.asarray(later.astype("datetime64[s]").astype(float))

    def _marks_end(self, wall: Array, calendar_start: float | None) -> bool:
        marks = self.table.settings.get("stamps") or self.stamps.marks
        if (
            not marks
            and self.step < DAY
            and self.stamps.offsets is None
            and calendar_start != wall.min()
        ):
            # From one step past midnight to midnight: whole days, if the stamps are ends.
            marks = "end" if (wall.min() % DAY, wall.max() % DAY) == (self.step, 0) else None
        if marks == "end" and "stamps" not in self.table.settings:
            self.notes.append(f"The stamps of {self.table.name} mark the ends of their steps.")
        return marks == "end"

    def _zones(self, calendar: Calendar | None) -> tuple[tzinfo | None, tzinfo | None]:
        """That of the result, and that of stamps without an offset."""
        name, stated, offsets = (
            self.table.name,
            self.table.settings.get("zone"),
            self.stamps.offsets,
        )
        home = None if calendar is None else calendar.zone
        own = clocks.zone_named(str(stated), home) if stated else home
        if offsets is not None and len(bare := self.rows[np.isnan(offsets[self.rows])]):
            raise self.fault(bare[0], "this stamp has no offset, and others have", "give it one")
        shifts = own and own.utcoffset(None) is None
        changes = np.ptp(offsets[self.rows]) > 0 if offsets is not None else shifts
        if calendar is None and changes:
            return own or UTC, own
        if home is None and changes:
            hint = 'give the calendar its zone: `time { zone = "Europe/Berlin" }`'
            raise Fault(
                "data", f"the clock of {name} changes, and the calendar's does not", hint=hint
            )
        if home is None and (
            stated == "UTC" or (offsets is not None and not offsets[self.rows[0]])
        ):
            self.notes.append(f"{name} is in UTC, and so is the calendar, which has no `zone`.")
        return home, own if home else None

    def _laid_on(self, wall: Array, years: range, calendar: Calendar | None) -> Array:
        # Only where a typical year is meant: in a table that merely lacks years, a gap is a gap.
        is_meant = bool(self.table.settings.get("typical_year"))
        times, positions = clocks.on_years(wall, years, with_leap_day=is_meant)
        self.rows = self.rows[positions]
        if calendar is not None:
            leaps = is_meant and any(
                (d.month, d.day) == (2, 29) for d in np.unique(calendar.dates).tolist()
            )
            again = ", with 28 February for any 29th that it lacks" * bool(leaps)
            self.notes.append(
                f"{self.table.name} is laid on the calendar as a typical year{again}."
            )
        return times

    def _starts(self, wall: Array, own: tzinfo | None, *, shift: bool) -> Array:
        if self._is_in_days:
            wall[:] = self._stepped(wall, -1) if shift else wall
            return clocks.localized(wall, own, skipped="shift_forward")
        if self.stamps.offsets is not None:
            return np.asarray(
                wall - self.stamps.offsets[self.rows] * bool(self.zone) - self.step * shift
            )
        starts = clocks.starts_of(wall, self.step, own) if shift else clocks.localized(wall, own)
        others = (
            [
                each
                for each in self.table.columns
                if each not in self.stamps.columns and not each.is_text
            ]
            if np.isnan(starts).any()
            else []
        )
        for at in np.flatnonzero(np.isnan(starts)):
            # Some files keep a row for the hour that does not exist, and leave it empty.
            if any(each.cells[self.rows[at]].casefold() not in MISSING for each in others):
                problem = f"the clocks in {own} skip {clocks.shown(wall[at], None)}"
                hint = 'if the file has no summer time, give its `{ zone = standard }`, or `"UTC"`'
                raise self.fault(self.rows[at], problem, hint)
        return starts
