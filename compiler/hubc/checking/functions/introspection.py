"""Functions that ask about a key rather than compute with it, for use in a `tech`."""

from __future__ import annotations

from hubc.algebra import build
from hubc.checking.declarations.bodies import Body
from hubc.checking.declarations.components import DeclaredComponent
from hubc.checking.names.evaluator import Evaluator
from hubc.checking.names.functions import UserFunction
from hubc.checking.names.keys import Key
from hubc.checking.values.value import Value
from hubc.diagnostics import Fault
from hubc.graph.model import Bus
from hubc_grammar import syntax as s


def key_named(expr: s.Expr, evaluator: Evaluator) -> Key:
    found: object = None
    if isinstance(expr, s.Name):
        found = evaluator.entry(expr)
    elif isinstance(expr, s.Member) and isinstance(
        owner := evaluator.meaning(expr.owner), DeclaredComponent
    ):
        found = owner.entry(expr.name)
    if not isinstance(found, Key):
        hint = "name a `param`, a `var` or a port"
        raise Fault("wrong-kind", f"`{expr.span.text}` is not a key", expr.span, hint)
    return found


def given(call: s.Call, evaluator: Evaluator) -> Value:
    evaluator.expect_arguments(call, 1)
    key = key_named(call.arguments[0], evaluator)
    key.is_asked_about = key.is_read = True
    return Value.truth(bool(key.bindings))


def used(call: s.Call, evaluator: Evaluator) -> Value:
    evaluator.expect_arguments(call, 1)
    if not isinstance(name := call.arguments[0], s.Name) or not isinstance(
        body := evaluator.scope, Body
    ):
        raise Fault("misplaced", "`used` takes the name of a member", hint="it is for a `tech`")
    return Value.truth(body.component.mentions(name.text, apart_from=body))


def is_data(call: s.Call, evaluator: Evaluator) -> Value:
    return Value.truth(not evaluator.values(call, 1)[0].expr.has_decisions)


def is_curve(call: s.Call, evaluator: Evaluator) -> Value:
    return Value.truth(isinstance(evaluator.arguments(call, 1)[0], UserFunction))


def same_unit(call: s.Call, evaluator: Evaluator) -> Value:
    evaluator.expect_arguments(call, 2)
    first, second = (key_named(argument, evaluator).unit.dimension for argument in call.arguments)
    return Value.truth(first == second)


def same_carrier(call: s.Call, evaluator: Evaluator) -> Value:
    evaluator.expect_arguments(call, 2)
    first, second = (_wired(argument, evaluator)[1] for argument in call.arguments)
    return Value.truth(first.carrier == second.carrier)


def carrier(call: s.Call, evaluator: Evaluator) -> Value:
    evaluator.expect_arguments(call, 1)
    return Value(build.constant(_wired(call.arguments[0], evaluator)[1].carrier), kind="text")


def is_fed(call: s.Call, evaluator: Evaluator) -> Value:
    """Whether another component can put anything on a port's bus."""
    evaluator.expect_arguments(call, 1)
    component, bus = _wired(call.arguments[0], evaluator)
    return Value.truth(evaluator.context.is_fed(bus.name, component))


def _wired(port: s.Expr, evaluator: Evaluator) -> tuple[DeclaredComponent, Bus]:
    key = key_named(port, evaluator)
    if not isinstance(key.host, DeclaredComponent) or key.host.port(key.name) is not key:
        raise Fault("wrong-kind", f"`{key.name}` is not a port", port.span, "name a port")
    return key.host, key.host.wire(key.name).bus
