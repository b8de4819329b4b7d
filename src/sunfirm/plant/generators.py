"""PV and wind, and the heater that they feed."""

from dataclasses import dataclass

from sunfirm.plant.investment import Investment
from sunfirm.plant.workbench import Workbench
from sunfirm.scenario.schema import Scenario
from sunfirm.solve.expression import ZERO, Expression


@dataclass(frozen=True)
class GeneratorFlows:
    pv_ac_mw: Expression
    """On offer after the inverter. Curtailing is free, so what is used needs no variable."""
    wind_mw: Expression
    heater_mw: Expression
    ac_heater_mw: Expression


def heater_on_dc_side(scenario: Scenario) -> bool:
    return scenario.heater is not None and scenario.heater.side == "dc"


def needs_dc_profile(scenario: Scenario) -> bool:
    return scenario.pv is not None and (scenario.pv.inverter_mw is not None or heater_on_dc_side(scenario))


def add_generators(bench: Workbench, investment: Investment) -> GeneratorFlows:
    scenario, profiles, sizes = bench.scenario, bench.profiles, investment.sizes
    pv_ac_mw = sizes["pv_mwp"] * profiles.or_zeros(profiles.pv_mw_per_mwp)
    pv_dc_mw = sizes["pv_mwp"] * profiles.or_zeros(profiles.pv_dc_mw_per_mwp)
    wind_mw = sizes["wind_mw"] * profiles.or_zeros(profiles.wind_mw_per_mw)
    if scenario.wind and scenario.wind.variable_om_per_mwh:
        wind_mw = bench.limited_series("wind", wind_mw)
        bench.pay(wind_mw, scenario.wind.variable_om_per_mwh)
    on_dc = heater_on_dc_side(scenario)
    sunny = profiles.or_zeros(profiles.pv_dc_mw_per_mwp) > 0

    heater_mw = ZERO
    if scenario.heater:
        heater_mw = bench.limited_series("heater", sizes["heater_mw"], sunny if on_dc else True)
        bench.discourage(heater_mw)
    if scenario.pv and needs_dc_profile(scenario):  # Richter et al. eq. 1-3
        limit_mw = pv_ac_mw if scenario.pv.inverter_mw is None else sizes["inverter_mw"]
        pv_ac_mw = bench.limited_series("pv_ac", limit_mw, sunny)
        dc_heater_mw = heater_mw if on_dc else ZERO
        bench.require("pv_dc_balance", pv_ac_mw / scenario.pv.inverter_efficiency + dc_heater_mw <= pv_dc_mw)
    return GeneratorFlows(pv_ac_mw, wind_mw, heater_mw, ZERO if on_dc else heater_mw)
