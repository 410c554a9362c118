"""What `hubc data` says: all that was understood of a table, with no model."""

from __future__ import annotations

from typing import Any

import numpy as np

from hubc.algebra.axes import Array
from hubc.diagnostics import Diagnostic, Fault, warning
from hubc.units import POWER, is_amount, known_unit

from .clocks import in_words
from .numbers import parsed
from .series import looks_cumulative
from .stamps import find_stamps
from .steps import StampedSteps
from .table import Column, Table

_MOST_LISTED = 10


def overview(table: Table) -> tuple[dict[str, Any], list[Diagnostic]]:
    """What would be an error in a model is a warning here, so that the rest can still be seen."""
    problems: list[Fault] = []
    times: tuple[Column, ...] = ()
    stamped, tracks = None, []
    try:
        if stamps := find_stamps(table):
            times = tuple(stamps.columns)
            tracks = [
                StampedSteps(table, stamps, rows, None)
                for rows in _series(table, stamps.wall, times)
            ]
            stamped = tracks[0]
    except Fault as fault:
        problems.append(fault)
    found = {
        "file": table.name,
        **{key: value for key, value in table.facts.items() if key != "sha256"},
        "rows": len(set(table.rows)),
        "time": _time(tracks) if stamped else None,
        "columns": [
            _column(table, each, stamped, problems) for each in table.columns if each not in times
        ],
        "assumptions": [*table.notes, *(stamped.notes if stamped else ())],
    }
    return found, [warning(each.code, each.message, None, each.hint or "") for each in problems]


def _series(table: Table, wall: Array, times: tuple[Column, ...]) -> list[Array]:
    """If most stamps recur, a column of labels may tell several series apart."""
    repeats = len(wall) / len(np.unique(wall))
    for column in (c for c in table.columns if repeats >= 1.5 and c not in times):
        labels, groups = np.unique(np.array(column.cells), return_inverse=True)
        if len(labels) == round(repeats):
            return [np.flatnonzero(groups == number) for number in range(len(labels))]
    return [np.arange(len(wall))]


def _time(tracks: list[StampedSteps]) -> dict[str, Any]:
    stamped = tracks[0]
    gaps, twice = list[dict[str, Any]](), list[dict[str, Any]]()
    for each in tracks:
        rises, rows = np.diff(each.starts), np.array(each.table.rows)[each.rows[1:]]
        for at in np.flatnonzero(rises > 1.5 * each.step):
            start = each.shown(each.starts[at] + each.step)
            gaps.append(
                {
                    "start": start,
                    "steps": round(rises[at] / each.step) - 1,
                    "before_row": int(rows[at]),
                }
            )
        twice += (
            {"start": each.shown(each.starts[at]), "row": int(rows[at])}
            for at in np.flatnonzero(rises == 0)
        )
    last = stamped.starts[-1]
    return {
        "columns": [column.header for column in stamped.stamps.columns],
        "series": len(tracks),
        "step": in_words(stamped.step),
        "step_seconds": stamped.step,
        "start": stamped.shown(stamped.starts[0]),
        "end": stamped.shown(stamped.edges(last, last + 1)[-1]),
        "stamps": "end" if stamped.marks_end else "start",
        "zone": stamped.table.settings.get("zone") or (stamped.zone and str(stamped.zone)),
        "typical_year": stamped.is_typical,
        "missing_steps": sum(each["steps"] for each in gaps),
        "gaps": gaps[:_MOST_LISTED],
        "duplicate_rows": len(twice),
        "duplicates": twice[:_MOST_LISTED],
    }


def _column(
    table: Table, column: Column, stamped: StampedSteps | None, problems: list[Fault]
) -> dict[str, Any]:
    found: dict[str, Any] = {
        "header": column.header,
        "name": column.alias or column.name,
        "unit": column.unit_text,
    }
    if column.is_text:
        return found | {"kind": "labels", "distinct": len(set(column.cells))}
    try:
        values = parsed(column.cells, decimal := table.decimal(column))
    except Fault as fault:
        problems.append(fault)
        return found | {"kind": "ambiguous"}
    known, unit = values[np.isfinite(values)], known_unit(column.unit_text or "1")
    found |= {"kind": "numbers", "decimal": decimal, "missing": len(values) - len(known)}
    if not len(known):
        return found
    with np.errstate(all="ignore"):
        figures = {
            "least": known.min(),
            "mean": known.mean(),
            "most": known.max(),
            "sum": known.sum(),
        }
        if stamped and unit and unit.dimension == POWER:
            figures["energy_kWh"] = known.sum() * unit.scale * stamped.step / 3600
        if (
            stamped
            and unit
            and (is_amount(unit.dimension) or not unit.text)
            and looks_cumulative(values[stamped.rows])
        ):
            found["kind"], figures["rise"] = "readings", np.ptp(known)
    return found | {key: float(x) if np.isfinite(x) else None for key, x in figures.items()}
