# Calliope's own math gives a sized engine its minimum load, but no upper limit.
constraints:
  engine_online:
    foreach: [nodes, techs, carriers, timesteps]
    where: "available_flow_cap AND carrier_out"
    equations:
      - expression: flow_out <= available_flow_cap * timestep_resolution
