"""Which flows are zero while a switch is off.

In `output <= online`, the output is zero whenever `online` is. In `fuel == output / 0.4`, so is
the fuel. Balances are not followed, so that each keeps a column and thereby its price.
"""

from collections.abc import Iterable

import numpy as np

from hubc.algebra.axes import Array
from hubc.program.problem import Problem, by_row
from hubc.program.terms import Switched, Term

_NO_SWITCH = -1
_ALWAYS = -2


def switch_of(problem: Problem, terms: Iterable[Term]) -> Array:
    """For each column, the integer of its step with which it is off; or else a negative number."""
    is_switch = problem.integer & ~problem.design & (problem.lower == 0)
    known = np.where(is_switch, np.arange(len(is_switch)), _NO_SWITCH)
    for result, switch, _ in (term.columns for term in terms if isinstance(term, Switched)):
        known[result] = known[switch]
    return _followed(problem, known)


def _followed(problem: Problem, known: Array) -> Array:
    matrix, found = problem.matrix, known.copy()
    found[(problem.lower == 0) & (problem.upper == 0)] = _ALWAYS
    row_of, columns = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)), matrix.indices
    is_followed = ~problem.totals
    for block in problem.rows:
        if block.constraint and block.constraint.is_balance:
            is_followed[block.indices] = False
    is_equation = (problem.row_lower == 0) & (problem.row_upper == 0)
    is_signed = problem.lower[columns] < 0

    def count(entries: Array) -> Array:
        return np.bincount(row_of, entries, len(is_followed))

    while True:
        switches = found[columns]
        is_open = switches == _NO_SWITCH
        switch = by_row(np.maximum, matrix, np.where(is_open, _ALWAYS, switches), _ALWAYS)
        has_one_switch = count((switches >= 0) & (switches != switch[row_of])) == 0
        forces = is_equation & (count(is_open) == 1)
        for sign, side in ((1, problem.row_upper), (-1, problem.row_lower)):
            can_offset = is_open & (is_signed | (sign * matrix.data < 0))
            forces |= (side == 0) & (count(can_offset) == 0)
        new = is_open & (forces & is_followed & has_one_switch)[row_of]
        if not new.any():
            return found
        found[columns[new]] = switch[row_of[new]]


def forced_to_zero(problem: Problem) -> Array:
    """The columns of what is off. Left in, they leave an interior-point method no interior."""
    found = _followed(problem, np.full(len(problem.cost), _NO_SWITCH))
    return np.asarray((found == _ALWAYS) & (problem.lower <= 0) & (problem.upper >= 0))
