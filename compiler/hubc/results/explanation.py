"""What `hubc explain` says: the problem as the solver will get it, or one component's equations."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from hubc.algebra.nodes import Constant
from hubc.checking.declarations.components import DeclaredComponent
from hubc.checking.lazy import Reported
from hubc.checking.names.functions import UserFunction
from hubc.checking.names.keys import Key
from hubc.diagnostics import Fault, HubError
from hubc.program.terms import PartLoad, Term
from hubc.rewrites.bilinear import Bilinear
from hubc.rewrites.curve_to_pieces import CurveToPieces
from hubc.rewrites.rewrite import Rewrite
from hubc.rewrites.rewriter import Rewriter
from hubc.running.scenario_session import ScenarioSession
from hubc.solve.choices.search import CHOICES, has_choices
from hubc.solve.solution import Effort, Method
from hubc.solve.switching.search import WINDOWS, has_many_switches
from hubc.solve.tiers.search import TIERS, has_falling_tiers
from hubc_grammar import Span
from hubc_grammar import syntax as s

from .document import Json


def explain_program(session: ScenarioSession) -> Json:
    backend = session.backend
    rewriter = session.rewriter(session.model.objective, exact=backend.nonlinear)
    problem, nonlinear = rewriter.problem, rewriter.nonlinear
    if nonlinear and not backend.nonlinear:
        raise HubError(map(rewriter.refusal, nonlinear))
    is_nonlinear = bool(nonlinear or (backend.nonlinear and rewriter.curves))
    return {
        "backend": backend.name,
        "class": "MI" * bool(problem.integer.any()) + ("NLP" if is_nonlinear else "LP"),
        "size": {
            "variables": len(problem.cost),
            "integers": int(problem.integer.sum()),
            "design_variables": int(problem.design.sum()),
            "constraints": problem.matrix.shape[0],
            "nonzeros": int(problem.matrix.nnz),
        },
        "rewrites": [_rewrite(each, rewriter) for each in rewriter.rewrites],
        "methods": [
            {
                "stage": stage,
                "method": method.name,
                "gives_way": method.gives_way,
                "why": method.why,
            }
            for stage, method in _methods(session, rewriter)
        ],
    }


def _methods(session: ScenarioSession, rewriter: Rewriter) -> Iterator[tuple[str, Method]]:
    """Every method that a run may come to, in order, under the stage at which it would."""
    settings, effort = session.settings, Effort(session.gap)
    with_curves = rewriter.exact and settings.strategy == "direct"
    solver = None
    with suppress(HubError):  # a model can be explained where its solver is not installed
        solver = session.setup.solver
    name = settings.solver or session.backend.name
    backend = getattr(solver, "methods", lambda *_: [Method(name)])
    if settings.strategy != "direct" and has_choices(rewriter):
        yield "first", replace(CHOICES, why="each of several sites has one choice to make")
    if (
        has_many_switches(rewriter.problem)
        and settings.strategy != "direct"
        and not rewriter.nonlinear
    ):
        yield "first", replace(WINDOWS, why="machines are switched in many linked steps")
    if settings.strategy != "direct" and has_falling_tiers(rewriter.problem, rewriter):
        yield "first", replace(TIERS, why="a price falls with the amount")
    if settings.binaries == "all" or with_curves:
        rewriter.enforce_where_bounded()
    is_lazy = any(
        not each.enforced.all() for each in rewriter.rewrites if not isinstance(each, Bilinear)
    )
    yield from (
        ("first", each) for each in backend(rewriter.relaxed(with_curves=with_curves), effort)
    )
    if is_lazy and not with_curves:
        rewriter.enforce_where_bounded()
        stage = "if the answer breaks a rewrite, with binaries there, and in the end everywhere"
        yield from ((stage, each) for each in backend(rewriter.relaxed(), effort))
    if rewriter.exact and rewriter.curves and not (with_curves or rewriter.nonlinear):
        stage = "if the envelopes leave the gap open, with the curves themselves"
        yield from ((stage, each) for each in backend(rewriter.relaxed(with_curves=True), effort))
    stage = "if an answer fails the audit, or contradicts a bound"
    yield stage, Method("the solver again, with no presolve and tighter tolerances")
    if rewriter.rewrites or rewriter.problem.integer.any():
        yield "if a big-M is lacking or too large", Method("hubc's own branching, which needs none")


def _rewrite(rewrite: Rewrite[Term], rewriter: Rewriter) -> Json:
    term, how = rewrite.term, rewrite.how
    if isinstance(rewrite, CurveToPieces):
        if rewrite.pieces is None:
            how = "kept as it is, for a nonlinear solver, since its argument has no usable bounds"
        elif rewriter.exact:
            how = "enclosed by straight pieces for a true bound, and met exactly in the plan"
        else:
            count, tolerance = rewrite.pieces.values.shape[1] - 1, rewriter.accuracy.tolerance
            how = how.replace("straight pieces", f"{count} pieces within {100 * tolerance:g} %")
    if any(missing.rewrite is rewrite for missing in rewriter.missing_bounds()):
        how += "; a bound is missing, and will be derived from the cost of a first plan"
    return {
        "name": term.name,
        "what": "a part-load curve" if isinstance(term, PartLoad) else rewrite.what,
        "count": len(set(term.elements.tolist())),
        "how": how,
        **_place(term.origin.span),
    }


def explain_component(component: DeclaredComponent) -> Json:
    keys = [entry for entry in component.entries if isinstance(entry, Key)]
    equations = [
        {"text": " ".join(each.statement.span.text.split()), **_place(each.statement.span)}
        for each in component.block
        if each.active
        and (
            isinstance(each.statement, s.Constraint | s.Rule | s.Contribution | s.Let)
            or (isinstance(each.statement, s.Binding) and not each.by_user)
        )
    ]
    return {
        "component": component.name,
        "technology": component.tech.signature,
        "removed": component.removed,
        "members": {
            key.name: _member(key).replace("money", component.context.findings.currency)
            for key in keys
            if not key.name.startswith("_") and (key.bindings or not key.is_parameter)
        },
        "equations": equations,
    }


def _member(key: Key) -> str:
    with suppress(Reported, Fault):
        if isinstance(meaning := key.meaning(), UserFunction):
            return f"{meaning.body.span.text}, a function of {', '.join(meaning.parameters)}"
        value = meaning.value()
        expr, unit = value.expr, value.unit
        over = f" over {', '.join(axis.name for axis in expr.axes)}" if expr.axes else ""
        if not isinstance(expr, Constant):
            return f"decided{over}" + (f", in {unit.text}" if unit.text else "")
        if value.kind != "number":
            return " or ".join(sorted({str(each).lower() for each in expr.values.flat}))
        ends = ((end - unit.offset) / unit.scale for end in (expr.values.min(), expr.values.max()))
        return (
            f"{' to '.join(dict.fromkeys(f'{end:g}' for end in ends))} {unit.text}".strip() + over
        )
    return "unused"


def _place(span: Span) -> Json:
    return {"file": span.source.name, "line": span.line}
