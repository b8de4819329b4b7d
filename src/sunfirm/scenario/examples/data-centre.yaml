# A data centre wants 90 % of its energy from its own plant, matched hour by hour. The rest comes from a
# grid connection that is too small for the whole load, and from gas engines. Nothing may be unserved.
# The weather is the typical year for Greensboro that pvlib installs.
name: A data centre that is 90 % carbon-free
site:
  weather: pvlib:723170TYA.CSV
demand: {constant_mw: 80}
life: {stage_ends: [10, 20, 25]}
goal: {objective: min_cost, coverage: 0.9}

pv: {size_mwp: {max: 1200}}
wind: {size_mw: {max: 400}}
battery: {size_mwh: {max: 4000}, power_mw: {max: 600}}
grid_supply: {price: 85, limit_mw: 50, co2_t_per_mwh: 0.35}
generator: {size_mw: {max: 80}, capex_per_kw: 950, efficiency: 0.42, fuel_per_mwh: 25, fuel_co2_t_per_mwh: 0.202}
