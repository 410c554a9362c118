"""Rows that tie a switched flow to the balance that it feeds, where a big-M alone is weak.

If x flows only while a is 1, then x ≤ load + Σ y gives x ≤ load × a + Σ y. So half a binary serves
half the load, however large M has to be for the sake of the other consumers y.
"""

import numpy as np
from scipy.sparse import csr_array, vstack

from hubc.algebra.axes import Array
from hubc.program.affine import Affine
from hubc.program.problem import Problem

from .bounds import Bounds, with_margin


def covers(
    problem: Problem,
    bounds: Bounds,
    flows: Array,
    rivals: Array,
    on: Affine,
    *,
    is_switched: bool = False,
) -> Affine:
    """Expressions that are at most zero. Each flow's `rivals` are zero while it is `on`.

    `is_switched` is for the flows of machines. Their `on` may count several units, so a row with a
    net supply would not hold. And their big-M is a size, so a row that sets their bound does help.
    """
    short = ~problem.totals  # a total says little about any one step
    above, below = short & np.isfinite(problem.row_upper), short & np.isfinite(problem.row_lower)
    matrix = csr_array(vstack([problem.matrix[above], -problem.matrix[below]]))
    sides = np.r_[problem.row_upper[above], -problem.row_lower[below]]

    # From here on, there is a row for each pair of a flow and a row that limits it.
    pairs = matrix[:, flows].tocoo()
    row, flow, factor = (each[pairs.data > 0] for each in (pairs.row, pairs.col, pairs.data))
    entries = matrix[row].tocoo()
    pair, columns, factors = entries.row, entries.col, entries.data
    own = columns == flows[flow[pair]]
    other = ~own & (columns != rivals[:, flow[pair]]).all(axis=0)
    least = np.where(other, factors * bounds.lower[columns], 0)
    consumer = other & (factors < 0)
    with np.errstate(invalid="ignore"):
        load = sides[row] - np.bincount(pair, least, len(row))
    # With no load it is the row itself, and with a large one the big-M says more.
    most = factor * bounds.upper[flows[flow]]
    useful = np.isfinite(load) & (abs(load) > 1e-6) & (load < most)
    if is_switched:
        useful = np.isfinite(load) & (load > 1e-6) & (load <= most * (1 + 1e-6))
    kept, shape = own | consumer, (len(row), matrix.shape[1])
    rest = csr_array((factors[kept], (pair[kept], columns[kept])), shape)
    excess = Affine(rest, -np.bincount(pair, np.where(consumer, least, 0), len(row)))
    chosen = np.flatnonzero(useful)
    return excess.taken(chosen) - on.taken(flow[chosen]).times(with_margin(load[chosen]))
