# Utility-scale prices outside the United States. Capital is the installed cost: nothing comes on top.
# Performance is that of the set `default`.
based_on: default

about:
  cost_year: 2025
  region: the world outside the United States
  sources:
    - >-
      IRENA, Renewable Power Generation Costs in 2024, as quoted by others. The world's average installed cost
      of PV (691 USD/kW) and of onshore wind (1,041 USD/kW).
    - >-
      Ember, How cheap is battery storage? (December 2025), as reported in the press. A large battery outside
      China and the United States costs 125 USD/kWh in all, with O&M of 2 % a year.
    - >-
      PyPSA technology-data (costs_2025.csv), after NREL's Annual Technology Baseline 2021. A tower plant in 2025,
      with EPC, in USD of 2020: 148 per m2 for field, tower and receiver, 20.9 per kWh of thermal storage,
      1,090 per kW for a power block of 104 MW, and O&M of 1.05 % a year.
  estimates:
    - >-
      All CSP prices. They are NREL's projection for 2025, since no world average was found for the parts of a
      plant. They are not adjusted for inflation.
    - >-
      The prices of Fresnel and trough fields, and of an oil trough's thermal storage and power block. They keep
      the ratios of the set `default` to those of a tower plant.
    - The power block's price away from 104 MW. It goes with size to the power -0.25.
    - The battery's split between energy and power, which is that of the set `default`, for four hours.
    - The O&M of PV and wind.
    - >-
      The heater, the generator and the boiler, which cost what they do in the set `default` with its contingency
      and EPC. Fuel, starts, variable O&M, the import price and the discount rate are also those of that set.

finance:
  contingency: 0
  epc: 0

land:
  cost_per_m2: 0 # installed costs include the site

pv:
  capex_per_kw: 691
  fixed_om_per_kw: 13

wind:
  capex_per_kw: 1041
  fixed_om_per_kw: 30

solar_field_by_collector:
  frenell_salt: &fresnel {capex_per_m2: 145, fixed_om_per_m2: 1.52}
  sam_fresnel: *fresnel
  sam_trough: &trough
    capex_per_m2: 157
    fixed_om_per_m2: 1.65
    plant:
      thermal_storage: {capex_per_kwh: 40.5, fixed_om_per_kwh: 0.43}
      power_block:
        capex_per_kw: [[10, 1460], [25, 1160], [50, 980], [100, 820], [200, 690]]
        fixed_om_per_kw: 8.5
  ls2_oil: *trough
  sam_tower: {capex_per_m2: 148, fixed_om_per_m2: 1.55}

thermal_storage:
  capex_per_kwh: 20.9
  fixed_om_per_kwh: 0.22

heater:
  capex_per_kw: 124

power_block:
  capex_per_kw: [[10, 1960], [25, 1560], [50, 1310], [100, 1100], [200, 930]]
  fixed_om_per_kw: 11.4

battery:
  capex_per_kwh: 100
  capex_per_kw: 100
  fixed_om_per_kwh: 2
  fixed_om_per_kw: 2

generator:
  capex_per_kw: 533

boiler:
  capex_per_kw: 73

burner:
  capex_per_kw: 73
