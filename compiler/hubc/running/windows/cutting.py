"""Cutting a window out of the whole problem.

The past is known, so it moves to the sides of the rows. A row that also has later steps must leave
room for them. A budget leaves what the reference plan uses in them, and any other row leaves the
least that they could need.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from hubc.algebra.axes import Array
from hubc.program.problem import Block, Problem
from hubc.program.terms import Greatest, Term
from hubc.rewrites.bounds import Bounds

from .layout import TIMELESS, Layout


@dataclass(frozen=True)
class Cutter:
    layout: Layout
    bounds: Bounds  # of every plan at this design, so no window leaves a store too low to go on
    held: Array  # the design, and what early steps read of late ones
    reference: Callable[[], Array]

    def cut(self, values: Array, start: int, stop: int) -> tuple[Problem, Array]:
        """The problem, and its columns' numbers in the whole. Steps to come are NaN in `values`."""
        inside = self.layout.columns_in(start, stop)
        return self._problem(values, inside, self.layout.couplings_in(start, stop), start, stop)

    def rest(self, values: Array) -> tuple[Problem, Array]:
        """What no step has touched, such as the years in which fixed sizes are built."""
        count, left = self.layout.count, np.flatnonzero(np.isnan(values))
        return self._problem(values, left, left[:0], count, count)

    def _problem(
        self, values: Array, inside: Array, couplings: Array, start: int, stop: int
    ) -> tuple[Problem, Array]:
        layout, full = self.layout, self.layout.problem
        free, couplings = self._closed(inside[~self.held[inside]], couplings, stop)
        terms = self._terms(couplings, free, values)
        columns = np.unique(np.concatenate([free, *(term.columns.ravel() for term in terms)]))
        is_free = np.isin(columns, free, assume_unique=True)
        pairs = zip(self.bounds.of(columns), (full.lower, full.upper), strict=True)
        lower, upper = (np.where(layout.state[columns], new, old[columns]) for new, old in pairs)
        for term in terms:  # a peak is that of the steps so far, and not what later ones force
            if isinstance(term, Greatest):
                at = np.searchsorted(columns, term.columns[0])
                at = at[layout.steps[columns[at]] == TIMELESS]
                lower[at], upper[at] = -np.inf, np.inf
        steps = layout.steps[columns]
        problem = Problem(
            np.zeros(len(columns)),
            0.0,
            *self._rows(couplings[couplings < len(full.row_lower)], free, columns, values),
            np.where(is_free, lower, values[columns]),
            np.where(is_free, upper, values[columns]),
            full.integer[columns] & is_free,
            np.where(steps == TIMELESS, TIMELESS, (steps - start).clip(0)),
            tuple(replace(term, columns=np.searchsorted(columns, term.columns)) for term in terms),
            _blocks(full.columns, columns) if terms else (),
        )
        return problem, columns

    def _closed(self, free: Array, couplings: Array, stop: int) -> tuple[Array, Array]:
        """Adds the timeless columns that these reach, such as a month's peak, and their rows."""
        layout, new = self.layout, free
        while True:
            touching = _entries(layout.by_column.indptr, new)[0]
            touching = layout.by_column.indices[touching]
            couplings = np.union1d(couplings, touching[layout.coupling_steps[touching] < stop])
            read = layout.couplings.indices[_entries(layout.couplings.indptr, couplings)[0]]
            new = np.setdiff1d(read[(layout.steps[read] == TIMELESS) & ~self.held[read]], free)
            free = np.union1d(free, new)
            if not len(new):
                return free, couplings

    def _terms(self, couplings: Array, free: Array, values: Array) -> list[Term]:
        layout, terms = self.layout, []
        ends = np.searchsorted(couplings, layout.first_couplings)
        for number, term in enumerate(layout.problem.terms):
            instances = couplings[ends[number] : ends[number + 1]] - layout.first_couplings[number]
            if isinstance(term, Greatest):
                instances = np.flatnonzero(np.isin(term.elements, term.elements[instances]))
            columns = term.columns[:, instances]
            moves = np.isin(columns, free)
            kept = np.asarray((moves | ~np.isnan(values[columns])).all(axis=0))
            if isinstance(term, Greatest):  # of the settled members, only the greatest counts
                past = np.flatnonzero(kept & ~moves[1])
                past = past[np.argsort(-term.sign * values[columns[1, past]], kind="stable")]
                kept[past] = False
                kept[past[np.unique(term.elements[instances[past]], return_index=True)[1]]] = True
            else:
                kept &= moves.any(axis=0)
            if kept.any():
                terms.append(term.taken(instances[kept]))
        return terms

    def _rows(
        self, rows: Array, free: Array, columns: Array, values: Array
    ) -> tuple[csr_array, Array, Array]:
        full = self.layout.problem
        entries, row = _entries(full.matrix.indptr, rows)
        read, factors = full.matrix.indices[entries], full.matrix.data[entries]
        moves = np.isin(read, free)
        settled = np.where(moves, 0, values[read])
        if (planned := np.isnan(settled) & self.layout.budgets[rows][row]).any():
            settled[planned] = self.reference()[read[planned]]
        ends = [factors * np.where(np.isnan(settled), b, settled) for b in self.bounds.of(read)]
        least, most = (np.bincount(row, f(*ends), len(rows)) for f in (np.minimum, np.maximum))
        pointers = np.r_[0, np.cumsum(np.bincount(row[moves], minlength=len(rows)))]
        matrix = csr_array(
            (factors[moves], np.searchsorted(columns, read[moves]), pointers),
            (len(rows), len(columns)),
        )
        return matrix, full.row_lower[rows] - most, full.row_upper[rows] - least


def _entries(pointers: Array, lines: Array) -> tuple[Array, Array]:
    """The entries in some lines of a sparse matrix, and which of them each is in."""
    counts = pointers[lines + 1] - pointers[lines]
    line = np.repeat(np.arange(len(lines)), counts)
    return np.arange(len(line)) + (pointers[lines] - np.cumsum(counts) + counts)[line], line


def _blocks(blocks: tuple[Block, ...], columns: Array) -> tuple[Block, ...]:
    """So that a message can name a column of the window."""
    ends = np.searchsorted(columns, [*(each.start for each in blocks), np.inf]).tolist()
    return tuple(
        replace(block, start=start, size=end - start)
        for block, start, end in zip(blocks, ends, ends[1:], strict=False)
        if end > start
    )
