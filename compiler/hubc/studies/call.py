"""A `study` statement, as its plugin reads it. A wrong part raises a located error."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from hubc_grammar import Span
from hubc_grammar import syntax as s

from ..algebra.axes import Axes
from ..checking.assemble import scalar
from ..checking.builtins import Settings, key_named
from ..checking.entries import Entry
from ..checking.expressions import Evaluator
from ..checking.instances import Instance
from ..checking.options import Options
from ..checking.scenarios import Scenario
from ..checking.scopes import Reported
from ..checking.sets import SetThing
from ..checking.things import Items, Value
from ..deciding.weights import Weights
from ..diagnostics import Fault, suggestion
from ..graph.model import Model, Origin, Quantity
from ..units import parse_unit
from .goals import Goal, sense_of

if TYPE_CHECKING:
    from .declare import Declared, Studies


@dataclass(frozen=True)
class Change:
    """One value for one parameter, key or setting: what `Session.changed` takes."""

    name: str
    value: float | bool | str
    unit: str
    binding: s.Binding = field(repr=False)


@dataclass(frozen=True)
class Argument:
    """An argument, an option's value, or an entry of a list."""

    _expr: s.Expr
    _evaluator: Evaluator
    _call: StudyCall
    _unit: s.UnitText | None = None  # that of the list which it is in

    @property
    def text(self) -> str:
        return " ".join(self._expr.span.text.split())

    @property
    def is_list(self) -> bool:
        return isinstance(self._written_out, s.Listing | s.Range)

    @property
    def is_study(self) -> bool:
        """Whether it names a study other than an index, which is a goal."""
        return self.text in self._call.others.declared and not self.study().is_index

    def entries(self) -> list[Argument]:
        """Those of a list, a set or a range of whole numbers; of anything else, itself."""
        if isinstance(expr := self._written_out, s.Range):
            first, last = (replace(self, _expr=end).number() for end in (expr.first, expr.last))
            if first % 1 or last % 1 or not 0 <= last - first < 100_000:
                raise self.error("this is not a rising range of whole numbers", "write a list")
            numbers = range(int(first), int(last) + 1)
            return [replace(self, _expr=s.Quantity(expr.span, n, None)) for n in numbers]
        if isinstance(expr, s.Listing):
            return [replace(self, _expr=item, _unit=expr.unit or self._unit) for item in expr.items]
        return [self]

    def number(self, unit: str = "", per: str = "") -> float:
        """One amount in a unit, or in one unit for each of another."""
        above, below = parse_unit(unit or "1"), parse_unit(per or "1")
        with self._placed():
            dimension = above.dimension / below.dimension if per else above.dimension
            value = self._value().measured_in(dimension, "this").finite("this")
            return (float(value.single("this")) - above.offset) / above.scale * below.scale

    def numbers(self, unit: str = "", per: str = "") -> list[float]:
        return [each.number(unit, per) for each in self.entries()]

    def objective(self) -> Goal:
        """A goal that will be optimised or limited, and so has a say in the choice of backend."""
        self._call.sought.append(goal := self.goal())
        return goal

    def goal(self, *, by_step: bool = False) -> Goal:
        """A single number, an index, or either in `maximize(…)`. With `by_step`, it may vary."""
        expr, maximize = sense_of(self._expr)
        inner, unit = replace(self, _expr=expr), ""
        if inner.is_study:
            raise self.error(f"`{inner.text}` is a study", "name a metric, or an index")
        if inner.text not in self._call.others.declared:
            quantity = inner.quantity() if by_step else scalar(expr, self._evaluator)
            unit = quantity.unit.spelled(self._evaluator.checker.currency)
        return Goal(inner.text, unit, maximize, expr.span, expr)

    def axes(self) -> Axes:
        """The sets that it varies by as a goal."""
        inner = replace(self, _expr=sense_of(self._expr)[0])
        return () if inner.text in self._call.others.declared else inner.quantity().expr.axes

    def quantity(self) -> Quantity:
        """Any numbers, over any sets. Unlike a goal, it belongs to this scenario alone."""
        return quantity_of(self._expr, self._evaluator)

    def study(self) -> Declared:
        if self.text not in (declared := self._call.others.declared):
            hint = suggestion(self.text, declared, "studies")
            raise Fault("unknown-name", f"there is no study `{self.text}`", self._expr.span, hint)
        with self._placed():
            return declared[self.text].get()

    def scenario(self) -> str:
        name = self._named(Scenario, s.Scenario, "scenario")
        self._call.named.append(name)
        return name

    def component(self) -> str:
        return self._named(Instance, s.Component, "component")

    def setting(self, value: Argument) -> Change:
        """The parameter, key or setting that this names, with another argument as its value."""
        target, evaluator = self._expr, self._evaluator
        with self._placed():
            owner = evaluator.thing(target.owner) if isinstance(target, s.Member) else None
            key = None if isinstance(owner, Settings) else key_named(target, evaluator)
        bare = isinstance(value._expr, s.Name) and not evaluator.find(value._expr)
        shown: float | bool | str = value.text
        unit = ""
        with value._placed():
            found = None if bare and not key else value._value()
            if found and key:
                key.conform(found)
            if found and not found.expr.axes and not found.expr.operands:
                shown, unit = (
                    found.single("a value"),
                    found.unit.spelled(evaluator.checker.currency),
                )
                if isinstance(shown, float):
                    shown = float(f"{(shown - found.unit.offset) / found.unit.scale:.12g}")
        return Change(self.text, shown, unit, s.Binding(value._expr.span, target, value._whole))

    def error(self, message: str, hint: str) -> Exception:
        return Fault("study", message, self._expr.span, hint)

    @property
    def _written_out(self) -> s.Expr:
        """The list that a `let` or a set stands for; or else what is written here."""
        expr = self._expr
        found = self._evaluator.find(expr) if isinstance(expr, s.Name) else None
        if not isinstance(found, Entry) or not isinstance(found.stated.statement, s.Let | s.Set):
            return expr
        with self._placed():
            thing, statement = self._evaluator.thing(expr), found.stated.statement
        if isinstance(thing, SetThing):
            labels = (
                s.String(expr.span, each)
                if isinstance(each, str)
                else s.Quantity(expr.span, each, None)
                for each in thing.axis.labels
            )
            return s.Listing(expr.span, tuple(labels), None)
        if isinstance(thing, Items) and isinstance(statement, s.Let):
            return replace(self, _expr=statement.value)._written_out
        return expr

    @property
    def _whole(self) -> s.Expr:
        return s.InUnit(self._expr.span, self._expr, self._unit) if self._unit else self._expr

    def _value(self) -> Value:
        return self._evaluator.in_literal_unit(self._evaluator.value(self._expr), self._unit)

    def _named(self, kind: type, declaration: type[s.Declaration], word: str) -> str:
        found = self._evaluator.find(self._expr) if isinstance(self._expr, s.Name) else None
        if not isinstance(found, Entry) or not isinstance(found.thing(), kind):
            hint = suggestion(
                self.text, self._evaluator.checker.module.names(declaration), f"{word}s"
            )
            raise Fault("unknown-name", f"there is no {word} `{self.text}`", self._expr.span, hint)
        return self.text

    @contextmanager
    def _placed(self) -> Iterator[None]:
        with self._evaluator.at(self._expr):
            yield


class StudyCall:
    def __init__(self, statement: s.Study, evaluator: Evaluator, options: Options, others: Studies):
        self._statement, self._evaluator, self._options = statement, evaluator, options
        self.others, self.named, self.sought = others, list[str](), list[Goal]()

    @property
    def name(self) -> str:
        return self._statement.name.text

    @property
    def span(self) -> Span:
        return self._statement.name.span.until(self._statement.kind.span)

    @property
    def model(self) -> Model:
        checker = self._evaluator.checker
        if (model := checker.project.model(checker.scenario)) is None:
            raise Reported
        return model

    def arguments(self, least: int, most: int | None, example: str) -> list[Argument]:
        """`most` is None for any number."""
        given, kind = self._statement.arguments, self._statement.kind
        if not least <= len(given) <= (len(given) if most is None else most):
            count = (
                f"{least} or more"
                if most is None
                else least
                if least == most
                else f"{least} to {most}"
            )
            message = f"`{kind.text}` takes {count} argument{'s' * (count != 1)}"
            raise Fault("arguments", message, kind.span, f"as in `{example}`")
        return [Argument(each, self._evaluator, self) for each in given]

    def option(self, key: str) -> Argument | None:
        return self._options.read(
            key, None, lambda expr, evaluator: Argument(expr, evaluator, self)
        )

    def required(self, key: str, example: str) -> Argument:
        if (found := self.option(key)) is None:
            message = f"`{self._statement.kind.text}` needs `{key}`"
            raise Fault("missing", message, self.span, f"as in `{{ {key} = {example} }}`")
        return found

    def all_scenarios(self) -> list[str]:
        project = self._evaluator.checker.project
        names = sorted(project.scenarios, key=lambda name: project.scenarios[name].span.start)
        self.named += names
        return names

    def weights(self, goals: Sequence[Goal]) -> Weights | None:
        """From the option `weights`, a list or `entropy`; or from `pairwise`."""
        names = [goal.name for goal in goals]
        given, pairwise = self.option("weights"), self.option("pairwise")
        if given and pairwise:
            raise pairwise.error("both `weights` and `pairwise` are given", "keep one")
        if pairwise:
            with pairwise._placed():
                return Weights.pairwise(_matrix(pairwise, len(names)), names)
        if given and given.text != "entropy":
            with given._placed():
                return Weights.given(given.numbers(), names)
        return Weights("entropy") if given else None

    def number(self, key: str, default: float, unit: str = "") -> float:
        return found.number(unit) if (found := self.option(key)) else default

    def count(self, key: str, default: int, least: int = 1) -> int:
        return self._options.count(key, default, least)

    def flag(self, key: str, default: bool) -> bool:
        return self._options.flag(key, default)

    def word(self, key: str, default: str, choices: Sequence[str]) -> str:
        return self._options.word(key, default, choices)

    def error(self, message: str, hint: str, key: str | None = None) -> Exception:
        """An error to raise, placed at an option or else at the study."""
        return Fault("study", message, self._options.span(key) if key else None, hint)


def _matrix(pairwise: Argument, count: int) -> list[list[float]]:
    """Given as rows, or as what stands above the diagonal."""
    if any(row.is_list for row in pairwise.entries()):
        return [row.numbers() for row in pairwise.entries()]
    if len(numbers := pairwise.numbers()) != (needed := count * (count - 1) // 2):
        message = f"{count} criteria need {needed} judgements, and these are {len(numbers)}"
        raise pairwise.error(message, "list those above the diagonal, row by row")
    above = iter(numbers)
    return [[next(above) if j > i else math.nan for j in range(count)] for i in range(count)]


def quantity_of(expr: s.Expr, evaluator: Evaluator) -> Quantity:
    with evaluator.at(expr):
        value = evaluator.value(expr).expecting("number").finite("this").certain("this")
    return Quantity(" ".join(expr.span.text.split()), value.expr, value.unit, Origin(expr.span))
