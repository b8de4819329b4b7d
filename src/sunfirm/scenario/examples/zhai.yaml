# For `sunfirm design --method search`: the question of Zhai et al., on the typical year for Greensboro
# that pvlib installs. The paper's site is Lhasa.
# For its gas backup, add `--set burner.size_mw=80 --set burner.max_share=0.15`.
# For its two rates of degradation, add `--set power_block.degradation_per_year=0.002`, or see `zhai-life`.
name: PV, thermal storage and battery for a 30 MW trough
assumptions: zhai
site:
  weather: pvlib:723170TYA.CSV
goal: {objective: min_lcoe}
operation: {strategy: firm, set_output_share: 0.95}

pv: {size_mwp: {max: 100}}
solar_field: {area_m2: 188000}
thermal_storage: {size_mwh: {max: 2000}}
power_block: {size_mw: 30}
battery: {size_mwh: {max: 2000}, power_mw: {max: 2000}}
