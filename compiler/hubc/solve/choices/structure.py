"""Finding the choices in a problem, and the columns that belong to each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hubc.algebra.axes import Array, Axes, size_of
from hubc.program.problem import Block, Problem, by_row
from hubc.program.terms import OneOf

# With fewer, a solver's tree is as quick. With more, their bounds would take too long to list.
_COMBINATIONS = range(16, 1_100_000)
SHARED = -1


@dataclass(frozen=True)
class Choices:
    """At most one column in each row of `sides` is above zero. A row is one element of `axes`."""

    sides: Array
    axes: Axes
    elements: Array

    @classmethod
    def of(cls, problem: Problem) -> Choices | None:
        """The first statement that leaves a choice of design at each element of some sets."""
        for found in (*_by_binaries(problem), *_by_exclusions(problem)):
            is_open = (problem.upper[found.sides] > 0).sum(axis=1) > 1
            count, options = int(is_open.sum()), found.sides.shape[1]
            if count > 1 and options ** min(count, 64) in _COMBINATIONS:
                return cls(found.sides[is_open], found.axes, found.elements[is_open])
        return None

    def taking(self, problem: Problem, options: Array) -> Problem:
        """With one option for each site, and the others shut."""
        is_shut = np.arange(self.sides.shape[1]) != options[:, None]
        return problem.within(self.sides[is_shut], -np.inf, 0)

    def sites_of(self, problem: Problem) -> tuple[Array, Array]:
        """The site of each row and of each column, or `SHARED`. Any answer gives true bounds."""
        of_column = np.full(len(problem.cost), SHARED)
        for block in problem.columns:
            of_column[block.indices] = self._sites_in(block)
        of_column[self.sides] = np.arange(len(self.sides))[:, None]
        entries = of_column[problem.matrix.indices]
        least, most = (
            by_row(way, problem.matrix, entries, SHARED) for way in (np.minimum, np.maximum)
        )
        return np.where(least == most, least, np.nan), of_column

    def _sites_in(self, block: Block) -> Array | int:
        names = [axis.name for axis in block.axes]
        elements = np.arange(block.size) if block.elements is None else block.elements
        is_whole = block.elements is not None or block.size == size_of(block.axes)
        if not is_whole or any(axis.name not in names for axis in self.axes):
            return SHARED
        places = np.unravel_index(elements, [len(axis.labels) for axis in block.axes])
        element, is_there = np.zeros(block.size, int), np.ones(block.size, bool)
        for axis in self.axes:
            own = names.index(axis.name)
            positions = np.array([axis.positions.get(each, -1) for each in block.axes[own].labels])
            is_there &= positions[places[own]] >= 0
            element = element * len(axis.labels) + positions[places[own]]
        sites = np.full(size_of(self.axes), SHARED)
        sites[self.elements] = np.arange(len(self.elements))
        return np.where(is_there, sites[element * is_there], SHARED)


def _by_binaries(problem: Problem) -> Iterator[Choices]:
    """As in `sum(chosen over technology) == 1`, or `<= 1`."""
    is_choice = problem.integer & problem.design & (problem.lower >= 0)
    for block in problem.rows if is_choice.any() else ():
        if not 1 < block.size == size_of(block.axes):
            continue
        first, last = problem.matrix.indptr[[block.start, block.start + block.size]]
        columns, factors = problem.matrix.indices[first:last], problem.matrix.data[first:last]
        lengths = np.diff(problem.matrix.indptr[block.start : block.start + block.size + 1])
        if not is_choice[columns].all() or np.ptp(lengths) or not lengths[0]:
            continue
        sides = np.where(factors > 0, problem.row_upper[block.indices].repeat(lengths), np.nan)
        sides = np.where(factors < 0, problem.row_lower[block.indices].repeat(lengths), sides)
        is_one_way = np.ptp(np.sign(factors).reshape(block.size, -1), axis=1) == 0
        if is_one_way.all() and np.allclose(sides, factors) and _are_distinct(columns):
            yield Choices(columns.reshape(block.size, -1), block.axes, np.arange(block.size))


def _by_exclusions(problem: Problem) -> Iterator[Choices]:
    """As in `one_of(boiler.size, pump.size)`."""
    for term in problem.terms:
        is_of_design = isinstance(term, OneOf) and problem.design[term.columns].all()
        if is_of_design and _are_distinct(term.columns) and _are_distinct(term.elements):
            yield Choices(term.columns.T, term.axes, term.elements)


def _are_distinct(numbers: Array) -> bool:
    return len(np.unique(numbers)) == numbers.size
