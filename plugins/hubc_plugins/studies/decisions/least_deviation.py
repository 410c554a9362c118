"""Of several methods' choices, the one with the least deviation index (Jing et al., 2018)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from hubc.plugin import Goal, Outcome, Session, StudyCall

from .choice import Choice


@dataclass(frozen=True)
class LeastDeviation:
    sources: Sequence[str]
    criteria: Sequence[Goal]
    scale: str

    def run(self, session: Session) -> Outcome:
        outcomes = [session.outcome(name) for name in self.sources]
        indices = [each.summary["deviation_index"][self.scale] for each in outcomes]
        best = outcomes[number := indices.index(min(indices))]
        summary = {"of": list(self.sources), "follows": self.sources[number]}
        summary |= {key: best.summary[key] for key in ("chosen", "deviation_index")}
        table = {
            "decision": list(self.sources),
            "point": [each.summary["chosen"] for each in outcomes],
            "deviation index": indices,
        }
        return replace(best, summary=summary, table=table)


def declare(call: StudyCall) -> LeastDeviation:
    sources = [each.study() for each in call.arguments(2, None, "least_deviation(near, close)")]
    choices = [each.study for each in sources if isinstance(each.study, Choice)]
    bases = {(*each.sources, *(goal.name for goal in each.criteria)) for each in choices}
    if len(choices) < len(sources) or len(bases) > 1:
        hint = "name studies such as `linmap(front)` and `topsis(front)`"
        raise call.error("these must be decisions among the same plans, by the same criteria", hint)
    scale = call.word("scale", "normalized", ("normalized", "raw"))
    return LeastDeviation([each.name for each in sources], choices[0].criteria, scale)
