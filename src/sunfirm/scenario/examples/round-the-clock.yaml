# A round-the-clock tender of the Indian kind: 80 % of the contracted power over the year, 75 % in each
# month and 90 % in each month's peak hours. The last may be missed, against a penalty of 1.5 times the tariff.
# The answer is the flat tariff that earns the equity 14 %, with 4 % inflation and a loan of 70 %.
# The weather is the typical year for Miami that pvlib installs.
name: A round-the-clock contract for 200 MW
assumptions: global-2025
site:
  weather: pvlib:12839.tm2
demand: {constant_mw: 200}
finance:
  inflation: 0.04
  tariff_escalation: 0
  target_equity_irr: 0.14
  tax: {rate: 0.25}
  loan: {share: 0.7, interest_rate: 0.085, years: 18}
life: {stage_ends: [10, 20, 25]}
goal:
  objective: min_tariff
  coverage: 0.8
  floors:
    - {coverage: 0.75, each: month}
    - {coverage: 0.9, from_hour: 19, to_hour: 23, each: month, penalty_times_tariff: 1.5}

pv: {size_mwp: {max: 1500}}
wind: {size_mw: {max: 600}}
solar_field: {collector: sam_tower, area_m2: {max: 3000000}}
thermal_storage: {size_mwh: {max: 10000}}
heater: {size_mw: {max: 500}}
power_block: {size_mw: {min: 50, max: 200, optional: true}}
battery: {size_mwh: {max: 5000}, power_mw: {max: 800}}
