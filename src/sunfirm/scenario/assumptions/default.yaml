# Utility-scale prices in the United States, from one source wherever it has a figure, so that the
# technologies compete on one basis. Capital is the direct cost: contingency and EPC come on top.
about:
  cost_year: 2024
  region: the United States
  sources:
    - >-
      SAM: the default plants of NREL's System Advisor Model in PySAM 7.1.1 (2025). Discount rate, lifetime,
      contingency, EPC and land price; prices of fields, thermal storage, heater and power block; installed prices of
      PV (1,121 USD/kW), wind (1,587 USD/kW) and a four-hour battery (326 USD/kWh); O&M of PV, wind and CSP;
      PV and wind losses; the power block's start heat, pump, availability and fixed load.
    - >-
      SAM's steam cycles for towers and troughs, measured on made-up weather by validation/sam_cycle.py.
      Their efficiency after the fans, at part load, by the air's temperature, and with wet cooling.
    - >-
      Pilotti et al., on the simultaneous design and operation of hybrid CSP-PV plants. The power block's maps
      (table 5), ambient correction (eq. 7), minimum load, salt return (table 6), tank losses (table 7),
      start costs (table 8, at 0.86 EUR/USD) and the land of the FRENELL field (table 11).
    - >-
      PyPSA technology-data (costs_2025.csv), after the Danish Energy Agency. The generator's installed price
      (458 EUR/kW, at 0.86 EUR/USD) and efficiency, which are those of a diesel engine. The boiler's
      (63 EUR/kW), which are those of a gas steam boiler.
    - >-
      Ageing, which acts with `life` alone. PV and solar field: SAM's 0.5 % and Zhai et al.'s 0.2 % a year. Wind: 0.17 % a year for
      newer farms (doi:10.1016/j.joule.2020.04.005).
    - >-
      Forced outages of the battery, which act in an assessment alone: the 2 % of NREL's ReEDS.
  estimates:
    - >-
      In an assessment: the uncertainty of the yearly output. That of PV and solar field joins the bias of satellite data
      (3 % for GHI and 6 % for DNI, after Solargis's validation) with 3 % for the model. That of wind, and the mean
      lengths of outages, have no source.
    - >-
      The battery's ageing of 2 % a year, at one cycle a day. It leaves 68 % in year 20, between the 64 % of SAM's LFP model and the 81 % of
      NREL's BLAST-Lite. Its lifetime, and the trends of its price and of PV's.
    - The boiler's O&M, and its fuel, which is natural gas at 20 USD/MWh with 0.202 t of CO2 per MWh.
    - The burner's figures, which are the boiler's.
    - The generator's O&M, and its fuel, which is diesel at 0.90 USD a litre with 0.267 t of CO2 per MWh.
    - The cost year. SAM's defaults carry none, and no figure is adjusted for inflation.
    - >-
      Direct prices of PV, wind and battery, which are SAM's installed prices less contingency, EPC and land,
      and the battery's split between energy and power.
    - >-
      The power block's price away from SAM's size. It goes with size to the power -0.25, as Pilotti's does
      from 10 to 100 MW.
    - The split of SAM's CSP O&M, 66 USD/kW a year, among field, thermal storage and power block.
    - The tower's price per m2, which spreads SAM's tower and receiver over its 1,348,316 m2 of mirrors.
    - >-
      How SAM's cycles lose efficiency at smaller sizes, which follows Pilotti's table 5. The 385 C of an oil
      trough's hot tank. Wet cooling for a Fresnel plant, which is that of SAM's tower.
    - That a third of an oil trough's heat passes through the pumps of its thermal storage.
    - The salt's return above 60 % load, derived from continuity and a 290 C outlet at full load.
    - >-
      The import price; PV row spacing; land of PV, wind, tower and LS-2; the heater's efficiency and O&M; the power block's
      warm-keeping; the battery's efficiency, window, C-rate, O&M and cycle life.

finance:
  currency: USD
  discount_rate: 0.064
  lifetime_years: 25
  contingency: 0.07
  epc: 0.11

land:
  cost_per_m2: 2.5 # 10,000 USD an acre

market:
  import_price: 100

pv:
  ground_coverage_ratio: 0.35
  dc_ac_ratio: 1.25
  losses: 0.1408
  inverter_efficiency: 0.96
  capex_per_kw: 900
  fixed_om_per_kw: 19
  land_m2_per_mwp: 18000
  output_uncertainty: 0.042
  ageing_per_year: 0.005
  can_add: true
  price_change_per_year: -0.01

wind:
  losses: 0.18
  capex_per_kw: 1315
  fixed_om_per_kw: 40
  land_m2_per_mw: 10000 # pads and roads; the land between turbines stays in use
  output_uncertainty: 0.08
  ageing_per_year: 0.0017

solar_field:
  collector: frenell_salt
  auxiliary_loads: true
  output_uncertainty: 0.067
  ageing_per_year: 0.002
  fixed_om_per_m2: 2.5

solar_field_by_collector:
  frenell_salt: {capex_per_m2: 217, land_m2_per_m2: 2.05}
  sam_fresnel: {capex_per_m2: 217, land_m2_per_m2: 1.6}
  sam_trough:
    capex_per_m2: 235
    land_m2_per_m2: 3.5
    plant: &oil_plant
      thermal_storage: {capex_per_kwh: 62, salt: {hot_c: 385, block_return: []}}
      power_block:
        performance: [{k1: 0.3720, k2: -0.0143, k3_mw: -0.5217}] # 35.6 % at 111 MW and 34 C
        ambient_correction:
          coefficients: [1.0847, -2.0227e-4, -3.6088e-5, -1.3287e-6, 6.7715e-10, 3.4882e-10]
        wet_cooling: {efficiency_ratio: 1.055, coefficients: [1.0457, -1.1227e-3, -5.818e-5]}
        start_heat_mwh_per_mw: 0.56 # 0.2 hours of the heat rating
        pump_mw_per_mw_heat: 0.0035 # 0.0023 for the oil, and a third of 0.0036 for the storage
        capex_per_kw: [[10, 1830], [25, 1450], [50, 1220], [100, 1030], [200, 860]]
  ls2_oil:
    capex_per_m2: 235
    land_m2_per_m2: 4.2
    plant: *oil_plant
  sam_tower:
    capex_per_m2: 221
    land_m2_per_m2: 6.0
    plant:
      power_block:
        performance:
          - {k1: 0.4630, k2: -0.0503, k3_mw: -0.7163, up_to_mw: 50}
          - {k1: 0.4644, k2: -0.0505, k3_mw: -0.5217} # 41.2 % at 115 MW and 37 C
        ambient_correction:
          coefficients: [1.0557, 6.4823e-4, 1.3816e-5, -1.865e-6, -2.6308e-8, 6.5052e-10]
        wet_cooling: {efficiency_ratio: 1.065}
        start_heat_mwh_per_mw: 1.21 # 0.5 hours of the heat rating
        warm_keeping_mw_per_mw: 0 # SAM has none, and its start heat warms the steam generator instead

thermal_storage:
  model: two_tank
  salt:
    hot_loss: {kw_per_mwh_held: 0.035, kw_per_mwh_full: 0.088, constant_kw: 58.199}
    cold_loss: {kw_per_mwh_held: 0.103, kw_per_mwh_full: 0.276, constant_kw: 23.334}
    block_return:
      - {per_inflow: 0.1124, per_rated_inflow: -0.0203}
      - {per_inflow: 0.251, per_rated_inflow: -0.1035}
  capex_per_kwh: 32
  fixed_om_per_kwh: 0.3

heater:
  efficiency: 0.99
  capex_per_kw: 104
  fixed_om_per_kw: 1

power_block:
  performance:
    - {k1: 0.4258, k2: -0.0226, k3_mw: -0.7163, up_to_mw: 50}
    - {k1: 0.4335, k2: -0.0291, k3_mw: -0.5217}
  ambient_correction: {coefficients: [-4.0369, 0.036278, -0.000064873], unit: kelvin}
  # The tower's ratio of 1.065 over its factor of 1.036 at 30 C, where this power block is rated.
  wet_cooling: {efficiency_ratio: 1.028, coefficients: [0.99119, 2.5328e-3, -1.0462e-4]}
  availability: 0.96
  outage_hours: 48
  fixed_load_mw_per_mw: 0.0055
  min_load: 0.3
  start_cost_per_mw: 36
  warm_start: {after_hours: 16, cost_per_mw: 58}
  cold_start: {after_hours: 64, cost_per_mw: 76}
  start_heat_mwh_per_mw: 0.5 # SAM's Fresnel plant: 0.2 hours of the heat rating, at 39.7 %
  warm_keeping_mw_per_mw: 0.01
  pump_mw_per_mw_heat: 0.0014
  capex_per_kw: [[10, 2450], [25, 1950], [50, 1640], [100, 1380], [200, 1160]]
  fixed_om_per_kw: 26
  variable_om_per_mwh: 4

battery:
  max_c_rate: 1
  min_charge: 0.05
  max_charge: 0.95
  charge_efficiency: 0.93
  discharge_efficiency: 0.93
  capex_per_kwh: 220
  capex_per_kw: 225
  fixed_om_per_kw: 5
  cycle_life: 8000
  availability: 0.98
  outage_hours: 24
  ageing_per_year: 0.02
  lifetime_years: 20
  can_add: true
  price_change_per_year: -0.02

generator:
  efficiency: 0.35
  fuel_per_mwh: 90
  fuel_co2_t_per_mwh: 0.267
  capex_per_kw: 450
  fixed_om_per_kw: 10
  variable_om_per_mwh: 7

boiler:
  efficiency: 0.925
  fuel_per_mwh: 20
  fuel_co2_t_per_mwh: 0.202
  capex_per_kw: 62
  fixed_om_per_kw: 2
  variable_om_per_mwh: 1

burner:
  efficiency: 0.925
  fuel_per_mwh: 20
  fuel_co2_t_per_mwh: 0.202
  capex_per_kw: 62
  fixed_om_per_kw: 2
  variable_om_per_mwh: 1
