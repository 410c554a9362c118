"""Why a model has no plan: a bus that falls short, or keys and lines that cannot all hold."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack

from hubc.algebra.axes import Array
from hubc.diagnostics import Diagnostic, Note, listed
from hubc.graph.model import Model
from hubc.program.problem import Block, Problem
from hubc.program.tolerances import TOLERANCE
from hubc_grammar import Span

from .scaling import Scaling
from .solution import Effort, Solution, silent

_BUDGET_SECONDS = 60
_NEARBY_STEPS = (0, 24, 336)
_SURPLUS = 1.01  # times as bad as a shortage, so that a tie is always told the same way

Solve = Callable[[Problem, Effort], Solution]
# A block of rows, and what has to be added to each one's left side, in the model's units.
Miss = tuple[Block, Array]


class _OutOfTime(Exception):
    pass


def explain_infeasible(model: Model, scaling: Scaling, solve: Solve, effort: Effort) -> Diagnostic:
    budget = replace(effort, gap=1e-3, progress=silent, hand_over=silent, breaks_ties=False)
    diagnosis = _Diagnosis(model, scaling, solve, budget.within(_BUDGET_SECONDS).finishing())
    with suppress(_OutOfTime):
        diagnosis.narrow_down()
    return diagnosis.found


class _Diagnosis:
    def __init__(self, model: Model, scaling: Scaling, solve: Solve, effort: Effort) -> None:
        self.model, self.units, self.solve, self.effort = model, scaling.rows, solve, effort
        problem = scaling.problem
        self.problem = replace(problem.minimising(np.zeros_like(problem.cost)), start=None)
        stated = [block for block in problem.rows if block.constraint]
        self.balances = [b for b in stated if b.constraint and b.constraint.is_balance]
        self.rules = [block for block in stated if block not in self.balances]
        self.written = [block for block in self.rules if not block.origin.definition]
        hint = "no single cause was found in the time allowed: loosen limits one at a time"
        self.found = Diagnostic("infeasible", "no plan meets all the constraints", hint=hint)

    def narrow_down(self) -> None:
        """Each finding replaces a vaguer one, so that running out of time loses nothing."""
        imbalances = self._misses(self.balances)
        if imbalances is None:  # not even free energy would help
            if involved := self._irreducible(
                self._without(self.problem, self.balances), self.rules
            ):
                self.found = self._conflict(involved, [])
                self.found = self._conflict(involved, self._misses(_blamed(involved)) or [])
            return
        if not imbalances:
            return
        self.found = imbalance = self._imbalance(imbalances, [])
        misses = self._misses(self.written) if self.written else None
        involved = self._irreducible(self.problem, self.written) if misses else []
        # A cap on a yearly total is not any one bus's fault.
        if misses and any(self.problem.is_total(block) for block in involved):
            self.found = self._conflict(involved, misses, f"; as it stands, {imbalance.message}")
            return
        self.found = self._imbalance(imbalances, involved)
        settable = [block for block in self.rules if block in self.written or block.origin.keys]
        involved = self._irreducible(self._around(imbalances[0]), settable)
        self.found = self._imbalance(imbalances, involved)

    def _attempt(self, problem: Problem) -> Array | None:
        """Its values, or None if it is infeasible."""
        solution = self.solve(problem, self.effort)
        if solution.values is None and solution.status != "infeasible":
            raise _OutOfTime
        return solution.values

    def _misses(self, blocks: list[Block]) -> list[Miss] | None:
        """The least that these rows have to be missed by for a plan to exist; the worst first."""
        problem = self.problem
        rows = np.concatenate([np.zeros(0, int), *(block.indices for block in blocks)])
        count, height = len(rows), len(problem.row_lower)
        signs = np.repeat([1.0, -1.0], count)
        slack = csr_array((signs, (np.tile(rows, 2), np.arange(2 * count))), (height, 2 * count))
        elastic = replace(
            problem,
            cost=np.concatenate([problem.cost, np.repeat([1, _SURPLUS], count)]),
            matrix=csr_array(hstack([problem.matrix, slack])),
            lower=np.pad(problem.lower, (0, 2 * count)),
            upper=np.pad(problem.upper, (0, 2 * count), constant_values=np.inf),
            integer=np.pad(problem.integer, (0, 2 * count)),
            steps=np.pad(problem.steps, (0, 2 * count)),
        )
        if (values := self._attempt(elastic)) is None:
            return None
        misses = slack @ values[len(problem.cost) : len(elastic.cost)]
        misses = np.where(abs(misses) > TOLERANCE, misses * self.units, 0)
        found = [(block, misses[block.indices]) for block in blocks if misses[block.indices].any()]
        return sorted(found, key=lambda each: -abs(each[1]).max())

    def _around(self, miss: Miss) -> Problem:
        """The fewest steps around a miss that are infeasible alone, which is quicker to search."""
        problem, (block, amounts) = self.problem, miss
        row = problem.matrix[[block.start + int(abs(amounts).argmax())]]
        distance = abs(problem.steps - problem.steps[row.indices].max(initial=0))
        for reach in _NEARBY_STEPS:
            is_far = (distance > reach) & ~problem.design
            if not is_far.any():
                break
            dropped = abs(problem.matrix) @ is_far > 0
            part = replace(
                problem.fixed(is_far, np.clip(0, problem.lower, problem.upper)),
                row_lower=np.where(dropped, -np.inf, problem.row_lower),
                row_upper=np.where(dropped, np.inf, problem.row_upper),
                terms=tuple(t.taken(kept) for t in problem.terms if len(kept := t.free_of(is_far))),
            )
            if self._attempt(part) is None:
                return part
        return problem

    @staticmethod
    def _without(problem: Problem, blocks: Sequence[Block]) -> Problem:
        lower, upper = problem.row_lower.copy(), problem.row_upper.copy()
        for block in blocks:
            lower[block.indices], upper[block.indices] = -np.inf, np.inf
        return replace(problem, row_lower=lower, row_upper=upper)

    def _irreducible(self, problem: Problem, candidates: list[Block]) -> list[Block]:
        """A smallest part of the candidates that is infeasible (QuickXplain; Junker, 2004)."""

        def infeasible(kept: list[Block]) -> bool:
            dropped = [block for block in candidates if not any(block is each for each in kept)]
            return self._attempt(self._without(problem, dropped)) is None

        def search(kept: list[Block], rest: list[Block], changed: bool) -> list[Block]:
            if changed and infeasible(kept):
                return []
            if len(rest) <= 1:
                return rest
            first, second = rest[: len(rest) // 2], rest[len(rest) // 2 :]
            late = search(kept + first, second, True)
            return search(kept + late, first, bool(late)) + late

        # The search prefers what comes first, and the user's own lines say most.
        return search([], sorted(candidates, key=lambda b: bool(b.origin.definition)), True)

    def _worst(self, miss: Miss) -> tuple[str, str]:
        """The largest amount in words, and where it is."""
        block, amounts = miss
        assert block.constraint is not None
        at = int(abs(amounts).argmax())
        amount = self.model.amount(abs(amounts[at]), block.constraint.unit)
        return amount, self.model.timeline.place(block.axes, at)

    def _imbalance(self, misses: Sequence[Miss], involved: Sequence[Block]) -> Diagnostic:
        def in_words(miss: Miss) -> str:
            (block, amounts), (amount, where) = miss, self._worst(miss)
            how = "is short by" if amounts.max() >= -amounts.min() else "has a surplus of"
            words = f"`{block.name}` {how} {amount}{where}"
            if others := int(np.count_nonzero(amounts)) - 1:
                words += f", and cannot balance in {others} more step{'s' * (others > 1)}"
            return words

        block, amounts = misses[0]
        feeders = listed((name for name, _ in self.model.inflows(block.name)), joint="or")
        hint = (
            f"let {feeders or 'something'} deliver more, or lower the demand"
            if amounts.max() >= -amounts.min()
            else f"a bus balances exactly: add a Sink({block.name}), or let {feeders} deliver less"
        )
        if keys := _keys(involved):
            hint += f"; the keys that have a part in it are {listed(keys, most=12)}"
        spans = dict.fromkeys(b.origin.span for b in involved if not b.origin.definition)
        notes = [Note("this limit has a part in it", span) for span in spans]
        notes += (Note(f"`{name}` has a part in it", span) for name, span in keys.items())
        message = "; ".join(map(in_words, misses))
        return Diagnostic("imbalance", message, block.origin.span, hint, tuple(notes))

    def _conflict(
        self, involved: list[Block], misses: Sequence[Miss], more: str = ""
    ) -> Diagnostic:
        first, keys = _blamed(involved)[0], _keys(involved)
        spans = list(dict.fromkeys(b.origin.span for b in involved if not b.origin.definition))
        lines = ", ".join(map(str, sorted({span.line for span in spans})))
        if keys:
            message = f"{listed(keys, most=12)} cannot hold" + " together" * (len(keys) > 1)
            message += f", with line{'s' * (len(spans) > 1)} {lines}" * bool(spans)
        else:
            message = "this cannot hold" if len(spans) <= 1 else f"these lines conflict: {lines}"
        for miss in [each for each in misses if any(each[0] is block for block in involved)][:1]:
            amount, where = self._worst(miss)
            what = f"line {miss[0].origin.span.line}" if len(spans) > 1 else "this one"
            what = what if spans else f"`{miss[0].name}`"
            message += f"; the best plan misses {what} by {amount}{where}"
        hint = "loosen it" if len(spans) + len(keys) <= 1 else "loosen or remove one of them"
        notes = [Note("together with this", span) for span in spans if span != first.origin.span]
        notes += (Note(f"`{name}` is set here", span) for name, span in keys.items())
        span = first.origin.span
        notes = [note for note in notes if note.span != span] or list(first.origin.notes)
        return Diagnostic("conflict", message, span, hint + more, tuple(notes))


def _blamed(involved: list[Block]) -> list[Block]:
    """The rules that a user would loosen: their own lines, or else the library's limits."""
    written = [block for block in involved if not block.origin.definition]
    limits = [block for block in involved if block.constraint and block.constraint.relation != "=="]
    return sorted(written, key=lambda block: block.origin.span.start) or limits[:1] or involved


def _keys(involved: Sequence[Block]) -> dict[str, Span]:
    """The keys that the user has set and the library's rules read, and where."""
    return dict(key for block in involved for key in block.origin.keys)
