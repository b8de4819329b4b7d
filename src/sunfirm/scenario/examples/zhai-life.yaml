# The plant of the example `zhai` for its whole life, with the paper's two rates of degradation: 0.6 % a year for PV,
# and 0.2 % for the trough. It is sized with perfect foresight, because a search under a rule takes no `life`.
name: PV, thermal storage and battery for an ageing 30 MW trough
assumptions: zhai
site:
  weather: pvlib:723170TYA.CSV
goal: {objective: min_lcoe}
life: {stage_ends: [10, 20, 25]}

pv: {size_mwp: {max: 100}, ageing_per_year: 0.006}
solar_field: {area_m2: 188000, ageing_per_year: 0.002}
thermal_storage: {size_mwh: {max: 2000}}
power_block: {size_mw: 30}
battery: {size_mwh: {max: 2000}, power_mw: {max: 2000}}
