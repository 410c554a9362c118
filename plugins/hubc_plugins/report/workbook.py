"""The results as an Excel workbook. Text stays text, whatever it starts with."""

import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

import pandas as pd
import xlsxwriter

from hubc.plugin import Results, Section, flattened

from . import answer

_MOST_ROWS = 1_048_575
Sheet = tuple[str, Sequence[str], Iterable[Sequence[Any]]]


def workbook(results: Results, _sections: Mapping[str, Section]) -> bytes:
    file = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(file, options | {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        bold, taken = book.add_format({"bold": True}), {"history"}
        for name, headings, rows in _sheets(results):
            rows = list(rows)
            for first in range(0, len(rows), _MOST_ROWS):
                sheet = book.add_worksheet(_distinct(name, taken))
                sheet.freeze_panes(1, 0)
                for column, heading in enumerate(headings):
                    sheet.write_string(0, column, heading, bold)
                    sheet.set_column(column, column, min(max(len(heading) + 2, 18), 40))
                for number, row in enumerate(rows[first : first + _MOST_ROWS], 1):
                    for column, value in enumerate(row):
                        _write(sheet, number, column, value)
    return file.getvalue()


def _write(sheet: Any, row: int, column: int, value: Any) -> None:
    if isinstance(value, str):
        sheet.write_string(row, column, value)
    elif not pd.isna(value) and (isinstance(value, datetime) or math.isfinite(value)):
        sheet.write(row, column, value)


def _sheets(results: Results) -> Iterator[Sheet]:
    summary, shown = results.summary, answer.featured(results)
    facts = [
        ("status", summary["status"]),
        ("scenario", summary.get("scenario")),
        ("made", results.provenance["created"]),
    ]
    facts += (
        [("plan", shown.source), *(card[:2] for card in answer.cards(summary, shown))]
        if shown
        else []
    )
    facts += (
        ("note", each)
        for each in (*answer.assurance(summary, shown), *summary.get("assumptions", ()))
    )
    yield "summary", ("item", "value"), facts
    if shown:
        own = Results({**shown.plan, "units": shown.units}, shown.data, {}, results.provenance)
        accounts = "parts", "shares", "cash_flow", "bills"
        for name in ("sizes", "metrics", *accounts, "flows", "variables", "prices"):
            table = _side_by_side(own.table(name))
            yield name, list(map(str, table.columns)), table.itertuples(index=False)
    for name, study in summary["studies"].items():
        yield name, list(study["table"]), zip(*study["table"].values(), strict=True)
        units = study.get("size_units", summary["size_units"])
        yield (
            f"{name} sizes",
            ("point", "component", "labels", "size", "unit"),
            (
                (number, component, ", ".join(labels), value, units[component])
                for number, point in enumerate(study.get("points", ()))
                for component, values in point["sizes"].items()
                for labels, value in flattened(values)
            ),
        )


def _side_by_side(table: pd.DataFrame) -> pd.DataFrame:
    """Series get a column each, as one would chart them."""
    if "hour" not in table or "name" not in table or table["hour"].isna().any():
        return table
    steps = [each for each in ("year", "season", "hour", "time") if each in table]
    sets = table.columns.drop(
        [*steps, "name", "direction", "bus", "value", "unit"], errors="ignore"
    )
    labels = (
        table[list(sets)].astype("string").fillna("").agg(" ".join, axis=1) if len(sets) else ""
    )
    named = table.assign(
        series=(table["name"] + " " + labels).str.strip() + " [" + table["unit"] + "]"
    )
    if named["series"].nunique() > 16_000:
        return table
    return named.pivot_table("value", steps, "series", sort=False).reset_index()


def _distinct(name: str, taken: set[str]) -> str:
    name = base = re.sub(r"\W", " ", name)[:27]
    while name.lower() in taken:
        name = f"{base} {len(taken)}"
    taken.add(name.lower())
    return name
