# A 50 MW trough plant of the Spanish kind exists, and power has become cheap at midday. What is worth adding?
# The plant may buy up to 40 MW for a heater or a battery. Capital is paid on the additions alone.
# The weather is the typical year for Greensboro that pvlib installs.
name: What to add to a 50 MW trough plant
assumptions: global-2025
site:
  weather: pvlib:723170TYA.CSV
market:
  price:
    tariff:
      - {per_mwh: 15, from_hour: 10, to_hour: 17}
      - {per_mwh: 140, from_hour: 19, to_hour: 24}
      - {per_mwh: 90}
  import_price:
    tariff:
      - {per_mwh: 20, from_hour: 10, to_hour: 17}
      - {per_mwh: 145, from_hour: 19, to_hour: 24}
      - {per_mwh: 95}
  export_limit_mw: 50
  import_limit_mw: 40
life: {stage_ends: [10, 20, 25]}
goal: {objective: max_npv}

solar_field: {collector: sam_trough, area_m2: {existing: 510000, max: 510000}}
thermal_storage: {size_mwh: {existing: 1000, max: 2500}}
power_block: {size_mw: {existing: 50, max: 50}}
pv: {size_mwp: {max: 200}}
heater: {size_mw: {max: 150}}
battery: {size_mwh: {max: 800}, power_mw: {max: 100}}
