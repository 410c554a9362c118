"""The parts of a page: paragraphs, tables, and figures in the form that plotly.js takes."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np

from hubc.plugin import Array, Chart, Trace, figure

from .colours import PALETTE

Json = dict[str, Any]
_MOST_ROWS = 300
_MARKS = ("star", "diamond", "square", "triangle-up", "hexagon", "cross")


@dataclass(frozen=True)
class Grid:
    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    is_folded: bool = False

    @classmethod
    def of_columns(
        cls, caption: str, columns: Mapping[str, Sequence[Any]], *, is_folded: bool = False
    ) -> "Grid":
        return cls(caption, list(columns), list(zip(*columns.values(), strict=True)), is_folded)

    @property
    def shown(self) -> list[list[str]]:
        return [list(map(figure, row)) for row in self.rows[:_MOST_ROWS]]

    @property
    def is_numeric(self) -> list[bool]:
        return [
            not any(isinstance(row[n], str) for row in self.rows) for n in range(len(self.headings))
        ]


@dataclass(frozen=True)
class Figure:
    """It shows one of its views at a time."""

    title: str
    views: Sequence[Json]
    designs: Mapping[int, Json] = field(default_factory=dict)  # what a click on a point shows
    first_design: int | None = None


def view(label: str, data: Iterable[Json], x_title: str, y_title: str, **layout: Any) -> Json:
    for axis, title in (("xaxis", x_title), ("yaxis", y_title)):
        layout[axis] = {"title": {"text": inert(title)}, **layout.get(axis, {})}
    return {"label": label, "data": list(data), "layout": layout}


def inert(text: object) -> str:
    """plotly.js would take tags in a label for markup."""
    return escape(str(text), quote=False)


def rounded(values: Array) -> list[float]:
    """To five digits of the largest, which keeps the page small."""
    values = np.where(np.isfinite(values), values, 0)
    digits = 4 - math.floor(math.log10(abs(values).max(initial=0) or 1))
    found: list[float] = (values.round(min(max(digits, 0), 9)) + 0.0).tolist()
    return found


def of_chart(chart: Chart) -> Json:
    data = [
        _trace(each, PALETTE[n % len(PALETTE)], _MARKS[n % len(_MARKS)])
        for n, each in enumerate(chart.traces)
    ]
    is_named = any(isinstance(x, str) for each in chart.traces for x in each.x)
    axis = {"type": "category"} if is_named else {}
    return view("", data, chart.x_title, chart.y_title, xaxis=axis, showlegend=len(data) > 1)


def _trace(trace: Trace, colour: str, symbol: str) -> Json:
    styles: dict[str, Json] = {
        "line": {"mode": "lines+markers", "marker": {"size": 8}},
        "curve": {
            "mode": "lines",
            "line": {"dash": "dot", "width": 1.5, "color": "#8893a0"},
            "hoverinfo": "skip",
        },
        "points": {"mode": "markers", "marker": {"size": 7}},
        "marks": {
            "mode": "markers",
            "marker": {"size": 17, "symbol": f"{symbol}-open", "line": {"width": 2.5}},
        },
        "bars": {"type": "bar", "marker": {}},
    }
    style = styles[trace.style]
    return {
        **style,
        "marker": {**style.get("marker", {}), "color": colour},
        "name": inert(trace.name),
        "x": [inert(x) if isinstance(x, str) else x for x in trace.x],
        "y": list(trace.y),
        **(
            {"customdata": list(trace.points), "text": [f"point {n}" for n in trace.points]}
            if trace.points
            else {}
        ),
        **({"textposition": "none"} if trace.style == "bars" else {}),
    }
