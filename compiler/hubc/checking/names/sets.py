"""`set` statements."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import dataclass

import numpy as np

from hubc import limits
from hubc.algebra import build
from hubc.algebra.axes import Axis, Label
from hubc.checking.values.value import Meaning, Value
from hubc.diagnostics import Fault, listed
from hubc_grammar import syntax as s

from .evaluator import Evaluator
from .modules import Module
from .selection import is_numbered, labels_in


class ColumnOfLabels(Meaning, ABC):
    """A column of data, from which a set can take its labels."""

    @abstractmethod
    def distinct_labels(self) -> list[Label]: ...


@dataclass(frozen=True)
class DeclaredSet(Meaning):
    axis: Axis

    what = "a set"

    def value(self) -> Value:
        labels = build.constant(np.array(self.axis.labels), (self.axis,))
        return Value(labels, kind="number" if is_numbered(self.axis) else "text")


def declared_axis(name: str, model: Module) -> Axis | None:
    entry = model.own(name) if name in model.symbols.names(s.Set) else None
    return found.axis if entry and isinstance(found := entry.meaning(), DeclaredSet) else None


def declare(statement: s.Set, evaluator: Evaluator) -> DeclaredSet:
    name, expr = statement.name.text, statement.value
    if name == "time":
        hint = "`time` stands for `year`, `season` and `hour` together: name the steps `hour`"
        raise Fault("sets", "a set cannot be called `time`", statement.name.span, hint)
    labels: list[Label] = []
    if isinstance(expr, s.Listing | s.Range):
        for item in expr.items if isinstance(expr, s.Listing) else (expr,):
            labels += [item.text] if isinstance(item, s.Name) else labels_in(item, evaluator)
            limits.within(len(labels), limits.SET_LABELS, "this set would have {} elements")
    elif isinstance(meaning := evaluator.meaning(expr), ColumnOfLabels):
        labels = meaning.distinct_labels()
    else:
        hint = "write `[a, b]`, `0..23` or a column such as `catalogue.option`"
        raise Fault("wrong-kind", "a set is a list of labels or a range", expr.span, hint)
    problem = None
    if isinstance(expr, s.Listing) and expr.unit:
        problem = "the labels of a set have no unit"
    elif repeated := [label for label, count in Counter(labels).items() if count > 1]:
        problem = f"`{name}` has {listed(repeated)} twice"
    elif len(set(map(type, labels))) != 1:
        problem = f"`{name}` mixes names and numbers" if labels else f"`{name}` is empty"
    elif name in ("year", "hour") and (isinstance(labels[0], str) or labels != sorted(labels)):
        problem = f"`{name}` must be whole numbers in rising order"
    if problem:
        raise Fault("sets", problem, expr.span, "write `[a, b]`, `[2030, 2040]` or `0..23`")
    return DeclaredSet(Axis(name, tuple(labels)))
