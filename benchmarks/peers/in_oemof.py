"""The models of ../models in oemof.solph."""

import pandas as pd
from job import Job, answer, answering_if_unknown, tariff
from oemof import solph
from oemof.solph import Bus, Flow
from oemof.solph.components import Converter, GenericStorage, Sink, Source
from oemof.tools.economics import annuity
from pyomo.contrib.appsi.solvers import Highs
from pyomo.environ import Param


def energy_system(job: Job) -> solph.EnergySystem:
    rooms, is_built = job.loads("heat"), job.model == "switching"
    steps = pd.DatetimeIndex(rooms.index, freq="infer")
    system = solph.EnergySystem(timeindex=steps, infer_last_interval=True)

    def size(capex: float, life: int, built: float = 0, **more: float) -> float | solph.Investment:
        if is_built:
            return built
        return solph.Investment(ep_costs=job.share * annuity(capex, life, 0.06), **more)

    def demand(label: str, bus: Bus, load: pd.Series) -> None:
        system.add(Sink(label, inputs={bus: Flow(nominal_capacity=1, fix=load.to_numpy())}))

    def supply(label: str, bus: Bus, price: object, co2: float) -> None:
        flow = Flow(variable_costs=price, custom_properties={"emission_factor": co2})
        system.add(Source(label, outputs={bus: flow}))

    def converter(label: str, source: Bus, target: Bus, ratio: float, capacity: object) -> None:
        ports = {"inputs": {source: Flow()}, "outputs": {target: Flow(nominal_capacity=capacity)}}
        system.add(Converter(label, **ports, conversion_factors={target: ratio}))

    def store(label: str, bus: Bus, efficiency: float, loss: float, rate: float, capacity: object):
        def port() -> dict[Bus, Flow]:
            return {bus: Flow(nominal_capacity=rate * capacity if is_built else solph.Investment())}

        rates = {f"invest_relation_{side}_capacity": rate for side in ("input", "output")}
        system.add(
            GenericStorage(
                label,
                inputs=port(),
                outputs=port(),
                nominal_capacity=capacity,
                loss_rate=loss,
                inflow_conversion_factor=efficiency,
                outflow_conversion_factor=efficiency,
                **({} if is_built else rates),
            )
        )

    electricity, gas = Bus("electricity"), Bus("gas")
    system.add(electricity, gas)
    supply("grid", electricity, tariff(steps).to_numpy(), 0.7)
    supply("mains", gas, 0.04, 0.2)
    demand("lights", electricity, job.loads("electricity").sum(axis=1))

    for site in rooms:
        heat = Bus(f"heat {site}")
        switched = {"minimum": 0.6, "nonconvex": solph.NonConvex()} if is_built else {}
        capacity = size(1800, 15, built=300)
        if job.has_min_load:
            switched = {"minimum": 0.7, "nonconvex": solph.NonConvex()}
            capacity = size(1800, 15, maximum=600)
        power = Flow(nominal_capacity=capacity, variable_costs=0.015, **switched)
        engine = Converter(
            f"engine {site}",
            inputs={gas: Flow()},
            outputs={electricity: power, heat: Flow()},
            conversion_factors={electricity: 0.36, heat: 0.46},
        )
        system.add(heat, engine, Sink(f"vent {site}", inputs={heat: Flow()}))
        converter(f"boiler {site}", gas, heat, 0.88, size(90, 20, built=3000))
        store(f"tank {site}", heat, 0.98, 0.005, 0.25, size(25, 20, built=1000))
        demand(f"rooms {site}", heat, rooms[site])

    if job.model != "sites":
        system.add(cooling := Bus("cooling"))
        converter("chiller", electricity, cooling, 4.5, size(180, 20, built=3000))
        converter("absorber", heat, cooling, 0.75, size(230, 20, built=200))
        demand("air", cooling, job.loads("cooling")["1"])
    if not is_built:
        peak = size(1100, 25, maximum=4000 if job.model == "sites" else 400)
        sun = Flow(nominal_capacity=peak, maximum=job.sun().to_numpy())
        system.add(Source("roof", outputs={electricity: sun}))
        store("battery", electricity, 0.95, 0, 0.5, size(280, 12))
    return system


def front(job: Job, model: solph.Model) -> None:
    """`Model.solve` hands HiGHS the whole model anew, so keep one of Pyomo's solvers instead."""
    model.cap = Param(mutable=True, initialize=0)
    solph.constraints.emission_limit(model, limit=model.cap)
    solver = Highs()
    for cap, options in job.solves():
        model.cap = 1000 * cap * job.share
        solver.highs_options = options
        with answering_if_unknown(job.share):
            answer(solver.solve(model).best_feasible_objective / job.share)
        for check in list(solver.update_config):  # from here on, only the cap changes
            solver.update_config[check] = check in ("update_params", "treat_fixed_vars_as_params")


def main(job: Job) -> None:
    model = solph.Model(energy_system(job))
    if job.caps:
        front(job, model)
    elif job.is_solved:
        with answering_if_unknown(job.share):
            model.solve(solver=job.interface, solver_io=None, cmdline_options=job.first)
            answer(model.objective() / job.share)


if __name__ == "__main__":
    main(Job.given())
