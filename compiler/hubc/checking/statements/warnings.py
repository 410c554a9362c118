"""`warn(condition, "message", "hint", values…)`: a technology's own warning."""

from __future__ import annotations

import numpy as np

from hubc.algebra.axes import joined, place, spread
from hubc.algebra.nodes import Constant
from hubc.checking.names.evaluator import Evaluator
from hubc.checking.names.scopes import Stated, placed_at
from hubc.diagnostics import warning
from hubc_grammar import syntax as s


def warn(stated: Stated[s.Statement], call: s.Call, evaluator: Evaluator) -> None:
    """Each `{}` in the texts takes the next value, from the first element in which it holds."""
    with placed_at(call):
        evaluator.expect_arguments(call, 3, 99)
        condition = evaluator.value(call.arguments[0]).expecting("truth", "the condition").expr
        if not isinstance(condition, Constant) or not condition.values.any():
            return
        message, hint, *values = map(evaluator.value, call.arguments[1:])
        texts = [str(each.expecting("text", "this").single("a text")) for each in (message, hint)]
        data = [each.expecting("number", "a value").data("a value") for each in values]
    axes = joined(condition.axes, *(each.axes for each in data))
    element = int(np.argmax(spread(condition.values, condition.axes, axes)))
    text, findings = "\n".join(texts), evaluator.context.findings
    for value, each in zip(values, data, strict=True):
        unit, number = value.unit, spread(each.values, each.axes, axes).flat[element]
        shown = f"{(number - unit.offset) / unit.scale:,.6g} {unit.spelled(findings.currency)}"
        text = text.replace("{}", shown.strip(), 1)
    said, advice = text.split("\n")
    if owner := stated.scope.host.name:
        said = f"in `{owner}`{place(condition.axes, int(condition.values.argmax()))}, {said}"
    span, notes = stated.origin.span, stated.scope.notes() if stated.by_user else ()
    findings.report(warning("technology", said, span, advice, notes))
