"""Finding, in the matrix alone, the two things that tie a long horizon together.

They are the design columns, such as sizes, which stand in every step, and the rows that sum over
all steps, such as a cap on CO2. Without them, what is left is a sparse problem of operation.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from hubc.plugin import Array, Problem

_LONG_ROW = 200
_MOST_CAPS = 4


@dataclass(frozen=True)
class Rows:
    """`lower <= operation @ x + design @ sizes <= upper`, numbered as in the problem."""

    numbers: Array
    operation: csr_array
    design: csr_array
    lower: Array
    upper: Array


@dataclass(frozen=True)
class Split:
    problem: Problem
    linking: Array  # which design columns the operation depends on
    master: Rows  # on the design alone
    ceilings: Rows  # one column of operation, at most a function of the design
    inner: Rows
    bounds: tuple[Array, Array]  # of the operation, with its other one-column rows folded in
    caps: Rows  # long rows, all turned to `<=`
    cap_signs: Array


def split(problem: Problem) -> Split | None:
    if problem.design.all():
        return None
    operation, design = problem.matrix[:, ~problem.design], problem.matrix[:, problem.design]
    lengths, tied = np.diff(operation.indptr), np.diff(design.indptr) > 0
    has_lower, has_upper = np.isfinite(problem.row_lower), np.isfinite(problem.row_upper)

    def rows(mask: Array, divisors: Array | float = 1.0) -> Rows:
        numbers = np.flatnonzero(mask)
        by = np.broadcast_to(divisors, mask.shape)[numbers]
        ends = problem.row_lower[numbers] / by, problem.row_upper[numbers] / by
        first, second = (
            csr_array(each[numbers].multiply(1 / by[:, None])) for each in (operation, design)
        )
        return Rows(numbers, first, second, np.minimum(*ends), np.maximum(*ends))

    single = lengths == 1
    leading = np.append(operation.data, 1.0)[np.where(single, operation.indptr[:-1], -1)]
    is_ceiling = single & tied & (has_lower != has_upper) & ((leading > 0) == has_upper)
    # A balance of one flow stays a row, since its dual is a price.
    is_bound = single & ~tied & (problem.row_lower != problem.row_upper)
    is_cap = (lengths > _LONG_ROW) & (has_lower != has_upper)
    if is_cap.sum() > _MOST_CAPS or not problem.design.any():
        is_cap[:] = False

    lower, upper = problem.lower[~problem.design], problem.upper[~problem.design]
    plain = rows(is_bound, leading)
    np.maximum.at(lower, plain.operation.indices, plain.lower)
    np.minimum.at(upper, plain.operation.indices, plain.upper)
    ceilings = rows(is_ceiling, leading)
    inner = rows((lengths > 0) & ~(is_ceiling | is_bound | is_cap))
    signs = np.where(has_upper, 1.0, -1.0)
    linking = np.zeros(design.shape[1], bool)
    linking[np.concatenate([ceilings.design.indices, inner.design.indices])] = True
    master = _with_room_under(rows(lengths == 0), ceilings, lower, problem.lower[problem.design])
    return Split(
        problem,
        linking,
        master,
        ceilings,
        inner,
        (lower, upper),
        rows(is_cap, signs),
        signs[is_cap],
    )


def _with_room_under(master: Rows, ceilings: Rows, floor: Array, least_design: Array) -> Rows:
    """The master's rows, and rows that keep each ceiling above its column's lower bound."""
    room = ceilings.upper - floor[ceilings.operation.indices]
    can_fall = ceilings.design.maximum(0).sum(axis=1) > 0
    can_fall |= abs(ceilings.design) @ (least_design < 0).astype(float) > 0
    needed = np.isfinite(room) & (can_fall | (room < 0))
    return Rows(
        master.numbers,
        master.operation,
        csr_array(vstack([master.design, ceilings.design[needed]])),
        np.concatenate([master.lower, np.full(needed.sum(), -np.inf)]),
        np.concatenate([master.upper, room[needed]]),
    )
