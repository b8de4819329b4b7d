# A brewery needs steam at 180 C, most of it on working days. The sun must give 75 % of the heat, and a
# gas boiler the rest. There is no power block. The weather is the typical year for Miami that pvlib installs.
name: Solar steam for a brewery
assumptions: global-2025
site:
  weather: pvlib:12839.tm2
heat_demand:
  schedule:
    - {mw: 15, from_hour: 5, to_hour: 22, days: weekdays}
    - {mw: 6}
  temperature_c: 180
market: {import_co2_t_per_mwh: 0.35} # for the pumps
life: {stage_ends: [10, 20, 25]}
goal: {objective: min_cost, heat_coverage: 0.75}

solar_field: {collector: sam_trough, area_m2: {max: 300000}}
thermal_storage: {size_mwh: {max: 1000}, model: simple, loss_per_hour: 0.001}
pv: {size_mwp: {max: 60}}
heater: {size_mw: {max: 40}}
boiler: {size_mw: {max: 20}, fuel_per_mwh: 45}
