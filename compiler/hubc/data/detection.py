"""Finding the table in rows of text: its header, a row of units, and what is above and below."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from hubc import limits
from hubc.diagnostics import Fault

from .dates import is_date, is_time
from .headers import name_and_unit, plain, unit_in
from .numbers import LOOKS_NUMERIC, MISSING
from .table import Column, Table

Row = tuple[int, Sequence[str]]

_TOTALS = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|totale|totaal|somme|average|mean)\b.{0,12}"
)
_WITH_UNIT = re.compile(rf"([$€£]?)\s?({LOOKS_NUMERIC.pattern})(?P<after>[^\d\s.,:]\S{{0,11}})?")
_SAMPLE = 400


def table_of(rows: Sequence[Row], name: str, header_row: int | None = None) -> Table:
    """Each row has its number as the user sees it, and its cells without surrounding spaces."""
    filled = [row for row in rows if any(row[1])]
    if not filled:
        raise Fault("data", f"{name} has no rows", hint="it needs a header, and values below it")
    sample = filled[len(filled) // 2 :][:_SAMPLE] if len(filled) > _SAMPLE else filled
    shape = _Shape([cells for _, cells in sample])
    top = shape.header(filled) if header_row is None else _stated(filled, header_row, name)
    headers = list(filled[top][1]) if top >= 0 else []
    start, end = top + 1, len(filled)
    units = filled[start][1] if start < end and headers and _is_unit_row(filled[start][1]) else ()
    start += bool(units)
    while end > start and shape.is_footer(filled[end - 1][1]):
        end -= 1
    if start >= end:
        raise Fault("data", f"{name} has no rows", hint="it needs a header, and values below it")
    body = [row for row in filled[start:end] if row[1] != headers]
    if shape.width == 1:  # there, an empty line may be a gap, which must not close silently
        body = [
            row
            for row in rows
            if filled[max(start - 1, 0)][0] - (top < 0) < row[0] <= filled[end - 1][0]
        ]
    width = _checked_width(headers, body, name, is_column=shape.width == 1)
    limits.within(width * len(body), limits.CELLS, "this table has {} cells")
    cells = list(zip_longest(*(row for _, row in body), fillvalue=""))
    columns = [
        _column(
            header or ("value" if width == 1 else f"column{n + 1}"), unit, found or [""] * len(body)
        )
        for n, (header, unit, found) in enumerate(zip_longest(headers, units, cells, fillvalue=""))
        if header or any(found)
    ]
    notes = [f"In {name}, the header is row {filled[top][0]}."] if top > 0 else []
    notes += [f"In {name}, the rows from {filled[end][0]} on are a footer."] if filled[end:] else []
    return Table(name, columns, [number for number, _ in body], notes=notes)


class _Shape:
    """What the rows of the body look like."""

    def __init__(self, rows: Sequence[Sequence[str]]) -> None:
        valued = [row for row in rows if _has_values(row)]
        self.has_values = 3 * len(valued) >= len(rows)
        usual = (valued if self.has_values else rows)[::-1]
        self.left = min(next(n for n, cell in enumerate(row) if cell) for row in usual)
        self.width = Counter(map(self._width, usual)).most_common(1)[0][0]
        self.width = max(self.width, *(min(self._width(row), 2) for row in rows[:3]))
        self.lead = Counter(map(self._lead, usual)).most_common(1)[0][0]

    def header(self, rows: Sequence[Row]) -> int:
        """Its position; -1 if there is none."""
        first = next((n for n, (_, cells) in enumerate(rows) if self._is_body(cells)), 0)
        # Facts above a table can look like its rows. Then its header follows an empty line.
        for n in range(first + 1, min(first + 40, len(rows) - 1)) if self.lead == "text" else ():
            is_apart = rows[n][0] > rows[n - 1][0] + 1 and not _has_values(rows[n][1])
            if (
                is_apart
                and self.has_values
                and self._width(rows[n][1]) >= self.width > 1
                and self._is_body(rows[n + 1][1])
            ):
                return n
        above = first - 1
        while above > 0 and (_is_unit_row(rows[above][1]) or _is_missing(rows[above][1])):
            above -= 1
        if above >= 0 and self._width(rows[above][1]) >= min(self.width, max(2, self.width - 1)):
            return above
        return first if self.lead == "text" else above

    def is_footer(self, row: Sequence[str]) -> bool:
        if _is_missing(row):
            return False
        if self.lead != "text":
            return self._lead(row) == "text" and not (
                self.lead == "number" and _is_gap(row[self.left :])
            )
        return self._width(row) == 1 < self.width or bool(_TOTALS.fullmatch(plain(row[self.left])))

    def _is_body(self, row: Sequence[str]) -> bool:
        if self.lead != "text":
            return self._lead(row) == self.lead or (
                self.lead == "number" and _is_gap(row[self.left :])
            )
        return 2 * self._width(row) > self.width and _has_values(row) == self.has_values

    def _width(self, row: Sequence[str]) -> int:
        return max((n + 1 for n, cell in enumerate(row) if cell), default=0) - self.left

    def _lead(self, row: Sequence[str]) -> str:
        cell = row[self.left] if self.left < len(row) else ""
        return (
            "date" if is_date(cell) or is_time(cell) else "number" if _is_number(cell) else "text"
        )


def _is_number(cell: str) -> bool:
    found = _WITH_UNIT.fullmatch(cell)
    return bool(found and (not found["after"] or unit_in(found["after"])))


def _has_values(row: Sequence[str]) -> bool:
    return any(_is_number(cell) or is_date(cell) for cell in row)


def _is_missing(row: Sequence[str]) -> bool:
    return all(cell.casefold() in MISSING for cell in row)


def _is_gap(row: Sequence[str]) -> bool:
    """A row of numbers that lacks its first."""
    return bool(row) and _is_missing(row[:1]) and any(map(_is_number, row[1:]))


def _is_unit_row(row: Sequence[str]) -> bool:
    """Its first cell may be anything, such as `unit` or a date format."""
    units = [bool(_unit(cell)) for cell in row if cell.strip("[]() -")]
    is_word = len(row) == 1 and len(row[0]) == 1
    return (
        any(units)
        and all(units[bool(row[0]) :])
        and not is_word
        and not _has_values(row)
        and len({c for c in row if len(c) == 1 and c.isalpha()}) < 2
    )


def _unit(cell: str) -> str | None:
    text = re.sub(r"^\[(.*)\]$|^\((.*)\)$|^in (.*)$", r"\1\2\3", cell)
    return unit_in(text, bracketed=True) if text.strip("- ") and text != "number" else None


def _stated(rows: Sequence[Row], number: int, name: str) -> int:
    if (found := next((n for n, row in enumerate(rows) if row[0] == number), None)) is None:
        raise Fault("data", f"row {number} of {name} is empty", hint="correct `header_row`")
    return found


def _checked_width(headers: list[str], body: Sequence[Row], name: str, *, is_column: bool) -> int:
    """A row of another length may have its cells shifted, unless many leave off empty ends."""
    width = max((n + 1 for n, cell in enumerate(headers) if cell), default=len(body[0][1]))
    short = [row for row in body if len(row[1]) < width and not is_column]
    wrong = [row for row in body if any(row[1][max(width, len(headers)) :])]
    for number, cells in wrong or (short if 4 * len(short) < len(body) else []):
        message = f"{name}, row {number}: {len(cells)} cells, but the header has {width}"
        hint = (
            "a number with a comma needs quotes, if commas part the columns; or state `header_row`"
        )
        raise Fault("data", message, hint=hint)
    return width


def _column(header: str, below: str, cells: Sequence[str]) -> Column:
    """With the unit from the row of units, or from its cells, as in `85 %` or `€0.25`."""
    header, unit = " ".join(header.split()), _unit(below)
    first = next((found for cell in cells[:20] if (found := _WITH_UNIT.fullmatch(cell))), None)
    if first and (affix := first[1] or first["after"]) and (own := unit_in(affix)):
        stated = unit or name_and_unit(header)[1]
        kept = [c for c in cells if c.casefold() not in MISSING]
        fits = stated in (None, own) or (affix in "$€£" and "/" in (stated or ""))
        if (
            fits
            and all(c.startswith(affix) or c.endswith(affix) for c in kept)
            and not _is_label(affix, first)
        ):
            return Column(
                header,
                [c.removeprefix(affix).removesuffix(affix).strip() for c in cells],
                stated or own,
            )
    return Column(header, cells, unit if name_and_unit(header)[1] is None else None)


def _is_label(affix: str, cell: re.Match[str]) -> bool:
    """`12A` is a flat, and `5kW` an option's name."""
    return affix[0].isalpha() and cell[0][-len(affix) - 1].isdigit()
