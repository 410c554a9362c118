"""A problem as an MPS file with every digit, for the solvers that are handed one."""

import math

import numpy as np

from hubc.plugin import Problem


def as_mps(problem: Problem) -> str:
    """The columns are `x0`, `x1` … and `one`, as solvers disagree on the sign of a constant."""
    least, most, matrix = problem.row_lower, problem.row_upper, problem.matrix.tocsc()
    kinds = np.where(least == most, "E", np.where(np.isfinite(least), "G", "L"))
    lines = ["NAME hub FREE", "ROWS", " N cost", *(f" {k} r{i}" for i, k in enumerate(kinds))]
    lines.append("COLUMNS")
    rows, factors, starts = matrix.indices.tolist(), matrix.data.tolist(), matrix.indptr.tolist()
    for j, (cost, is_integer) in enumerate(
        zip(problem.cost.tolist(), problem.integer, strict=True)
    ):
        own = [f" x{j} cost {cost!r}"]
        own += (f" x{j} r{rows[k]} {factors[k]!r}" for k in range(starts[j], starts[j + 1]))
        marks = [f" m{j} 'MARKER' '{end}'" for end in ("INTORG", "INTEND")]
        lines += [marks[0], *own, marks[1]] if is_integer else own
    lines += [f" one cost {float(problem.offset)!r}", "RHS"]
    lines += (f" b r{i} {b!r}" for i, b in enumerate(np.where(kinds == "L", most, least).tolist()))
    ranged = np.flatnonzero((kinds == "G") & np.isfinite(most))
    lines += ["RANGES", *(f" w r{i} {float(most[i] - least[i])!r}" for i in ranged), "BOUNDS"]
    for j, (low, high) in enumerate(
        zip(problem.lower.tolist(), problem.upper.tolist(), strict=True)
    ):
        lines.append(f" LO b x{j} {low!r}" if math.isfinite(low) else f" MI b x{j}")
        lines.append(f" UP b x{j} {high!r}" if math.isfinite(high) else f" PL b x{j}")
    return "\n".join([*lines, " FX b one 1", "ENDATA", ""])
