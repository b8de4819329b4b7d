# A base of the Chinese kind: a 100 MW tower plant and 900 MWp of PV share one connection, which carries less
# at midday. At most 10 % of the PV's energy may be curtailed. The design sizes storage, heater and battery.
# The weather is the typical year for Greensboro that pvlib installs.
name: CSP and PV on one connection, with a cap on curtailment
assumptions: global-2025
site:
  weather: pvlib:723170TYA.CSV
market:
  price: 75
  export_limit_mw:
    schedule:
      - {mw: 250, from_hour: 10, to_hour: 15}
      - {mw: 400}
life: {stage_ends: [10, 20, 25]}
goal: {objective: max_npv, max_curtailment: 0.1}

pv: {size_mwp: 900}
solar_field: {collector: sam_tower, area_m2: 650000}
power_block: {size_mw: 100}
thermal_storage: {size_mwh: {max: 5000}}
heater: {size_mw: {max: 400}}
battery: {size_mwh: {max: 2000}, power_mw: {max: 500}}
