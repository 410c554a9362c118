"""The keys of `time` that ask for typical days."""

from __future__ import annotations

from functools import partial

from hubc.algebra.axes import names_of
from hubc.checking.names.evaluator import Evaluator
from hubc.checking.values.value import Items
from hubc.diagnostics import Fault
from hubc.graph.timeline import Clustering
from hubc_grammar import syntax as s

from .settings import Time


def read_clustering(time: Time) -> Clustering | None:
    options = time.options
    count, replay = options.count("typical_days", 0, 0), options.flag("replay", True)
    if not count:  # zero is how `--set` asks for the whole calendar
        for key in ("keep_days", "replay", "refine") if not options.span("typical_days") else ():
            if span := options.span(key):
                raise time.error(Fault("time", f"`{key}` needs `typical_days`", span, "add it"))
        return None
    if (calendar := time.timeline.calendar) is None:
        need, hint = "a calendar", "give `start` and `span`; periods are typical days already"
    elif 24 / time.step.values % 1 > 1e-9 or time.step.values > 12:
        need, hint = "days of two or more whole steps", "change `step`"
    elif "hour" in names_of(time.weight.axes):
        need, hint = "the same weight in every step", "leave `weight` out"
    else:
        dates = calendar.day_names
        kept: tuple[int, ...] = options.read("keep_days", (), partial(_days, dates))
        refine = options.flag("refine", True)
        return Clustering(count, time.day().values.astype(int), kept, replay, refine)
    span = options.span("typical_days")
    raise time.error(Fault("time", f"`typical_days` needs {need}", span, hint))


def _days(dates: list[str], expr: s.Expr, evaluator: Evaluator) -> tuple[int, ...]:
    meaning = evaluator.meaning(expr)
    values = meaning.values if isinstance(meaning, Items) else (meaning.value(),)
    texts = [str(each.expecting("text", "a date").single("a date")) for each in values]
    for text in texts:
        if text not in dates:
            hint = f'it runs from "{dates[0]}" to "{dates[-1]}"'
            raise Fault("time", f"`{text}` is not a day of the calendar", hint=hint)
    return tuple(map(dates.index, texts))
