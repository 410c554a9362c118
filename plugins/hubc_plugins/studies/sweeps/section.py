"""Sweeps and comparisons in the report."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from hubc.plugin import Chart, Trace, figure

_MOST_CHARTS = 4


def section(name: str, summary: Mapping[str, Any]) -> Iterator[Chart | str]:
    study = summary["studies"][name]
    table, points, cases = study["table"], study.get("points", ()), study.get("cases", ())
    labels = list(dict.fromkeys(key for point in points for key in point["labels"]))
    varied = list(cases[0]["labels"]) if cases else labels
    values = [key for key in table if key not in (*labels, "point", "status", "gap")]
    if not values:
        return
    if len(study["criteria"]) > 1 and any("criteria" in case for case in cases):
        traces = _traces(
            table, varied, values[1], values[0], "points" if len(study["criteria"]) > 2 else "line"
        )
        yield Chart(f"The front of each {' and '.join(varied)}", values[1], values[0], traces)
        return
    along, others = varied[0], [*varied[1:], *["best"] * ("best" in labels)]
    style = (
        "bars"
        if any(not isinstance(x, int | float) or isinstance(x, bool) for x in table[along])
        else "line"
    )
    changing = [key for key in values if len({figure(x) for x in table[key]}) > 1] or values[:1]
    for key in changing[:_MOST_CHARTS]:
        traces = _traces(table, others, along, key, style)
        yield Chart(f"{key.rpartition(' [')[0]} by {along.split(' [')[0]}", along, key, traces)


def _traces(
    table: Mapping[str, Any], apart: Sequence[str], x: str, y: str, style: Any
) -> list[Trace]:
    groups: dict[str, list[int]] = {}
    for row in (n for n, value in enumerate(table[y]) if value is not None):
        name = ", ".join(
            f"{key}: {figure(table[key][row])}".removeprefix("scenario: ") for key in apart
        )
        groups.setdefault(name or y, []).append(row)
    place = [str(each) for each in table[x]] if style == "bars" else table[x]
    return [
        Trace(name, [place[n] for n in rows], [table[y][n] for n in rows], style, rows)
        for name, rows in groups.items()
    ]
