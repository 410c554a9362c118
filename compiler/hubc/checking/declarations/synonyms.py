"""The words that users of PyPSA, oemof.solph, Calliope and REopt bring, and hubc's for them."""

from collections.abc import Collection

from hubc.diagnostics import listed, suggestion

# Each line has hubc's words, of which a hint offers those that there are, and then the others'.
_KEYS = """
size: p_nom e_nom s_nom nominal_capacity nominal_value nominal_storage_capacity capacity flow_cap
size: storage_cap energy_cap size_kw size_kwh rating nominal_power
max_size limit: p_nom_max e_nom_max flow_cap_max storage_cap_max energy_cap_max max_kw max_kwh
max_size limit: maximum max_capacity
existing: existing_kw existing_capacity flow_cap_initial
unit_size: p_nom_mod e_nom_mod flow_cap_per_unit storage_cap_per_unit
capex: overnight_cost investment investment_cost cost_flow_cap cost_storage_cap
capex: installed_cost_per_kw installed_cost_per_kwh
capex upkeep: capital_cost ep_costs
fixed_capex: cost_purchase offset
upkeep running_cost: opex om_cost o_and_m maintenance
upkeep: fom fom_cost fixed_costs fixed_om cost_om_annual om_cost_per_kw
running_cost price: marginal_cost variable_costs variable_cost vom cost_flow_out om_cost_per_kwh
price: cost_flow_in cost_source fuel_cost_per_mmbtu blended_annual_energy_rate tariff
sell_price: cost_export wholesale_rate feed_in_tariff export_price
demand_charge: blended_annual_demand_rate monthly_demand_rates
life: lifetime
efficiency cop: conversion_factors conversion_factor flow_out_eff energy_eff eta
efficiency: electric_efficiency_full_load
heat_efficiency: efficiency2 thermal_efficiency thermal_efficiency_full_load
min_load: p_min_pu flow_out_min_relative min_turn_down_fraction committable nonconvex
availability: p_max_pu source_use_max production_factor_series capacity_factor
load availability: fix profile
load: p_set sink_use_equals loads_kw demand
ramp: ramp_limit_up ramp_limit_down flow_ramping positive_gradient_limit negative_gradient_limit
min_up: min_up_time minimum_uptime
min_down: min_down_time minimum_downtime
start_cost: start_up_cost startup_costs
max_starts: maximum_startups
max_hours: full_load_time_max
rate power_size: power max_power c_rate max_hours flow_cap_per_storage_cap_max
rate: invest_relation_input_capacity invest_relation_output_capacity
charge_efficiency: efficiency_store inflow_conversion_factor flow_in_eff
discharge_efficiency: efficiency_dispatch outflow_conversion_factor
charge_efficiency discharge_efficiency: efficiency round_trip_efficiency
loss: standing_loss loss_rate storage_loss self_discharge
initial_level: state_of_charge_initial e_initial initial_storage_level storage_initial
initial_level: soc_init_fraction
min_level: e_min_pu min_storage_level storage_discharge_depth soc_min_fraction
max_level: e_max_pu max_storage_level
grant: federal_itc_fraction total_itc_fraction subsidy
depreciation: macrs_option_years
"""
_TECHNOLOGIES = """
Supply PV Converter: Generator Source
Demand: Load ElectricLoad SpaceHeatingLoad CoolingLoad
Storage Battery: Store StorageUnit GenericStorage
Battery: ElectricStorage
HotWaterTank: HotThermalStorage
Converter: Transformer Conversion OffsetConverter
CHP: GenericCHP ExtractionTurbineCHP
Link: Line Transmission
Grid: ElectricUtility ElectricTariff
Boiler: ExistingBoiler
WindTurbine: Wind
"""
# These have no key of their own.
_ADVICE = {
    **dict.fromkeys(
        ("p_nom_extendable", "e_nom_extendable", "extendable"),
        "leave it out: a `size` that is not set is optimised",
    ),
    **dict.fromkeys(
        ("p_nom_min", "e_nom_min", "flow_cap_min", "storage_cap_min", "min_kw", "min_size"),
        "write a constraint, such as `size >= 10 kW`",
    ),
    **dict.fromkeys(
        ("cyclic_state_of_charge", "e_cyclic", "cyclic_storage", "balanced"),
        "stores are cyclic, unless the model has `time { cyclic = false }`",
    ),
    **dict.fromkeys(
        ("discount_rate", "cost_interest_rate", "interest_rate", "wacc"),
        "the model has one: `finance { rate = 6 % }`",
    ),
}


def synonyms(word: str, known: Collection[str]) -> list[str]:
    """Those of the known names that mean what this word does elsewhere."""
    for line in (_KEYS + _TECHNOLOGIES).splitlines():
        own, _, others = line.partition(": ")
        if word in others.split() and (found := [each for each in own.split() if each in known]):
            return found
    return []


def hint_for(word: str, known: Collection[str], plural: str) -> str:
    if found := synonyms(word, known):
        return f"here that is called {listed(found, joint='or')}"
    return _ADVICE.get(word) or suggestion(word, known, plural)
