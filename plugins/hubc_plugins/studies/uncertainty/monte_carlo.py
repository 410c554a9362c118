"""How often a plan's chance constraints hold, when the uncertain data are drawn at random."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hubc.plugin import Goal, Outcome, Session, StudyCall


@dataclass(frozen=True)
class MonteCarlo:
    design: str | None
    samples: int
    seed: int
    criteria: Sequence[Goal] = ()

    def run(self, session: Session) -> Outcome:
        plan, random = session.design(self.design), np.random.default_rng(self.seed)
        chances = plan.model.chances
        wanted = [each.reliability[plan.is_uncertain(each)] for each in chances]
        held, together = [np.zeros(len(each)) for each in wanted], 0
        for _ in range(self.samples):
            trial = plan.trial(random)
            together += all(each.all() for each in trial)
            for count, holds in zip(held, trial, strict=True):
                count += holds
        found = {
            chance.name: {
                "wanted": float(level.mean()),
                "reached": float(count.mean() / self.samples),
                "least": float(count.min() / self.samples),
                "elements": len(level),
            }
            for chance, level, count in zip(chances, wanted, held, strict=True)
            if len(level)
        }
        summary = {"samples": self.samples, "seed": self.seed, "reliability": found}
        keys = ("wanted", "reached", "least", "elements")
        table: dict[str, Sequence[object]] = {
            "constraint": list(found),
            **{k: [each[k] for each in found.values()] for k in keys},
        }
        return Outcome(
            plan.status, summary=summary | {"all_hold": together / self.samples}, table=table
        )


def declare(call: StudyCall) -> MonteCarlo:
    named = [each.study().name for each in call.arguments(0, 1, "monte_carlo(pick)")]
    if not call.model.chances:
        raise call.error("the model has no `chance` constraint to try", "add one, or remove this")
    return MonteCarlo(
        named[0] if named else None, call.count("samples", 1000), call.count("seed", 0, 0)
    )
