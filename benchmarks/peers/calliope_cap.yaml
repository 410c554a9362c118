# A cap on CO2, in kg.
parameters:
  co2_cap: { default: .inf }
  co2_intensity: { default: 0 }

constraints:
  co2_limit:
    equations:
      - expression: sum(co2_intensity * flow_out, over=[nodes, techs, carriers, timesteps]) <= co2_cap
