"""Taking out the flows that are a fixed multiple of another, such as a boiler's fuel.

The same goes for the design, where a size equals what is added. Left in, the rows that tie such
twins together leave the interior-point method no interior.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from hubc.plugin import Problem, Solution


def solve_without_proportions(
    problem: Problem, solve: Callable[[Problem], Solution | None]
) -> Solution | None:
    matrix, width = problem.matrix, len(problem.cost)
    pairs = np.flatnonzero(
        (np.diff(matrix.indptr) == 2) & (problem.row_lower == 0) & (problem.row_upper == 0)
    )
    entries = matrix.indptr[pairs, None] + np.arange(2)
    columns, factors = matrix.indices[entries], matrix.data[entries]
    # A column with no limit of its own can go without losing a dual.
    limited = np.isfinite(problem.upper)
    flows = matrix[:, ~problem.design]
    limited[np.flatnonzero(~problem.design)[flows[np.diff(flows.indptr) == 1].indices]] = True
    plain = (problem.lower == 0) & ~problem.design
    usable = plain[columns].all(axis=1) & ~limited[columns].all(axis=1)
    is_design = problem.design[columns]
    # Such as the size that is online, once its machine is known to be on.
    copies_design = is_design.any(axis=1) & (
        is_design | (~limited & (problem.lower <= 0))[columns]
    ).all(axis=1)
    usable = (usable | copies_design) & (factors.prod(axis=1) < 0)
    order = np.argsort(limited[columns] + 2 * is_design, axis=1, kind="stable")
    (gone, kept), (gone_factor, kept_factor) = (
        np.take_along_axis(a, order, 1).T for a in (columns, factors)
    )
    chosen = np.flatnonzero(usable)
    chosen = chosen[np.unique(gone[chosen], return_index=True)[1]]
    chosen = chosen[~np.isin(kept[chosen], gone[chosen])]
    if not len(chosen):
        return solve(problem)

    pairs, gone, kept, gone_factor = pairs[chosen], gone[chosen], kept[chosen], gone_factor[chosen]
    stays, rows = np.ones(width, bool), np.ones(matrix.shape[0], bool)
    stays[gone] = rows[pairs] = False
    source, multiple = np.arange(width), np.ones(width)
    source[gone], multiple[gone] = kept, -kept_factor[chosen] / gone_factor
    expand = csr_array(
        (multiple, (np.cumsum(stays) - 1)[source], np.arange(width + 1)), (width, stays.sum())
    )
    lower, upper = problem.lower.copy(), problem.upper.copy()
    np.maximum.at(lower, kept, lower[gone] / multiple[gone])
    np.minimum.at(upper, kept, upper[gone] / multiple[gone])
    rest = csr_array(matrix @ expand).sorted_indices()
    is_empty = rows & (np.diff(rest.indptr) == 0)
    if (problem.row_lower[is_empty] > 0).any() or (problem.row_upper[is_empty] < 0).any():
        return solve(problem)
    rows &= ~is_empty
    if not rows.any():
        return solve(problem)
    smaller = Problem(
        problem.cost @ expand,
        problem.offset,
        rest[rows],
        problem.row_lower[rows],
        problem.row_upper[rows],
        lower[stays],
        upper[stays],
        problem.integer[stays],
        problem.steps[stays],
        start=None if problem.start is None else problem.start[stays],
    )
    found = solve_without_proportions(smaller, solve)
    if not found or found.values is None:
        return found
    duals = reduced_costs = None
    if found.duals is not None:
        duals = np.zeros(len(rows))
        duals[rows] = found.duals
        duals[pairs] = (problem.cost - duals @ matrix)[gone] / gone_factor
    if found.reduced_costs is not None:
        reduced_costs = np.zeros(width)
        reduced_costs[stays] = found.reduced_costs
    return replace(found, values=expand @ found.values, duals=duals, reduced_costs=reduced_costs)
