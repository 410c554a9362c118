"""Alternatives from a user's table or from saved results, for `hubc decide`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from hubc.plugin import Array, Fault, Table, listed, suggestion


@dataclass(frozen=True)
class Alternatives:
    labels: Sequence[str | int]
    values: Array
    maximize: dict[str, bool]


def from_table(table: Table, maximize: dict[str, bool]) -> Alternatives:
    """The first column labels the rows, unless it is a criterion; then they count from 0."""
    if not maximize:
        names = listed((each.header for each in table.columns), 12)
        raise Fault(
            "usage", "no criteria are named", hint=f"`--minimize` or `--maximize` some of {names}"
        )
    rows, columns = np.arange(len(table.rows)), [table.column(name) for name in maximize]
    values = np.stack([table.numbers(column, rows) for column in columns], axis=1)
    first = table.columns[0]
    if first in columns:
        return Alternatives(rows.tolist(), values, maximize)
    labels = list(first.cells)
    for row, label in enumerate(labels):
        if not label or labels.index(label) != row:
            problem = f"`{label}` is there twice" if label else "the cell is empty"
            hint = "the first column names the alternatives"
            raise Fault("data", f"{table.at(first, row)}: {problem}", hint=hint)
    return Alternatives(labels, values, maximize)


def from_results(
    summary: Mapping[str, Any], name: str | None, maximize: dict[str, bool]
) -> Alternatives:
    """The points of a study that have a plan, by its own criteria unless others are named."""
    studies = {n: each for n, each in summary["studies"].items() if each.get("points")}
    several = [n for n, each in studies.items() if each["points"][1:]] or list(studies)
    if name is None and len(several) != 1:
        hint = (
            f"choose with `--study`: {listed(several, 12)}" if several else "run a front or a sweep"
        )
        raise Fault("usage", f"these results have {len(several)} studies with points", hint=hint)
    if (name := name or several[0]) not in studies:
        raise Fault(
            "usage", f"no study `{name}` has points", hint=suggestion(name, studies, "studies")
        )
    study = studies[name]
    points = {n: point for n, point in enumerate(study["points"]) if "audit" in point}
    maximize = maximize or {
        key: sense == "maximize" for key, sense in study.get("criteria", {}).items()
    }
    if not maximize or not points:
        hint = f"`--minimize` or `--maximize` some of {listed(study['units'], 12)}"
        raise Fault("usage", f"`{name}` has no criteria of its own, or no plans", hint=hint)
    shown = {heading.rpartition(" [")[0]: column for heading, column in study["table"].items()}

    def value(number: int, key: str) -> float:
        found = points[number]["metrics"].get(key)
        if key in shown and len(shown[key]) == len(study["points"]):
            found = shown[key][number]
        if not isinstance(found, int | float):
            hint = suggestion(key, {*study["units"], *filter(None, shown)} - {key}, "criteria")
            raise Fault(
                "unknown-name", f"point {number} has no single number for `{key}`", hint=hint
            )
        return found

    return Alternatives(
        list(points), np.array([[value(n, k) for k in maximize] for n in points]), maximize
    )


def judgements(table: Table, names: Sequence[str]) -> list[list[float]]:
    """A pairwise matrix, whose rows and columns are found by the criteria's names."""
    heads = [cell.casefold() for cell in table.columns[0].cells]
    for name in names:
        if heads.count(name.casefold()) != 1:
            hint = "its first column and its header both name the criteria"
            raise Fault("data", f"{table.name} needs one row for `{name}`", hint=hint)

    def number(row: int, name: str) -> float:
        cell = (column := table.column(name)).cells[row]
        try:
            if "/" in cell:
                return float(Fraction(cell.replace(" ", "")))
            return float(table.numbers(column, np.array([row]))[0]) if cell else np.nan
        except (ValueError, ZeroDivisionError):
            hint = "write a number, or a fraction such as 1/3"
            raise Fault(
                "data", f"{table.at(column, row)}: `{cell}` is not a number", hint=hint
            ) from None

    return [[number(heads.index(row.casefold()), column) for column in names] for row in names]
