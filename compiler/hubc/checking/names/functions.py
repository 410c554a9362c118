"""Functions that are written in the language."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from hubc import limits
from hubc.algebra.axes import Axes
from hubc.checking.values.value import Meaning, Value
from hubc.diagnostics import Fault
from hubc_grammar import syntax as s

from .evaluator import Callee, Evaluator
from .scopes import Stated, placed_at


@dataclass(frozen=True, eq=False)
class UserFunction(Callee):
    """`let f(x) = …`, or a key such as `cop(load) = …`."""

    name: str
    parameters: tuple[str, ...]
    body: s.Expr
    stated: Stated[s.Statement]
    evaluator: Evaluator
    conform: Callable[[Value, Axes], Value] | None = None  # to the unit and sets of its key

    def call(self, call: s.Call, evaluator: Evaluator) -> Meaning:
        return self.applied(evaluator.arguments(call, len(self.parameters)), evaluator)

    def applied(self, arguments: list[Meaning], caller: Evaluator) -> Value:
        if self in caller.calling:
            message = f"`{self.name}` calls itself"
            raise Fault("circular", message, hint="a function cannot be recursive")
        if self.stated.by_user:
            caller.context.findings.count("calls of functions", 1, limits.FUNCTION_CALLS)
        bound = dict(zip(self.parameters, arguments, strict=True))
        inner = replace(self.evaluator, locals=bound, calling=(*caller.calling, self))
        value = inner.value(self.body)
        with placed_at(self.body):
            values = (each for each in arguments if isinstance(each, Value))
            groups = tuple(axis for each in values for axis in each.expr.axes)
            return self.conform(value, groups) if self.conform else value


class ConstantFunction(Value, Callee):
    """A plain value for a key that may be a function: the same for every argument."""

    def call(self, call: s.Call, evaluator: Evaluator) -> Meaning:
        return self
