# The technologies of ../models. in_calliope.py adds the nodes and the series.

config:
  init:
    broadcast_input_data: true
    math_paths:
      engine: calliope_engine.yaml
      cap: calliope_cap.yaml
      min_load: calliope_min_load.yaml
    extra_math: [engine]

data_definitions:
  cost_interest_rate: { data: 0.06, index: monetary, dims: costs }

data_tables:
  series: { table: series, rows: timesteps, columns: [inputs, techs, nodes] }
  tariff:
    table: tariff
    rows: timesteps
    columns: techs
    add_dims: { inputs: cost_flow_out, costs: monetary }

techs:
  grid: { base_tech: supply, carrier_out: electricity }
  mains:
    base_tech: supply
    carrier_out: gas
    cost_flow_out: { data: 0.04, index: monetary, dims: costs }
  roof:
    base_tech: supply
    carrier_out: electricity
    source_unit: per_cap
    flow_cap_max: 400
    lifetime: 25
    cost_flow_cap: { data: 1100, index: monetary, dims: costs }
  engine:
    base_tech: conversion
    carrier_in: gas
    carrier_out: [electricity, heat]
    flow_out_eff: { data: [0.36, 0.46], index: [electricity, heat], dims: carriers }
    lifetime: 15
    cost_flow_cap: { data: 1800, index: [[monetary, electricity]], dims: [costs, carriers] }
    cost_flow_out: { data: 0.015, index: [[monetary, electricity]], dims: [costs, carriers] }
  boiler:
    base_tech: conversion
    carrier_in: gas
    carrier_out: heat
    flow_out_eff: 0.88
    lifetime: 20
    cost_flow_cap: { data: 90, index: [[monetary, heat]], dims: [costs, carriers] }
  chiller:
    base_tech: conversion
    carrier_in: electricity
    carrier_out: cooling
    flow_out_eff: 4.5
    lifetime: 20
    cost_flow_cap: { data: 180, index: [[monetary, cooling]], dims: [costs, carriers] }
  absorber:
    base_tech: conversion
    carrier_in: heat
    carrier_out: cooling
    flow_out_eff: 0.75
    lifetime: 20
    cost_flow_cap: { data: 230, index: [[monetary, cooling]], dims: [costs, carriers] }
  tank:
    base_tech: storage
    carrier_in: heat
    carrier_out: heat
    flow_in_eff: 0.98
    flow_out_eff: 0.98
    storage_loss: 0.005
    flow_cap_per_storage_cap_max: 0.25
    lifetime: 20
    cost_storage_cap: { data: 25, index: monetary, dims: costs }
  battery:
    base_tech: storage
    carrier_in: electricity
    carrier_out: electricity
    flow_in_eff: 0.95
    flow_out_eff: 0.95
    flow_cap_per_storage_cap_max: 0.5
    lifetime: 12
    cost_storage_cap: { data: 280, index: monetary, dims: costs }
  vent: { base_tech: demand, carrier_in: heat }
  lights: { base_tech: demand, carrier_in: electricity }
  rooms: { base_tech: demand, carrier_in: heat }
  air: { base_tech: demand, carrier_in: cooling }

overrides:
  sites:
    techs.roof.flow_cap_max: 4000
  front:
    config.init.extra_math: [engine, cap]
    data_definitions.co2_cap: 1
    techs: { grid.co2_intensity: 0.7, mains.co2_intensity: 0.2 }
  min_load:
    config.init.extra_math: [milp, engine, min_load]
    techs.engine:
      cap_method: integer
      integer_dispatch: true
      purchased_units_max: 1
      flow_cap_max:
        data: [600, 800, 1700]
        index: [electricity, heat, gas]
        dims: carriers
      flow_out_min_relative: { data: 0.7, index: electricity, dims: carriers }
  # The plant is built, so its sizes cost nothing up to their limits.
  switching:
    config.init.extra_math: [milp, engine]
    data_definitions.cost_depreciation_rate: { data: 0, index: monetary, dims: costs }
    techs:
      engine:
        cap_method: integer
        integer_dispatch: true
        purchased_units_min: 1
        purchased_units_max: 1
        flow_cap_per_unit: { data: 300, index: electricity, dims: carriers }
        flow_out_min_relative: { data: 0.6, index: electricity, dims: carriers }
      boiler.flow_cap_max: { data: 3000, index: heat, dims: carriers }
      chiller.flow_cap_max: { data: 3000, index: cooling, dims: carriers }
      absorber.flow_cap_max: { data: 200, index: cooling, dims: carriers }
      tank.storage_cap_max: 1000
