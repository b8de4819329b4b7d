# The hybrid of Pilotti et al. under the paper's yearly sun, where their Fresnel field pays. The weather is the typical
# year for Greensboro that pvlib installs, scaled to the paper's DNI and GHI. The load is that of the example `pilotti`.
name: Fresnel field, PV and heater under Sicily's yearly sun
assumptions: pilotti
site:
  weather: pvlib:723170TYA.CSV
  scale: {dni_kwh_m2: 1847, ghi_kwh_m2: 1730}
demand:
  schedule:
    - {mw: 50, from_hour: 9, to_hour: 19, days: weekdays, months: [7]}
    - {mw: 40, from_hour: 7, to_hour: 21, days: weekdays}
    - {mw: 30, from_hour: 7, to_hour: 23}
    - {mw: 25}
goal: {objective: min_cost, coverage: 0.6}

pv: {size_mwp: {max: 260}}
solar_field: {area_m2: {max: 1500000}}
thermal_storage: {size_mwh: {max: 6000}}
heater: {size_mw: {max: 100}}
power_block: {size_mw: {min: 10, max: 100, optional: true}}
# The paper's battery has 1 MW for each MWh, so the price of its power goes with its energy: 257 + 224 EUR/kWh.
battery:
  size_mwh: {max: 500}
  power_mw: {max: 500}
  capex_per_kwh: 481
  capex_per_kw: 0
  fixed_om_per_kwh: 12
  fixed_om_per_kw: 0
