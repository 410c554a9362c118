"""Branch and bound that settles the design before the operation, and makes no cuts.

In a choice among many kinds of plant over a few days, a loose gap is met after a few dozen nodes.
HiGHS spends longer than that on cutting its root, and does not know which integers matter most.
"""

import heapq
from dataclasses import dataclass, field, replace

import numpy as np

from hubc.plugin import TOLERANCE, Array, Effort, Method, Problem, Solution, Status, relative_gap

from .presolved import Presolved

DESIGN_FIRST = Method(
    "hubc's branch and bound that settles the design first",
    "if it has not met the gap in 1000 nodes, or fewer in a large program",
    "the program has 2000 rows or more, and the gap is 0.1 % or looser",
)
# A tree without cuts seldom meets a tighter gap, and on a smaller problem HiGHS is as quick.
LOOSE_GAP, _FEWEST_ROWS = 1e-3, 2000
# A node of a larger program takes longer, so it gets fewer.
_MOST_NODES, _FEWEST_NODES, _ROWS_IN_NODES = 1000, 300, 10_000_000
_ROUGH_NODES = 60
# A plunge that has so many integers to round would not come to its end.
_MOST_FRACTIONS = 300
# For so many nodes it aims at such a share of the gap. That leaves room to mend what the program
# left out.
_AMBITIONS = ((30, 0.2), (120, 0.5), (np.inf, 0.999))
# A rounding that loses less than this share of the gap is taken without trying the other way.
_NEGLIGIBLE = 0.02
_FAVOUR = 0.01  # the share of the gap that the bound gives up for fewer ties
_NODES_FOR_DESIGNS = 3  # for each that goes to the operation of a design that has been tried
_DOWN, _UP = 0, 1


@dataclass(frozen=True, order=True)
class _Node:
    bound: float
    lower: Array = field(compare=False)
    upper: Array = field(compare=False)
    # The way in which the parent was rounded, at which integer, and how far.
    step: tuple[int, int, float] | None = field(default=None, compare=False)
    is_operated: bool = field(default=False, compare=False)  # whether it has fixed some operation
    is_solved: bool = field(default=False, compare=False)  # until then, it has its parent's bound
    values: Array | None = field(default=None, compare=False)  # if it is below the cutoff


def suits_a_tree(problem: Problem, effort: Effort) -> bool:
    is_linear = bool(problem.integer.any()) and not problem.terms
    return is_linear and effort.gap >= LOOSE_GAP and problem.matrix.shape[0] >= _FEWEST_ROWS


def design_first(problem: Problem, effort: Effort, nodes: int = _MOST_NODES) -> Solution | None:
    """`feasible` or `stopped` if it ran out of time or nodes. It does not prove infeasibility."""
    nodes = min(nodes, max(_ROWS_IN_NODES // (problem.matrix.shape[0] + 1), _FEWEST_NODES))
    presolved = Presolved.of(problem, effort)
    return _Tree(problem, presolved, effort, nodes).search() if presolved else None


class _Tree:
    def __init__(self, problem: Problem, presolved: Presolved, effort: Effort, nodes: int) -> None:
        self._most_nodes = nodes
        self._problem, self._presolved, self._effort = problem, presolved, effort
        self._is_design = problem.design[presolved.origins]
        self._is_alternative = presolved.are_alternatives & self._is_design
        self._plan: Array | None = None
        self._value, self._count, self._has_failed = np.inf, 0, False
        # Heaps of the nodes in which only the design has been branched on, and of the others.
        self._waiting = [_Node(-np.inf, presolved.lower, presolved.upper)], list[_Node]()
        self._closed = np.inf  # the least bound of a finished node
        self._hint = np.zeros(len(presolved.origins))
        if problem.start is not None:
            self._hint = np.nan_to_num(problem.start[presolved.origins])
            self._offer(problem.start)
        # A start that holds is a plan of the model, and at a given design little is left out.
        self._is_ambitious = self._plan is None and bool(self._is_design.any())
        # What rounding each integer down and up has cost for each unit, and how often it was seen.
        self._losses, self._seen = np.zeros((2, 2, len(presolved.origins)))

    @property
    def _cutoff(self) -> float:
        if self._plan is None:
            return np.inf
        count = self._count if self._is_ambitious else _MOST_NODES
        ambitions = _AMBITIONS[self._effort.rough :]  # a rough search has no nodes to spare
        share = next(share for most, share in ambitions if count < most)
        return self._value - share * self._effort.gap * abs(self._value)

    @property
    def _may_go_on(self) -> bool:
        if self._effort.rough and self._plan is not None and self._count >= _ROUGH_NODES:
            return False
        return (
            self._count < self._most_nodes
            and not self._has_failed
            and self._effort.seconds_left > 0
        )

    @property
    def _least(self) -> float:
        """Of the bounds of the nodes that wait."""
        return min((heap[0].bound for heap in self._waiting if heap), default=np.inf)

    def _wait(self, node: _Node) -> None:
        heapq.heappush(self._waiting[node.is_operated], node)

    def search(self) -> Solution | None:
        presolved = self._presolved
        if np.isfinite(bound := presolved.solve(presolved.lower, presolved.upper, np.inf)[0]):
            presolved.favour(~self._is_design, _FAVOUR * self._effort.gap * abs(bound))
        # The many ways to operate one design would otherwise keep all other designs waiting.
        spent = [0, 0]
        while self._least < self._cutoff and self._may_go_on:
            is_open = [bool(heap) and heap[0].bound < self._cutoff for heap in self._waiting]
            is_due = spent[0] > _NODES_FOR_DESIGNS * spent[1]
            turn, before = int(is_open[1] and (is_due or not is_open[0])), self._count
            self._plunge(heapq.heappop(self._waiting[turn]))
            spent[turn] += self._count - before
        bound = min(self._closed, self._value, self._least)
        if self._plan is None:
            return Solution("stopped", bound=bound) if np.isfinite(bound) else None
        is_met = self._effort.is_met(relative_gap(self._value, bound))
        status: Status = "optimal" if is_met else "feasible"
        return Solution(
            status, self._plan, bound, method=f"highs, design first, {self._count} nodes"
        )

    def _plunge(self, node: _Node) -> None:
        """Follows the better child of each node, for as long as that is promising."""
        node = self._solved(node)
        while children := self._children(node):
            least = min(self._least, node.bound)
            if node.bound > (least + self._cutoff) / 2 or not self._may_go_on:
                for child in children:
                    self._wait(child)
                return
            negligible = node.bound + _NEGLIGIBLE * self._effort.gap * abs(node.bound)
            node, other = self._solved(children[0]), children[1]
            if node.bound > negligible:
                node, other = sorted([node, self._solved(other)])
            self._wait(other)
        self._closed = min(self._closed, node.bound)

    def _solved(self, node: _Node) -> _Node:
        if node.is_solved:
            return node
        bound, values = self._presolved.solve(node.lower, node.upper, self._cutoff)
        self._count += 1
        if np.isnan(bound):
            bound, self._has_failed = node.bound, True
        self._learn(node, bound)
        return replace(node, bound=max(bound, node.bound), is_solved=True, values=values)

    def _children(self, node: _Node) -> list[_Node]:
        """With the more promising one first. There are none if the optimum rounds to a plan."""
        if (values := node.values) is None:
            return []
        bound = node.bound
        numbers = values[self._presolved.columns]
        is_fraction = abs(numbers - numbers.round()) > TOLERANCE
        for group in (self._is_design, ~self._is_design):
            values, stuck = self._presolved.rounded(values, np.flatnonzero(is_fraction & group))
            if len(stuck):
                break
        else:
            self._offer(self._presolved.restored(values))
            return []
        self._has_failed |= len(stuck) > _MOST_FRACTIONS
        distances = np.array([numbers % 1, 1 - numbers % 1])
        number, way = self._choice(stuck, distances, abs(bound))
        lower, upper = node.lower.copy(), node.upper.copy()
        lower[number], upper[number] = np.ceil(numbers[number]), np.floor(numbers[number])
        is_operated = node.is_operated or not self._is_design[number]
        down = _Node(
            bound, node.lower, upper, (_DOWN, number, distances[_DOWN, number]), is_operated
        )
        up = _Node(bound, lower, node.upper, (_UP, number, distances[_UP, number]), is_operated)
        return [up, down] if way == _UP else [down, up]

    def _choice(self, stuck: Array, distances: Array, scale: float) -> tuple[int, int]:
        """The integer to branch on, and the way to try first."""
        if len(alternatives := stuck[self._is_alternative[stuck]]):
            hint = self._hint * (self._plan is None)
            return int(alternatives[(distances[_DOWN] + hint)[alternatives].argmax()]), _UP
        if not self._is_design[stuck[0]]:
            return int(stuck[distances[_UP, stuck].argmin()]), _UP
        usual = (self._losses.sum(axis=1) + 1e-4 * scale) / (self._seen.sum(axis=1) + 1)
        rates = np.where(self._seen, self._losses / np.maximum(self._seen, 1), usual[:, None])
        losses = np.maximum(rates * distances, 1e-6 * scale)
        number = int(stuck[losses[:, stuck].prod(axis=0).argmax()])
        return number, _DOWN if losses[_DOWN, number] < losses[_UP, number] else _UP

    def _learn(self, node: _Node, bound: float) -> None:
        if node.step and np.isfinite(bound):
            way, number, distance = node.step
            self._losses[way, number] += max(bound - node.bound, 0) / distance
            self._seen[way, number] += 1

    def _offer(self, values: Array | None) -> None:
        problem = self._problem
        if values is None or not problem.objective(values) < self._value:
            return
        activity = problem.matrix @ values
        room = TOLERANCE * np.maximum(1, abs(problem.matrix) @ abs(values))
        misses = [
            np.maximum(problem.row_lower - activity, activity - problem.row_upper) / room,
            np.maximum(problem.lower - values, values - problem.upper) / TOLERANCE,
            abs(values - values.round())[problem.integer] / TOLERANCE,
        ]
        if np.concatenate(misses).max() <= 1:
            self._plan, self._value = values, problem.objective(values)
