"""The problem that a backend gets: flat arrays, and blocks that lead back to the source."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.sparse import csr_array, vstack

from hubc.algebra.axes import Array, Axes, size_of
from hubc.graph.model import Constraint, Origin

from .terms import Term

# A row of one step, such as a balance, seldom has more entries than this.
_LONGEST_ROW_OF_A_STEP = 40


@dataclass(frozen=True)
class Block:
    """A run of columns or rows that one statement made."""

    name: str  # of the variable or the equation
    axes: Axes  # its sets
    origin: Origin  # where it is stated
    start: int  # the number of its first column or row
    size: int  # how many it has
    constraint: Constraint | None = None
    elements: Array | None = None  # those of the axes that are left, if some were taken out
    order: tuple[str, ...] = ()  # of its sets as they were declared, if that is known
    unit: str = ""

    @property
    def indices(self) -> Array:
        return np.arange(self.start, self.start + self.size)


@dataclass(frozen=True)
class Problem:
    """Minimise `cost @ x + offset`, with `row_lower <= matrix @ x <= row_upper` and the terms."""

    cost: Array  # of each column
    offset: float  # the constant part of the objective
    matrix: csr_array  # a SciPy sparse array, with a row for each constraint
    row_lower: Array  # `-inf` where a row has no lower side
    row_upper: Array  # `inf` where it has no upper side
    lower: Array  # the bound of each column, or `-inf`
    upper: Array  # the bound of each column, or `inf`
    integer: Array  # true for each column that has to be a whole number
    steps: Array  # each column's step in its period, or -1 if it does not vary by step
    # What is not linear; only a `nonlinear` backend or format gets any.
    terms: tuple[Term, ...] = ()
    columns: tuple[Block, ...] = ()  # which statement each run of columns comes from
    rows: tuple[Block, ...] = ()  # the same for the rows
    start: Array | None = None  # a plan for a similar problem, with NaN where it has no value

    @property
    def design(self) -> Array:
        """Which columns belong to the design, as sizes do, rather than to the operation."""
        return self.steps < 0

    @property
    def totals(self) -> Array:
        """Which rows add up many steps, as a yearly sum of emissions does."""
        return np.asarray(np.diff(self.matrix.indptr) > _LONGEST_ROW_OF_A_STEP)

    @property
    def caps(self) -> Array:
        """Which rows limit a total from one side."""
        return np.asarray(
            self.totals & (np.isfinite(self.row_lower) != np.isfinite(self.row_upper))
        )

    def is_total(self, block: Block) -> bool:
        """Like `totals`, but by the sets of a statement, so it also holds for a few steps."""
        operational = ~self.design[self.matrix[block.indices].indices]
        return bool(operational.any()) and not any(axis.name == "hour" for axis in block.axes)

    def objective(self, values: Array) -> float:
        """The objective at these values of the columns."""
        return float(self.cost @ values[: len(self.cost)] + self.offset)

    def fixed(self, mask: Array, values: Array) -> Problem:
        """The same, with the masked columns held at these values."""
        return replace(
            self,
            lower=np.where(mask, values, self.lower),
            upper=np.where(mask, values, self.upper),
            integer=self.integer & ~mask,
        )

    def minimising(self, cost: Array) -> Problem:
        """The same, with another cost and no offset."""
        return replace(self, cost=cost, offset=0.0)

    def within(self, columns: Array, lower: Array | float, upper: Array | float) -> Problem:
        """With the bounds of some columns narrowed."""
        least, most = self.lower.copy(), self.upper.copy()
        least[columns] = np.maximum(least[columns], lower)
        most[columns] = np.minimum(most[columns], upper)
        return replace(self, lower=least, upper=most)

    def with_row(self, coefficients: Array, upper: float) -> Problem:
        """The same, with the row `coefficients @ x <= upper`."""
        return replace(
            self,
            matrix=csr_array(vstack([self.matrix, csr_array(coefficients[None, :])])),
            row_lower=np.append(self.row_lower, -np.inf),
            row_upper=np.append(self.row_upper, upper),
        )

    def with_rows(self, rows: Array) -> Problem:
        """With only these, and so without the blocks that name them."""
        lower, upper = self.row_lower[rows], self.row_upper[rows]
        return replace(self, matrix=self.matrix[rows], row_lower=lower, row_upper=upper, rows=())

    def restricted_to(self, rows: Array, columns: Array) -> Problem:
        """With only these rows and columns, and no offset, terms or blocks."""
        height, width = self.matrix.shape
        matrix = self.matrix if np.array_equal(rows, np.arange(height)) else self.matrix[rows]
        return Problem(
            self.cost[columns],
            0.0,
            matrix if np.array_equal(columns, np.arange(width)) else matrix[:, columns],
            self.row_lower[rows],
            self.row_upper[rows],
            self.lower[columns],
            self.upper[columns],
            self.integer[columns],
            self.steps[columns],
            start=None if self.start is None else self.start[columns],
        )

    def block_of(self, column: int) -> Block:
        """The block in which a column lies."""
        return next(each for each in reversed(self.columns) if each.start <= column)

    def column_names(self) -> list[str]:
        """A name for each column, which leads back to the source."""
        return _names(self.columns)

    def row_names(self) -> list[str]:
        """A name for each row, which leads back to the source."""
        return _names(self.rows)


def kept_blocks(blocks: Sequence[Block], is_kept: Array) -> tuple[Block, ...]:
    """The blocks of a problem that has only some of these columns, or rows."""
    found, start = [], 0
    for block in blocks:
        own = is_kept[block.start : block.start + block.size]
        size, elements = int(np.count_nonzero(own)), None
        if size < block.size == size_of(block.axes):
            elements = np.flatnonzero(own)
        found += [Block(block.name, block.axes, block.origin, start, size, None, elements)] * bool(
            size
        )
        start += size
    return tuple(found)


def by_row(reduction: np.ufunc, matrix: csr_array, entries: Array, empty: float) -> Array:
    """Reduces each row, for instance to its greatest. `entries` replace those of the matrix."""
    found, filled = np.full(matrix.shape[0], float(empty)), np.diff(matrix.indptr) > 0
    found[filled] = reduction.reduceat(entries, matrix.indptr[:-1][filled])
    return found


def entries_in(pointers: Array, lines: Array) -> tuple[Array, Array]:
    """The entries in some lines of a sparse matrix, and which of them each is in."""
    ends = pointers[lines + 1]
    counts = ends - pointers[lines]
    line = np.arange(len(lines)).repeat(counts)
    return np.arange(len(line)) + (ends - counts.cumsum())[line], line


def connected_parts(matrix: csr_array, is_link: Array) -> tuple[Array, Array]:
    """The number of each row's part and of each column's, if only some entries link them."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    height, size = matrix.shape[0], sum(matrix.shape)
    rows = np.repeat(np.arange(height), np.diff(matrix.indptr))[is_link]
    graph = csr_array((np.ones(len(rows)), (rows, height + matrix.indices[is_link])), (size, size))
    parts = connected_components(graph, directed=False)[1]
    return parts[:height], parts[height:]


def _names(blocks: Sequence[Block]) -> list[str]:
    """Distinct names such as `boiler.heat(hotel,7)`, in characters that every format takes."""
    names: list[str] = []
    seen: Counter[str] = Counter()
    for block in blocks:
        name = _plain(block.name, ".")
        seen[name] += 1
        name += f"~{seen[name]}" if seen[name] > 1 else ""
        labels = [[_plain(str(label)) for label in axis.labels] for axis in block.axes]
        if block.size != np.prod([len(each) for each in labels]):
            labels = [[str(number) for number in range(block.size)]]
        names += [f"{name}({','.join(each)})" for each in product(*labels)] if labels else [name]
    return names


def _plain(text: str, allowed: str = "") -> str:
    return re.sub(f"[^A-Za-z0-9_{allowed}]", lambda found: f"#{ord(found[0]):x}#", text)
