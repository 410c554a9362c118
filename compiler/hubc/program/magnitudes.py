"""How large each column of a problem is likely to be, before anything is solved.

A row ties the magnitudes of its columns together: in `fuel == heat / 0.9` they are about equal.
That leaves one free level for each connected part, which the loads in it settle. Limits count only
where nothing is forced to flow, because a limit may be there to stand for none.
"""

import math
from collections.abc import Collection, Sequence

import numpy as np
from scipy.sparse import csr_array

from hubc.algebra.axes import Array
from hubc.algebra.evaluate import OPERATIONS

from .problem import Block, Problem
from .terms import Greatest, PartLoad, Product, Quotient, Switched, Term, Univariate

# Solvers' tolerances suit numbers from 1 up to this.
ORDINARY = 1000.0


def magnitudes(problem: Problem, ignored: Collection[int] = ()) -> Array:
    """One number for all the columns of a statement. The `ignored` blocks of rows have no say."""
    of_column, of_row = _owners(problem.columns), _owners(problem.rows)
    count = len(problem.columns)
    parts = _Parts(count + len(problem.rows))
    for term in problem.terms:
        first, *others = np.unique(of_column[_commensurate(term)]).tolist() or [0]
        for other in others:
            parts.join(first, other, 0)

    by_row = _means(of_row, len(problem.rows))
    matrix = problem.matrix
    by_block = abs(matrix.data), of_column[matrix.indices], matrix.indptr
    factors = (by_row @ csr_array(by_block, (len(of_row), count))).tocoo()
    is_integer = np.bincount(of_column, problem.integer, count) > 0
    forced = np.maximum(problem.row_lower, -problem.row_upper).clip(0)
    sides = np.minimum(abs(problem.row_lower), abs(problem.row_upper))
    loads, limits = by_row @ forced, by_row @ np.where(np.isfinite(sides), sides, 0)
    for row in set(range(len(problem.rows))) - set(ignored):
        parts.anchor(count + row, loads[row], limits[row])
    entries = list(zip(*(each.tolist() for each in (*factors.coords, factors.data)), strict=True))
    largest = np.zeros(len(problem.rows))
    np.maximum.at(largest, factors.row, factors.data * ~is_integer[factors.col])
    # A row's main factors come first, so that a small side effect decides only as a last resort.
    for row, column, factor in sorted(entries, key=lambda e: largest[e[0]] / (e[2] or 1)):
        if row in ignored or not factor:
            continue
        if is_integer[column]:
            parts.anchor(count + row, 0, factor)
        elif factor * ORDINARY >= largest[row] or not parts.are_loaded(count + row, column):
            parts.join(column, count + row, math.log(factor))

    parts.settle(count)
    for term in problem.terms:
        if isinstance(term, Product | Quotient) or type(term) is Univariate:
            _follow(parts, term, of_column[term.columns[:, 0]].tolist())
    typical = np.array([parts.magnitude(block) for block in range(count)])
    return np.asarray(np.where(is_integer, 1, typical)[of_column])


def _commensurate(term: Term) -> Array:
    """The columns of a term that measure the same kind of thing."""
    if isinstance(term, Switched):
        return term.columns[[0, 2]]
    return term.columns if isinstance(term, Greatest | PartLoad) else term.columns[:0]


def _follow(parts: "_Parts", term: Term, blocks: list[int]) -> None:
    """A function's result is as large as its operands make it, unless a load says otherwise."""
    result, *operands = blocks
    if any(parts.root(result) == parts.root(block) for block in operands):
        return
    if parts.are_loaded(result):
        if isinstance(term, Product) and not any(map(parts.are_loaded, operands)):
            for block in operands:
                parts.set_magnitude(block, math.sqrt(parts.magnitude(result)))
        return
    first, *second = (parts.magnitude(block) for block in operands)
    if isinstance(term, Univariate):
        value = float(np.mean(abs(term.formula(np.array(first), slice(None), OPERATIONS))))
    else:
        value = first * second[0] if isinstance(term, Product) else first / second[0]
    # Too large a magnitude would loosen the tolerances, and a function can be very steep.
    most = max(first, *second, 1) ** 2 if parts.are_loaded(*operands) else 0
    if 0 < value < math.inf:
        parts.set_magnitude(result, min(value, max(most, ORDINARY)))


class _Parts:
    """Nodes in connected parts, each with the log of its magnitude relative to its part's root."""

    def __init__(self, count: int) -> None:
        self._parents, self._offsets = list(range(count)), [0.0] * count
        # By root, as logs: the greatest load, the least limit, and the level that follows.
        self._loads, self._limits = [-math.inf] * count, [math.inf] * count
        self._levels = [0.0] * count

    def root(self, node: int) -> int:
        return self._find(node)[0]

    def are_loaded(self, *nodes: int) -> bool:
        return all(self._loads[self.root(node)] > -math.inf for node in nodes)

    def anchor(self, node: int, load: float, limit: float) -> None:
        root, offset = self._find(node)
        if load:
            self._loads[root] = max(self._loads[root], math.log(load) - offset)
        if limit:
            self._limits[root] = min(self._limits[root], math.log(limit) - offset)

    def join(self, node: int, other: int, rise: float) -> None:
        """The log of the other's magnitude is that of the node, and `rise` more."""
        (root, offset), (joined, other_offset) = self._find(node), self._find(other)
        if root != joined:
            shift = offset + rise - other_offset
            self._parents[joined], self._offsets[joined] = root, shift
            self._loads[root] = max(self._loads[root], self._loads[joined] - shift)
            self._limits[root] = min(self._limits[root], self._limits[joined] - shift)

    def settle(self, columns: int) -> None:
        """Give each part its level. The first nodes are the columns."""
        least: dict[int, float] = {}
        for root, offset in map(self._find, range(columns)):
            least[root] = min(least.get(root, math.inf), offset)
        for root, offset in least.items():
            if self._loads[root] > -math.inf:
                self._levels[root] = self._loads[root]
            elif self._limits[root] < math.inf:
                self._levels[root] = min(self._limits[root], math.log(ORDINARY) - offset)
            else:
                self._levels[root] = -offset

    def magnitude(self, node: int) -> float:
        root, offset = self._find(node)
        return math.exp(min(max(self._levels[root] + offset, -100), 100))

    def set_magnitude(self, node: int, magnitude: float) -> None:
        root, offset = self._find(node)
        self._levels[root] = math.log(magnitude) - offset

    def _find(self, node: int) -> tuple[int, float]:
        root, offset = node, 0.0
        while self._parents[root] != root:
            root, offset = self._parents[root], offset + self._offsets[root]
        self._parents[node], self._offsets[node] = root, offset
        return root, offset


def _owners(blocks: Sequence[Block]) -> Array:
    return np.repeat(np.arange(len(blocks)), [block.size for block in blocks]).astype(int)


def _means(owners: Array, count: int) -> csr_array:
    """The matrix that takes the mean over each block."""
    sizes = np.bincount(owners, minlength=count)
    parts = 1 / sizes[owners], np.arange(len(owners)), np.r_[0, sizes.cumsum()]
    return csr_array(parts, (count, len(owners)))
