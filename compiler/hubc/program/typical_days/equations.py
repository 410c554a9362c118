"""A calendar's equations over typical days.

A store follows the real order of days. Each real day begins with an offset above the level of its
typical day, and that offset decays at the store's rate of loss. So the typical day's own level is
the lowest among the days that it stands for.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from hubc.algebra import build
from hubc.algebra.axes import Array, Axes, Axis, numbering
from hubc.algebra.nodes import Constant, Expr, Linear, Variable, walk
from hubc.graph.model import Constraint, Exclusion, Origin, Store

from .clustering import Days
from .folding import Folding


class TypicalDays:
    def __init__(
        self,
        days: Days,
        variables: Mapping[Variable, Origin],
        constraints: Sequence[Constraint],
        stores: Sequence[Store],
        cyclic: bool,
    ) -> None:
        # Offsets add up only if no gain depends on a level. Any other store cycles daily.
        levels = {store.level for store in stores}
        carried = {s.level: s for s in stores if levels.isdisjoint(walk([s.gain]))}
        unaveraged = {node for each in constraints for node in _if_on_integers(each)}
        self.folding = folding = Folding(days, carried, unaveraged)
        self.variables = {cast(Variable, folding.typical(v)): at for v, at in variables.items()}
        self._highest: dict[Expr, Expr] = {}
        links = [each for store in carried.values() for each in self._carry(store, cyclic)]
        replaced = {store.continuity for store in carried.values()}
        kept = (each for each in constraints if each not in replaced)
        self.constraints = (*(new for each in kept for new in self._versions(each)), *links)

    def exclusion(self, one: Exclusion) -> Exclusion:
        folding = self.folding
        fold = folding.typical if all(map(folding.recurs, one.sides)) else folding.on_calendar
        return replace(one, sides=tuple(map(fold, one.sides)))

    def _versions(self, constraint: Constraint) -> Iterator[Constraint]:
        folding, sides = self.folding, (constraint.left, constraint.right)
        if all(map(folding.recurs, sides)):
            versions = [map(folding.typical, sides)]
        elif folding.is_hourly(sides[0]) and self._has_one_level(sides):
            # Linear in that level, it holds on all days if it does on the lowest and the highest.
            versions = [map(folding.typical, sides), map(self._at_highest, sides)]
        else:
            versions = [map(folding.on_calendar, sides)]
        return (replace(constraint, left=left, right=right) for left, right in versions)

    def _has_one_level(self, sides: Sequence[Expr]) -> bool:
        folding = self.folding
        if any(isinstance(node, Linear) and self._has_level(node) for node in walk(sides)):
            return False
        varying = [n for n in walk(sides) if folding.is_hourly(n) and not folding.recurs(n)]
        plain = all(node.is_linear and not isinstance(node, Linear) for node in varying)
        return plain and sum(isinstance(node, Variable) for node in varying) == 1

    def _has_level(self, node: Expr) -> bool:
        return any(each in self._highest for each in walk([node]))

    def _at_highest(self, node: Expr) -> Expr:
        if node in self._highest:
            return self._highest[node]
        if not self._has_level(node):
            return self.folding.typical(node)
        operands = tuple(map(self._at_highest, node.operands))
        return replace(node, axes=self.folding.reduced(node.axes), operands=operands)

    def _carry(self, store: Store, cyclic: bool) -> list[Constraint]:
        folding, days, rule = self.folding, self.folding.days, store.continuity
        level, axes = folding.typical(store.level), store.level.axes
        start = self._daily(store, "start", days.typical, store.level.signed)
        most = self._daily(store, "most_offset", days.typical)
        offset = self._daily(store, "offset", np.arange(len(days.firsts)))
        typical_of_day = np.searchsorted(days.typical, days.stand_in)
        firsts = days.place[days.firsts[days.typical]]

        kept = cast(Constant, folding.typical(build.broadcast(store.kept, axes)))
        pieces = (each.cumprod(-1) for each in np.split(kept.values, firsts[1:], -1))
        left = build.constant(np.concatenate(list(pieces), -1), level.axes)
        offsets = _along(most, typical_of_day[days.day[days.steps]], level.axes)
        self._highest[store.level] = build.add(level, build.multiply(left, offsets))
        carried = build.multiply(folding.expanded(left), _along(offset, days.day, axes))
        folding.define(store.level, real := build.add(folding.expanded(level), carried))

        is_first = build.constant(np.isin(np.arange(len(days.steps)), firsts), level.axes[-1:])
        starts = _along(start, typical_of_day[days.day[days.steps]], level.axes)
        earlier = _along(level, np.arange(len(days.steps)) - 1, level.axes)
        within = build.multiply(kept, build.apply("if", is_first, starts, earlier))
        gain = folding.typical(build.broadcast(store.gain, axes))

        overnight = _along(real, days.firsts - 1, offset.axes)
        if not cyclic:
            is_opening = build.constant(days.firsts == 0, offset.axes[-1:])
            overnight = build.apply("if", is_opening, folding.on_calendar(store.initial), overnight)
        morning = build.add(_along(start, typical_of_day, offset.axes), offset)
        return [
            replace(rule, left=level, right=build.add(within, gain)),
            replace(rule, left=morning, right=overnight),
            replace(
                rule, left=offset, relation="<=", right=_along(most, typical_of_day, offset.axes)
            ),
        ]

    def _daily(self, store: Store, role: str, days: Array, signed: bool = False) -> Variable:
        """A variable with a value for each of some days, at its first step."""
        firsts = Axis("hour", tuple(self.folding.days.firsts[days].tolist()))
        level = store.level
        variable = Variable((*level.axes[:-1], firsts), f"{level.name}.{role}", signed=signed)
        self.variables[variable] = store.continuity.origin
        return variable


def _along(expr: Expr, positions: Array, axes: Axes) -> Expr:
    """For each step of `axes`, the one of `expr` at that position."""
    return build.take(expr, numbering(expr.axes)[..., positions], axes)


def _if_on_integers(constraint: Constraint) -> list[Expr]:
    """The mean of a schedule such as `on <= allowed` would shut the machine down."""
    nodes = list(walk((constraint.left, constraint.right)))
    domains = {node.domain for node in nodes if isinstance(node, Variable)}
    return nodes if domains and "real" not in domains else []
