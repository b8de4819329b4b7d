# A mine without a grid burns diesel. No share of renewable energy is asked for: the design finds the mix
# with the least cost. The weather is the typical year for Sand Point, Alaska, that pvlib installs.
name: A mine off the grid, against diesel
site:
  weather: pvlib:703165TY.csv
demand:
  schedule:
    - {mw: 24, from_hour: 6, to_hour: 22}
    - {mw: 18}
  unserved_per_mwh: 2000
market: {off_grid: true}
life: {stage_ends: [10, 20, 25]}
goal: {objective: min_cost}

pv: {size_mwp: {max: 150}}
wind: {size_mw: {max: 150}}
battery: {size_mwh: {max: 600}, power_mw: {max: 100}}
generator: {size_mw: {max: 30}}
