import pytest

import hubc
import tables
from agreement import Optimum, differences, optima_in
from processes import Failed, measure
from switching_year import RUNS
from workloads import WORKLOADS


@pytest.mark.parametrize(
    "name", ["day", "switching", "min-load", "quarter-hours", "front", "sites", *RUNS]
)
def test_the_models_check(name, tmp_path):
    work = (WORKLOADS | RUNS)[name].within(31 if name in RUNS else 2)
    tables.write(tmp_path, {}, work.building, work.sites, work.days, work.minutes)
    (model := tmp_path / "model.hub").write_text(work.text())
    assert hubc.check(model) == ()


def test_a_cost_agrees_only_between_the_bound_and_the_plan():
    ours = [Optimum(bound=999, plan=1000)]
    assert not differences(ours, [999]) and not differences(ours, [1000])
    assert differences(ours, [998.9]) == ["point 0: 998.90 is not from 999.00 to 1,000.00"]
    assert differences(ours, [1000.1]) and differences(ours, [float("nan")])


def test_a_peer_with_a_gap_may_be_dearer_by_that_much_and_never_cheaper():
    ours = [Optimum(bound=999, plan=1000)]
    assert not differences(ours, [1005], gap=0.005)
    assert differences(ours, [1006], gap=0.005) and differences(ours, [998], gap=0.005)


def test_each_finished_point_of_a_front_is_checked():
    def point(cost, co2, aim, bound, **labels):
        metrics, objective = {"cost": cost, "co2": co2}, {"name": aim, "bound": bound}
        return {"metrics": metrics, "objective": objective, "labels": labels}

    points = [
        point(100, 9, "cost", 99),
        point(200, 5.9, "cost", 199, **{"limit on co2": 6}),
        point(400, 3, "co2", 3),
    ]
    ours = optima_in({"objective": None, "studies": {"front": {"points": points}}})
    assert [each.cap for each in ours] == [9, 6, 3]
    assert not differences(ours, [100, 199.5])
    assert [line[:7] for line in differences(ours, [100, 201, 399])] == ["point 1", "point 2"]


def test_a_capped_run_keeps_its_answers_so_far():
    script = """echo '{"cost": 1}'; printf '{"cost"'; exec sleep 60"""
    run = measure("sh", "-c", script, cap=1)
    assert (run.is_capped, run.answers) == (True, [{"cost": 1}])


def test_a_failed_run_is_not_taken_for_a_capped_one():
    with pytest.raises(Failed, match="no licence"):
        measure("sh", "-c", "echo no licence >&2; kill -9 $$")
