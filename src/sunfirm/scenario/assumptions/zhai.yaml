# The plant of Zhai et al.: an oil trough like SEGS VI, fixed PV and a battery.
about:
  cost_year: 2018
  sources:
    - >-
      Zhai, Chen, Liu, Wu and Yang, Optimal design method of a hybrid CSP-PV plant based on genetic algorithm
      considering the operation strategy, International Journal of Photoenergy, 2018. PV and battery (table 2,
      eq. 4), trough (table 3), salt (table 4), costs (table 5) and land (section 4.2).
  estimates:
    - The cost year, which is the paper's own.
    - >-
      What the paper leaves out: 1,000 USD/kW for the power block, 1 USD/kg for salt, a power block efficiency of 37.5 %,
      a minimum load of 25 %, a battery that empties in an hour, and the 188,000 m2 over which the land is spread.
    - The power block's line, which follows eq. 9-11 from 25 % to full load within 0.4 % of the rating.
    - O&M and insurance as shares of the direct cost, and the thermal storage's loss of 2 % as one on what is drawn.
    - The burner, which the paper does not price. Its figures are those of the set default.
    - The PV's degradation for all output. The paper has 0.2 % a year for the trough.

finance:
  currency: USD
  discount_rate: 0.07
  lifetime_years: 25
  epc: 0.2
  degradation_per_year: 0.006

land:
  cost_per_m2: 10 # 12 USD with the EPC, which the paper does not charge on land

pv:
  cell_temperature: simple
  noct_c: 46
  module_efficiency: 0.149
  temperature_coefficient_per_k: -0.0041
  losses: 0.2
  inverter_efficiency: 0.978
  capex_per_kw: 1680
  fixed_om_per_kw: 29.4
  land_m2_per_mwp: 30351

solar_field:
  collector: ls2_oil
  capex_per_m2: 276
  fixed_om_per_m2: 5.52
  land_m2_per_m2: 6.46

thermal_storage:
  discharge_efficiency: 0.98
  capex_per_kwh: 32.3 # tank and salt, at 80.1 kWh/m3 between 285 and 390 C
  fixed_om_per_kwh: 0.646

power_block:
  performance: {k1: 0.3913, k2: -0.0163}
  min_load: 0.25
  capex_per_kw: 1300
  fixed_om_per_kw: 26

battery:
  max_c_rate: 1
  min_charge: 0.1
  max_charge: 0.9
  charge_efficiency: 0.94
  discharge_efficiency: 0.94
  capex_per_kwh: 1200
  fixed_om_per_kwh: 21

burner:
  efficiency: 0.925
  fuel_per_mwh: 20
  fuel_co2_t_per_mwh: 0.202
  capex_per_kw: 62
  fixed_om_per_kw: 2
  variable_om_per_mwh: 1
