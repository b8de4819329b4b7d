# A tender for an evening block, as in Morocco or Chile: 150 MW from 18 to 23 h, of which 85 % must be
# delivered. The lowest tariff wins, and the surplus is sold at a low price.
# The weather is the typical year for Miami that pvlib installs.
name: The lowest tariff for an evening block
assumptions: global-2025
site:
  weather: pvlib:12839.tm2
demand:
  schedule:
    - {mw: 150, from_hour: 18, to_hour: 23}
    - {mw: 0}
market: {price: 20, export_limit_mw: 200}
life: {stage_ends: [10, 20, 25]}
goal: {objective: min_tariff, coverage: 0.85}

pv: {size_mwp: {max: 800}}
solar_field: {collector: sam_tower, area_m2: {max: 3000000}}
thermal_storage: {size_mwh: {max: 10000}}
heater: {size_mw: {max: 500}}
power_block: {size_mw: {min: 50, max: 200, optional: true}}
battery: {size_mwh: {max: 2000}, power_mw: {max: 400}}
