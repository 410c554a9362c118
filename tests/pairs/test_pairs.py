"""One seeded pair of keys for each technology."""

import random

import pytest

from hubc.reading.reference import LibraryReference
from hubc.registry import Registry
from pairs.keys import TECHS
from pairs.laws import all_trials, outcome_of

TRIALS = list(all_trials())


def test_every_technology_and_key_has_a_value():
    entries = LibraryReference([Registry().libraries["techs"]]).entries
    for tech in (each for each in entries if each.ports and not each.is_private):
        keys = {each.name for each in tech.members if each.kind == "param"}
        assert keys <= {name.partition("(")[0] for name in TECHS[tech.name].keys}, tech.name


@pytest.mark.parametrize("tech", TECHS)
def test_a_pair_of_keys_obeys_physics(tech, tmp_path):
    own = [each for each in TRIALS if each.tech == tech]
    random.Random(tech).shuffle(own)
    assert "held" in (outcome_of(each, tmp_path) for each in own[:8])
