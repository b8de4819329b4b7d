"""The core plant, built in PyPSA, for a least-cost coverage goal."""

import logging

import pandas as pd
import pypsa

from sunfirm.model.economics import capex_factor, capital_recovery_factor

logging.getLogger("pypsa").setLevel(logging.ERROR)
logging.getLogger("linopy").setLevel(logging.ERROR)


def solve_in_pypsa(scenario, profiles, **highs_options) -> float | None:
    """The annual cost, or None without a plan.

    The block has one efficiency and one price, and the store no charging losses. With a minimum load
    the block is committable.
    """
    yearly = capital_recovery_factor(scenario.finance) * capex_factor(scenario.finance)
    pv, field, store, heater = scenario.pv, scenario.solar_field, scenario.thermal_storage, scenario.heater
    block, battery, network = scenario.power_block, scenario.battery, pypsa.Network()
    network.set_snapshots(pd.RangeIndex(len(profiles)))
    network.add("Bus", ["power", "heat", "cells"])

    def sized(kind, name, largest, capex_per_k, om_per_k=0.0, **attributes):
        size = "e_nom" if kind == "Store" else "p_nom"
        limits = {f"{size}_extendable": True, f"{size}_max": largest}
        network.add(kind, name, capital_cost=1000 * (yearly * capex_per_k + om_per_k), **limits, **attributes)

    sized(
        "Generator",
        "pv",
        pv.size_mwp.max,
        pv.capex_per_kw,
        pv.fixed_om_per_kw,
        bus="power",
        p_max_pu=profiles.pv_mw_per_mwp,
    )
    # In thousands of m2, so that kW per m2 are MW per unit.
    sized(
        "Generator",
        "field",
        field.area_m2.max / 1000,
        field.capex_per_m2,
        field.fixed_om_per_m2,
        bus="heat",
        p_max_pu=profiles.field_kw_per_m2,
    )
    sized(
        "Store",
        "tank",
        store.size_mwh.max,
        store.capex_per_kwh,
        store.fixed_om_per_kwh,
        bus="heat",
        e_cyclic=True,
        standing_loss=store.loss_per_hour,
    )
    sized(
        "Link",
        "heater",
        heater.size_mw.max,
        heater.capex_per_kw,
        bus0="power",
        bus1="heat",
        efficiency=heater.efficiency,
    )
    k1 = block.performance[0].k1  # a link is sized and charged by its input
    commitment = {"committable": True, "p_min_pu": block.min_load} if block.min_load else {}
    sized(
        "Link",
        "block",
        block.size_mw.max / k1,
        k1 * block.capex_per_kw,
        k1 * block.fixed_om_per_kw,
        bus0="heat",
        bus1="power",
        efficiency=k1,
        marginal_cost=k1 * block.variable_om_per_mwh,
        **commitment,
    )
    sized("Store", "cells", battery.size_mwh.max, battery.capex_per_kwh, bus="cells", e_cyclic=True)
    sized(
        "Link",
        "charge",
        battery.power_mw.max,
        battery.capex_per_kw,
        battery.fixed_om_per_kw,
        bus0="power",
        bus1="cells",
        efficiency=battery.charge_efficiency,
    )
    out = battery.discharge_efficiency
    sized(
        "Link",
        "discharge",
        battery.power_mw.max / out,
        0.0,
        bus0="cells",
        bus1="power",
        efficiency=out,
        marginal_cost=out * battery.variable_om_per_mwh,
    )
    demand_mw = profiles.demand_mw
    network.add("Load", "demand", bus="power", p_set=demand_mw)
    unmet_mwh = (1 - scenario.goal.coverage) * demand_mw.sum()
    network.add(
        "Generator",
        "unmet",
        bus="power",
        p_nom=demand_mw.max(),
        p_max_pu=demand_mw / demand_mw.max(),
        e_sum_max=unmet_mwh,
    )

    def one_inverter(network, _):
        rating = network.model["Link-p_nom"]
        network.model.add_constraints(
            rating.sel(name="charge", drop=True) == out * rating.sel(name="discharge", drop=True)
        )

    network.optimize(
        extra_functionality=one_inverter,
        solver_options={"output_flag": False} | highs_options,
        include_objective_constant=False,
        progress=False,
    )
    cost = network.objective
    return float(cost) if cost is not None and 0 < cost < float("inf") else None
