"""Results as tidy tables: one row for each value, with its labels and its unit."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from hubc.algebra.axes import TIME_SETS, Array

from .document import Json
from .labelled import Arrays, Labelled
from .wording import flattened

if TYPE_CHECKING:
    import pandas as pd

TABLES = (
    "sizes",
    "flows",
    "variables",
    "metrics",
    "prices",
    "parts",
    "shares",
    "cash_flow",
    "bills",
)
_SPLITS = {"parts": "part", "shares": "component"}
_LAST = (*TIME_SETS, "time", "value", "unit")
_NUMBER = "%.10g"


def table(name: str, summary: Json, plan: Arrays) -> Columns | Tidy:
    if name in ("cash_flow", "bills"):
        return Columns.of_rows(list((_cash_flow if name == "cash_flow" else _bills)(summary)))
    if name not in _SPLITS:
        return Tidy(plan, name.removesuffix("s"))
    rows = []
    for metric, split in summary.get(name, {}).items():
        dims = [_heading(d, ("metric", _SPLITS[name])) for d in plan.variables[metric].dims]
        rows += [
            {"metric": metric, _SPLITS[name]: key, **dict(zip(dims, labels, strict=True))}
            | {"value": value, "unit": summary["units"][metric]}
            for key, values in split.items()
            for labels, value in flattened(values)
        ]
    return Columns.of_rows(rows)


def _cash_flow(summary: Json) -> Iterator[Json]:
    flows = {"plan": summary["cash_flow"]} if "cash_flow" in summary else {}
    flows |= {name: each["baseline"] for name, each in summary.get("appraisals", {}).items()}
    for name, flow in flows.items():
        for year, net in enumerate(flow["net"]):
            items = {item: values[year] for item, values in flow["items"].items()}
            yield {"of": name, "project_year": year, **items, "net": net, "unit": flow["unit"]}


def _bills(summary: Json) -> Iterator[Json]:
    """Without a calendar, there is one row for the year."""
    for name, plan in {"plan": summary, **summary.get("baselines", {})}.items():
        for component, bill in plan.get("bills", {}).items():
            for charge, amounts in bill["charges"].items():
                for labels, value in flattened(amounts.get("monthly", amounts["yearly"])):
                    others, month = (
                        (labels[:-1], labels[-1]) if "monthly" in amounts else (labels, None)
                    )
                    yield {
                        "of": name,
                        "component": component + f"[{', '.join(others)}]" * bool(others),
                        "charge": charge,
                        "month": month,
                        "value": value,
                        "unit": bill["unit"] + "/yr" * (month is None),
                    }


@dataclass(frozen=True)
class Columns:
    cells: Mapping[str, Sequence[Any]]

    @classmethod
    def of_rows(cls, rows: Sequence[Json]) -> Columns:
        headings = _in_order(heading for row in rows for heading in row)
        return cls({heading: [row.get(heading) for row in rows] for heading in headings})

    def to_pandas(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.cells)

    def to_csv(self) -> Iterator[str]:
        """Nothing, if it has no row."""
        if rows := list(zip(*self.cells.values(), strict=True)):
            yield from (_line(row) + "\n" for row in (self.cells, *rows))


class Tidy:
    """All arrays of one role, one below the other."""

    def __init__(self, plan: Arrays, role: str) -> None:
        self._coords = plan.coords
        self._arrays = {n: a for n, a in plan.variables.items() if a.attrs["role"] == role}
        self._fixed = ("name", "direction", "bus") if role == "flow" else ("name",)
        sets = (h for a in self._arrays.values() for dim in a.dims for h in self._labels(dim))
        self._headings = _in_order((*self._fixed, *sets, "value", "unit"))

    def to_pandas(self) -> pd.DataFrame:
        import pandas as pd

        frames = []
        for name, array in self._arrays.items():
            columns: dict[str, Any] = {
                **self._constants(name, array),
                "value": array.values.ravel(),
            }
            for dim, positions in zip(array.dims, np.indices(array.values.shape), strict=True):
                for heading, labels in self._labels(dim).items():
                    cells = labels[positions.ravel()]
                    # Whole numbers stay whole, though rows of other names leave the column empty.
                    columns[heading] = (
                        pd.array(cells, "Int64") if cells.dtype.kind == "i" else cells
                    )
            frames.append(pd.DataFrame(columns))
        found = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
        return found.reindex(columns=self._headings)

    def to_csv(self) -> Iterator[str]:
        """Nothing, if it has no row."""
        if self._arrays:
            yield _line(self._headings) + "\n"
        texts = cache(self._texts)
        for name, array in self._arrays.items():
            yield from self._series(name, array, texts)

    def _series(
        self, name: str, array: Labelled, texts: Callable[[str], list[str]]
    ) -> Iterator[str]:
        """Millions of rows take a second, since one `%` fills in all rows along the last set."""
        cells = {h: _template(x) for h, x in self._constants(name, array).items()}
        cells["value"], end = _NUMBER, f",{_line([array.attrs['units']])}\n"
        headings = [next(iter(self._labels(dim))) for dim in array.dims]
        # The text of a step holds its time too.
        dated = "hour" in array.dims and "time.start" in self._coords
        columns = [each for each in self._headings if not (dated and each == "time")]
        *outer, last = [texts(dim) for dim in array.dims] or [[""]]
        cut = columns.index(headings[-1]) if headings else 0
        for labels, values in zip(
            product(*outer), array.values.reshape(-1, len(last)), strict=True
        ):
            cells |= zip(headings, labels, strict=False)
            row = [cells.get(each, "") for each in columns]
            before, after = ",".join(row[: cut + 1]), ",".join(["", *row[cut + 1 :]]) + "\n"
            text = (before + (after + before).join(last) + after) % tuple(values.tolist())
            yield text.replace(f",nan{end}", f",{end}") if np.isnan(values).any() else text

    def _constants(self, name: str, array: Labelled) -> dict[str, str]:
        attrs = {**array.attrs, "name": name}
        return {**{key: attrs[key] for key in self._fixed}, "unit": attrs["units"]}

    def _labels(self, dim: str) -> dict[str, Array]:
        """The columns that a dimension fills."""
        starts = self._coords.get("time.start")
        taken = (*self._fixed, "time") if starts else self._fixed
        found = {_heading(dim, taken): self._coords[dim].values}
        return found | {"time": starts.values} if starts and dim == "hour" else found

    def _texts(self, dim: str) -> list[str]:
        labels, *starts = self._labels(dim).values()
        texts = [str(x) if isinstance(x, int) else _template(x) for x in labels.tolist()]
        for each in starts:
            times = np.datetime_as_string(each, "s").tolist()
            texts = [f"{x},{time.replace('T', ' ')}" for x, time in zip(texts, times, strict=True)]
        return texts


def _heading(dim: str, taken: Iterable[str]) -> str:
    return f"set.{dim}" if dim in (*taken, "value", "unit") else dim


def _in_order(headings: Iterable[str]) -> list[str]:
    return sorted(
        dict.fromkeys(headings), key=lambda each: _LAST.index(each) if each in _LAST else -1
    )


def _line(cells: Iterable[Any]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(map(_cell, cells))
    return line.getvalue().removesuffix("\r\n")


def _template(cell: str) -> str:
    return _line([cell]).replace("%", "%%")


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return _NUMBER % value
    # A spreadsheet would run a cell that starts like a formula.
    is_formula = isinstance(value, str) and re.match(r"\s*[-=+@]|[\t\r]", value)
    return f"'{value}" if is_formula else value
