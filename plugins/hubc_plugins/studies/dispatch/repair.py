"""Moving many points at once onto the plans that a window allows.

Each point first makes its choices: its integers are rounded, and of each exclusion its greatest
side stays open. The linear equations hold by construction, since points move only within their
null space. Newton steps then bring to zero whatever else is broken, each by the shortest move.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from hubc.plugin import Array, Window

_ROUNDS = 16
# In shares of a column's range.
_MET = 1e-10
_NUDGE = 1e-7
# A tenth of what the audit allows.
_TOLERANCE = 1e-7


class Repair:
    """A *position* is a point with each column as a share of its range."""

    def __init__(self, window: Window) -> None:
        self._window, self._problem = window, window.problem
        problem = window.problem
        self._matrix = problem.matrix.toarray()
        self._origin, self._range = _box(*window.bounds)
        self._free = self._range > 0
        self._scale = np.where(self._free, self._range, np.inf)

        equal = problem.row_lower == problem.row_upper
        sides = (problem.row_lower - self._matrix @ self._origin)[equal]
        rows = _unit_rows(self._matrix[equal] * self._range, sides)
        self._centre, self._basis = _solutions(rows[:, :-1][:, self._free], rows[:, -1], self._free)
        self._middle, self._directions = self.points(self._centre), self._basis.T * self._range
        self._limits = self._inequalities(~equal)
        self._switches = np.flatnonzero(problem.integer & self._free)
        self._sides_of = [each for each in window.exclusions if self._free[each].any()]
        self._chosen = np.concatenate([self._switches, *(s.ravel() for s in self._sides_of)])
        self._slopes = np.vstack([self._limits[:, :-1], self._basis[self._chosen]])
        self._curved = window.nonlinear[self._free[window.nonlinear]]
        self._nudges = _NUDGE * np.diag(self._range)[self._curved]

    def scattered(self, count: int, random: np.random.Generator) -> Array:
        return np.asarray(random.random((count, len(self._free))) * self._free)

    def points(self, positions: Array) -> Array:
        return np.asarray(self._origin + positions * self._range)

    def position(self, point: Array) -> Array:
        return np.asarray((point - self._origin) / self._scale)

    def __call__(self, positions: Array) -> tuple[Array, Array]:
        """The repaired positions, and which of them are plans."""
        targets, fixed = self._choices(positions)
        places = (positions - self._centre) @ self._basis
        moving = np.arange(len(places))
        for number in range(_ROUNDS if self._basis.size else 0):
            broken, steps = self._step(places[moving], targets[moving], fixed[moving])
            places[moving[broken]] += steps
            moving = moving[broken][abs(steps).max(axis=1) > _MET / 100]
            # A round for a few stragglers takes nearly as long as one for all.
            if len(moving) <= (len(places) // 20 if number >= 3 else 0):
                break
        points = self._middle + places @ self._directions
        chosen = np.full(points.shape, np.nan)
        which, role = np.nonzero(fixed)
        chosen[which, self._chosen[role]] = targets[which, role]
        points = self._snapped(np.where(np.isnan(chosen), points, chosen))
        return self.position(points), self._are_plans(points)

    def _choices(self, positions: Array) -> tuple[Array, Array]:
        """For each column that a choice can fix: its value, and whether it is fixed."""
        points, switches = self.points(positions), self._switches
        rounded = points[:, switches].round()
        targets = [rounded.clip(self._problem.lower[switches], self._problem.upper[switches])]
        fixed = [np.ones(rounded.shape, bool)]
        for sides in self._sides_of:
            # A side that cannot be zero is the one that stays open.
            claims = np.where(self._origin[sides] > _TOLERANCE, np.inf, positions[:, sides])
            claims = np.where(self._free[sides] | np.isinf(claims), claims, -np.inf)
            shut = np.arange(len(sides))[:, None] != claims.argmax(axis=1)[:, None]
            fixed.append(shut.reshape(len(points), -1))
            targets.append(np.zeros(fixed[-1].shape))
        return np.hstack(targets), np.hstack(fixed)

    def _step(self, places: Array, targets: Array, fixed: Array) -> tuple[Array, Array]:
        """Which places break anything, and their least-squares steps.

        A limit that is just met counts too, or the steps would zigzag between two of them.
        """
        points = self._middle + places @ self._directions
        beyond = places @ self._limits[:, :-1].T - self._limits[:, -1]
        off = (points[:, self._chosen] - targets) / self._scale[self._chosen]
        errors = np.hstack([beyond.clip(0), off * fixed])
        misses = _finite(self._window.misses(points))
        broken = (abs(errors) > _MET).any(axis=1) | (abs(misses) > _TOLERANCE / 10).any(axis=1)
        active = np.hstack([beyond > -_MET, fixed])[broken].astype(float)
        gradient, curvature = errors[broken] @ self._slopes, self._curvature(active)
        if misses.size:
            misses, nudged = misses[broken], points[broken, None] + self._nudges
            changes = _finite(self._window.misses(nudged) - misses[:, None]) / _NUDGE
            slopes = self._basis[self._curved].T @ changes
            lengths = np.sqrt((slopes**2).sum(axis=1)).clip(1e-12)
            slopes /= lengths[:, None]
            gradient += np.einsum("pdm,pm->pd", slopes, misses / lengths)
            curvature += np.einsum("pdm,pem->pde", slopes, slopes)
        curvature += 1e-11 * np.eye(places.shape[1])
        return np.asarray(broken), -np.linalg.solve(curvature, gradient[..., None])[..., 0]

    def _curvature(self, active: Array) -> Array:
        slopes, size = self._slopes, self._slopes.shape[1]
        if len(slopes) * size**2 > 1e6:
            return np.asarray((slopes.T * active[:, None]) @ slopes)
        return np.asarray(active @ self._squares).reshape(-1, size, size)

    @cached_property
    def _squares(self) -> Array:
        """With these, one product of matrices serves all the points."""
        slopes = self._slopes
        return np.asarray(slopes[:, :, None] * slopes[:, None]).reshape(len(slopes), -1)

    def _snapped(self, points: Array) -> Array:
        """Rounding error must not leave a trickle where a flow is shut."""
        lower, upper, near = self._problem.lower, self._problem.upper, 10 * _MET * self._range
        points = np.where(
            points < lower + near, lower, np.where(points > upper - near, upper, points)
        )
        return np.where(self._problem.integer, points.round(), points)

    def _are_plans(self, points: Array) -> Array:
        problem = self._problem
        activity = points @ self._matrix.T
        room = _TOLERANCE * np.maximum(1, abs(points) @ abs(self._matrix.T))
        kept = (activity >= problem.row_lower - room) & (activity <= problem.row_upper + room)
        checks = [kept, abs(self._window.misses(points)) <= _TOLERANCE]
        checks += [(points[:, s] > _TOLERANCE).sum(axis=1) <= 1 for s in self._window.exclusions]
        return np.asarray(np.hstack(checks).all(axis=1))

    def _inequalities(self, rows: Array) -> Array:
        """Rows `[a, b]` with `a @ place <= b`, for the bounds and for the rows that can bind."""
        problem, (lower, upper) = self._problem, self._window.bounds
        matrix = np.vstack([self._matrix[rows], np.eye(len(lower))])
        alone = np.r_[(matrix[: rows.sum(), self._free] != 0).sum(axis=1) < 2, ~self._free]
        least, most = np.r_[problem.row_lower[rows], lower], np.r_[problem.row_upper[rows], upper]
        scaled = (matrix * self._range)[~alone]
        at_centre = (matrix @ self._middle)[~alone]
        slopes = np.vstack([scaled, -scaled]) @ self._basis
        room = np.r_[most[~alone] - at_centre, at_centre - least[~alone]]
        moves = np.linalg.norm(slopes, axis=1) > 1e-9 * np.tile(np.linalg.norm(scaled, axis=1), 2)
        kept = moves & np.isfinite(room)
        return _unit_rows(slopes[kept], room[kept])


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, 0)


def _box(lower: Array, upper: Array) -> tuple[Array, Array]:
    """Where each column's range starts, and its length. No range dwarfs the others."""
    lengths = upper - lower
    sizes = np.maximum(abs(lower), abs(upper))
    lengths[np.isfinite(lengths) & (lengths <= 1e-9 * np.maximum(1, sizes))] = 0
    known = sizes[np.isfinite(sizes) & (sizes > 0)]
    usual = np.median(known) if len(known) else 1.0
    lengths = np.where(np.isfinite(lengths), lengths.clip(0, 1e3 * usual), 10 * usual)
    return np.clip(-lengths / 2, lower, np.maximum(lower, upper - lengths)), lengths


def _unit_rows(matrix: Array, sides: Array) -> Array:
    lengths = np.linalg.norm(matrix, axis=1)
    return np.asarray(np.c_[matrix, sides][lengths > 0] / lengths[lengths > 0, None])


def _solutions(matrix: Array, sides: Array, free: Array) -> tuple[Array, Array]:
    """One solution of the equations, and orthonormal directions that lead to all the others."""
    left, singular, right = np.linalg.svd(matrix)
    rank = int((singular > 1e-11).sum())
    centre, basis = np.zeros(len(free)), np.zeros((len(free), len(right) - rank))
    centre[free] = right[:rank].T @ (left[:, :rank].T @ sides / singular[:rank])
    basis[free] = right[rank:].T
    return centre, basis
