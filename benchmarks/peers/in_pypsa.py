"""The models of ../models in PyPSA."""

import pypsa
from job import Job, answer, answering_if_unknown, tariff
from pypsa.costs import annuity

AMPLE = 1e5  # kW, for what has no limit
_SWITCHED = {"committable": True, "p_min_pu": 0.7, "p_nom_max": 600 / 0.36}


def network(job: Job) -> pypsa.Network:
    heat = job.loads("heat").add_prefix("heat ")
    sites, is_built = heat.columns, job.model == "switching"

    def sized(capex: float, life: int, per: float, built: float = 0) -> dict[str, object]:
        """A link is sized by its input and a store by its power: `per` is hubc's size for each."""
        if is_built:
            return {"p_nom": built / per}
        return {"p_nom_extendable": True, "capital_cost": capex * per * annuity(0.06, life)}

    n = pypsa.Network()
    n.set_snapshots(heat.index)
    n.snapshot_weightings[["objective", "generators"]] = job.hours / job.share
    n.snapshot_weightings["stores"] = job.hours
    n.add("Carrier", ["AC", "grid", "gas"], co2_emissions=[0, 0.7, 0.2])
    n.add("Bus", ["electricity", "gas", *sites])
    n.add("Load", "lights", bus="electricity", p_set=job.loads("electricity").sum(axis=1))
    n.add("Load", sites, bus=sites, p_set=heat)

    price = tariff(heat.index)
    n.add("Generator", "grid", bus="electricity", carrier="grid", p_nom=AMPLE, marginal_cost=price)
    n.add("Generator", "mains", bus="gas", carrier="gas", p_nom=AMPLE, marginal_cost=0.04)
    n.add("Generator", sites + " vent", bus=sites, p_nom=AMPLE, sign=-1)
    n.add(
        "Link",
        sites + " engine",
        bus0="gas",
        bus1="electricity",
        bus2=sites,
        efficiency=0.36,
        efficiency2=0.46,
        marginal_cost=0.015 * 0.36,
        **sized(1800, 15, 0.36, built=300),
        **({"committable": True, "p_min_pu": 0.6} if is_built else {}),
        **(_SWITCHED if job.has_min_load else {}),
    )
    boiler = sized(90, 20, 0.88, built=3000)
    n.add("Link", sites + " boiler", bus0="gas", bus1=sites, efficiency=0.88, **boiler)
    n.add(
        "StorageUnit",
        sites + " tank",
        bus=sites,
        max_hours=4,
        efficiency_store=0.98,
        efficiency_dispatch=0.98,
        standing_loss=0.005,
        cyclic_state_of_charge=True,
        **sized(25, 20, 4, built=1000),
    )

    if job.model != "sites":
        n.add("Bus", "cooling")
        n.add("Load", "air", bus="cooling", p_set=job.loads("cooling")["1"])
        chiller, absorber = sized(180, 20, 4.5, built=3000), sized(230, 20, 0.75, built=200)
        n.add("Link", "chiller", bus0="electricity", bus1="cooling", efficiency=4.5, **chiller)
        n.add("Link", "absorber", bus0=sites[0], bus1="cooling", efficiency=0.75, **absorber)
    if not is_built:
        roof = sized(1100, 25, 1) | {"p_nom_max": 4000 if job.model == "sites" else 400}
        n.add("Generator", "roof", bus="electricity", p_max_pu=job.sun(), **roof)
        n.add(
            "StorageUnit",
            "battery",
            bus="electricity",
            max_hours=2,
            efficiency_store=0.95,
            efficiency_dispatch=0.95,
            cyclic_state_of_charge=True,
            **sized(280, 12, 2),
        )
    if job.caps:
        n.add("GlobalConstraint", "co2", carrier_attribute="co2_emissions", sense="<=", constant=0)
    return n


def main(job: Job) -> None:
    n = network(job)
    model = n.optimize.create_model(include_objective_constant=False)
    if not job.is_solved:
        return
    for cap, options in job.solves():
        if cap:
            model.constraints["GlobalConstraint-co2"].rhs = 1000 * cap
        more = {"set_names": False} if job.interface == "direct" else {}
        if job.caps and job.later["solver"] == "simplex":
            basis = f"{job.folder}/pypsa.bas"
            more = {"basis_fn": basis, "warmstart_fn": None if cap == job.caps[0] else basis}
        with answering_if_unknown():
            status = n.optimize.solve_model(
                solver_name="highs", io_api=job.interface, solver_options=options, **more
            )
            if status != ("ok", "optimal"):
                raise RuntimeError(f"PyPSA ended with {status}")
            answer(n.objective)


if __name__ == "__main__":
    main(Job.given())
