"""A first guess at the sizes, from a sample of the steps. Nothing rests on its being good."""

import numpy as np
from scipy.sparse import csr_array

from hubc.plugin import Array, Effort

from ..highs import Highs
from .split import Split

_WINDOWS = 20
_WINDOWS_IN_HORIZON = 365  # a day each, if the horizon is a year


def guess_sizes(parts: Split, effort: Effort) -> Array | None:
    problem = parts.problem
    steps, design = problem.steps, problem.design
    count = int(steps.max()) + 1
    if not (length := count // _WINDOWS_IN_HORIZON):
        return None
    starts = (np.arange(_WINDOWS) + 0.5) * (count / _WINDOWS)
    sampled = np.zeros(count, bool)
    sampled[starts.astype(int)[:, None] + np.arange(length)] = True
    kept = design | sampled[steps]
    weights = np.where(design, 1, kept * count / sampled.sum())

    # A row that looks back out of its window sees the end of the window before, round the year.
    numbers = np.arange(len(steps))
    series = np.cumsum(np.diff(steps, prepend=count) <= 0)
    last_of_series = np.full(series[-1] + 1, -1)
    np.maximum.at(last_of_series, series[kept], numbers[kept])
    before = np.maximum.accumulate(np.where(kept, numbers, 0))
    stand_in = np.where(kept[before] & (series[before] == series), before, last_of_series[series])
    found = stand_in >= 0
    places = numbers[found], (np.cumsum(kept) - 1)[stand_in[found]]
    merge = csr_array((np.ones(found.sum()), places), (len(steps), kept.sum()))

    matrix = problem.matrix
    latest = np.maximum.reduceat(steps[matrix.indices], matrix.indptr[:-1])
    rows = (latest < 0) | sampled[latest]
    rows[parts.caps.numbers] = False
    highs = Highs(
        (problem.cost * weights)[kept],
        csr_array(matrix[rows] @ merge),
        (problem.row_lower[rows], problem.row_upper[rows]),
        (problem.lower[kept], problem.upper[kept]),
    )
    return (
        highs.vertex().values[design[kept]] if highs.run(effort.seconds_left) == "optimal" else None
    )
