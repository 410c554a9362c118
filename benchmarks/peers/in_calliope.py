"""The models of ../models in Calliope, whose technologies are in calliope.yaml."""

from pathlib import Path

import calliope
import pandas as pd
from job import Job, answer, answering_if_unknown, tariff


def model_of(job: Job) -> calliope.Model:
    rooms = job.loads("heat").add_prefix("site_")
    lights = job.loads("electricity").sum(axis=1)
    plant = ["mains", "engine", "boiler", "tank", "vent", "rooms"]
    shared = ["grid", "lights"] + ([] if job.model == "switching" else ["roof", "battery"])
    links = {}
    if job.model == "sites":
        centre = "centre"
        nodes = {centre: shared} | dict.fromkeys(rooms, plant)
        cable = {"base_tech": "transmission", "link_to": centre, "one_way": True}
        cable |= {"carrier_in": "electricity", "carrier_out": "electricity"}
        links = {f"cable_{site}": cable | {"link_from": site} for site in rooms}
    else:
        centre = "site_1"
        nodes = {centre: [*shared, *plant, "chiller", "absorber", "air"]}

    # Calliope's series are energies for each step.
    series = {("sink_use_equals", "rooms", site): job.hours * rooms[site] for site in rooms}
    series["sink_use_equals", "lights", centre] = job.hours * lights
    if "air" in nodes[centre]:
        series["sink_use_equals", "air", centre] = job.hours * job.loads("cooling")["1"]
    if "roof" in shared:
        series["source_use_max", "roof", centre] = job.hours * job.sun()
    tables = {
        "series": pd.DataFrame(series).rename_axis("timesteps"),
        "tariff": tariff(rooms.index).rename_axis("timesteps").to_frame("grid"),
    }
    overrides = {"nodes": {node: {"techs": dict.fromkeys(techs)} for node, techs in nodes.items()}}
    if links:
        overrides["techs"] = links
    scenario = "front" if job.caps else "min_load" if job.has_min_load else job.model
    return calliope.read_yaml(
        Path(__file__).with_name("calliope.yaml"),
        scenario=None if scenario == "building" else scenario,
        override_dict=overrides,
        data_table_dfs=tables,
    )


def main(job: Job) -> None:
    model = model_of(job)
    model.build(backend=job.interface)
    if not job.is_solved:
        return
    for cap, options in job.solves():
        if cap:
            model.backend.update_input("co2_cap", 1000 * cap * job.share)
        is_warm = bool(cap) and cap != job.caps[0] and options["solver"] == "simplex"
        with answering_if_unknown(job.share):
            model.solve(force=True, warmstart=is_warm, solver="appsi_highs", solver_options=options)
            answer(model.results["cost"].sum() / job.share)


if __name__ == "__main__":
    main(Job.given())
