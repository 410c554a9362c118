"""The results of terms, for many points at once."""

import numpy as np

from hubc.algebra.axes import Array
from hubc.algebra.evaluate import OPERATIONS
from hubc.program.terms import Greatest, PartLoad, Quotient, Term, Univariate


def results(term: Term, points: Array) -> Array:
    """What each instance's result should be. The columns are on the last axis. Not for `OneOf`."""
    first, *more = (points[..., role] for role in term.columns[1:])
    with np.errstate(all="ignore"):
        if isinstance(term, Greatest):
            order = np.argsort(term.elements, kind="stable")
            groups, starts = np.unique(term.elements[order], return_index=True)
            greatest = np.maximum.reduceat(term.sign * first[..., order], starts, axis=-1)
            return np.asarray(term.sign * greatest[..., np.searchsorted(groups, term.elements)])
        if isinstance(term, PartLoad):
            load = np.clip(np.where(more[0] > 0, first / more[0], 1), term.least, 1)
            return np.asarray(more[0] * term.formula(load, slice(None), OPERATIONS))
        if isinstance(term, Univariate):
            return np.asarray(term.formula(first, slice(None), OPERATIONS))
        return np.asarray(first / more[0] if isinstance(term, Quotient) else first * more[0])
