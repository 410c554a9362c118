"""A table as a reader delivers it: text, with the row numbers that the user sees."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hubc.algebra.axes import Array
from hubc.diagnostics import Fault, listed, suggestion
from hubc.units import known_unit

from .headers import as_name, name_and_unit, plain
from .numbers import LOOKS_NUMERIC, MISSING, evidence, parsed


@dataclass(frozen=True, eq=False)
class Column:
    header: str
    cells: Sequence[str]
    unit: str | None = None  # where the file gives it apart from the header
    alias: str | None = None  # another name for it
    origins: Sequence[str] = ()  # for each cell, the header that it stood under, if not this one

    @cached_property
    def _name_and_unit(self) -> tuple[str, str | None]:
        return name_and_unit(self.header)

    @property
    def name(self) -> str:
        return self._name_and_unit[0]

    @property
    def unit_text(self) -> str | None:
        return self.unit or self._name_and_unit[1]

    @cached_property
    def is_text(self) -> bool:
        """Whether it holds labels. A stray word among numbers is a gap instead."""
        return self.unit_text is None and not any(map(LOOKS_NUMERIC.fullmatch, set(self.cells)))


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    columns: Sequence[Column]
    rows: Sequence[int]
    facts: Mapping[str, str] = field(default_factory=dict)  # such as its format and encoding
    notes: Sequence[str] = ()  # what was assumed or left out, as sentences
    settings: Mapping[str, str | bool] = field(
        default_factory=dict
    )  # options that its format settles
    usual_decimal: str | None = "."  # taken where no cell shows which it is; None to ask

    def column(self, name: str) -> Column:
        """By its header, or by that without the unit; failing both, without case and spaces."""
        stem, unit = name_and_unit(name)
        tests: list[Callable[[Column], bool]] = [
            lambda each: name in (each.header, each.alias),
            lambda each: each.name == name,
            lambda each: plain(each.header) == plain(name),
            lambda each: as_name(name) in map(as_name, (each.header, each.name, each.alias or "")),
            lambda each: as_name(each.name) == as_name(stem) and _alike(each.unit_text, unit),
        ]
        found = next((some for test in tests if (some := list(filter(test, self.columns)))), [])
        if len(found) > 1:
            headers = listed(each.header for each in found)
            hint = "name one by its whole header, or rename them in the file"
            raise Fault("data", f"`{name}` could be {headers} in {self.name}", hint=hint)
        if not found:
            hint = suggestion(name, (each.alias or each.header for each in self.columns), "columns")
            hint += "; if the header is misread, state `header_row` or `encoding`" * bool(
                self.notes
            )
            raise Fault("unknown-name", f"{self.name} has no column `{name}`", hint=hint)
        return found[0]

    def numbers(self, column: Column, rows: Array, *, blanks: bool = False) -> Array:
        """The numbers in the given rows, counted from 0. With `blanks`, a missing one is NaN."""
        cells = [column.cells[row] for row in rows.ravel().tolist()]
        values = parsed(cells, self.decimal(column))
        unread = np.flatnonzero(~np.isfinite(values)).tolist()
        if bad := [n for n in unread if not (blanks and cells[n].casefold() in MISSING)]:
            first = min(bad, key=lambda n: rows.flat[n])
            problem = f"`{cells[first]}` is not a number" if cells[first] else "the cell is empty"
            more = f" (and {len(bad) - 1} more rows)" if len(bad) > 1 else ""
            hint = "correct it; numbers with a decimal " + (
                "point" if self.decimal(column) == "." else "comma"
            )
            hint += " are expected"
            if cells[first].casefold() in MISSING:
                hint = "nothing is filled in silently; in a stamped series, `fill = linear` does it"
            raise Fault("data", f"{self.at(column, rows.flat[first])}: {problem}{more}", hint=hint)
        return values.reshape(rows.shape)

    def decimal(self, column: Column) -> str:
        """The decimal mark: as stated, or as the column shows it, or else as the others do."""
        if stated := self.settings.get("decimal"):
            return str(stated)
        if column not in self._decimals:
            marks, either = evidence(column.cells)
            if either:
                marks = list({m for each in self.columns for m in evidence(each.cells)[0]})
                if not marks and self.usual_decimal and self.usual_decimal in either:
                    marks = [self.usual_decimal]
                if len(marks) != 1:
                    at = f"{self.name}, column `{column.header}`"
                    message = f"{at}: `{either}` is ambiguous: it may have decimals or thousands"
                    raise Fault(
                        "data",
                        message,
                        hint='say which mark is decimal: `{ decimal = "," }` or `"."`',
                    )
            self._decimals[column] = marks[0] if marks else "."
        return self._decimals[column]

    @cached_property
    def _decimals(self) -> dict[Column, str]:
        return {}

    def at(self, column: Column, row: int) -> str:
        header = column.origins[row] if column.origins else column.header
        return f"{self.name}, column `{header}`, row {self.rows[row]}"


def _alike(first: str | None, second: str | None) -> bool:
    units = [known_unit(text) if text else None for text in (first, second)]
    return bool(units[0] and units[1] and units[0].dimension == units[1].dimension)
