# The engine's power and its heat each follow from its fuel.
constraints:
  balance_conversion:
    where: base_tech==conversion AND NOT [engine] in techs
  engine_outputs:
    foreach: [nodes, techs, carriers, timesteps]
    where: "[engine] in techs AND carrier_out"
    equations:
      - expression: flow_out_inc_eff == sum(flow_in_inc_eff, over=carriers)
