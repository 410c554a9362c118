"""What a kind of study gives for its section of the report: paragraphs, and these."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Trace:
    """If `points` has the number of a study's point for each value, a click shows that design."""

    name: str
    x: Sequence[float | str | None]
    y: Sequence[float | None]
    style: Literal["line", "curve", "points", "marks", "bars"] = "line"
    points: Sequence[int] = ()


@dataclass(frozen=True)
class Chart:
    """The titles of its axes include their units."""

    title: str
    x_title: str
    y_title: str
    traces: Sequence[Trace]
