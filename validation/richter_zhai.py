"""Richter's tables 2 and 6 and Zhai's tables 7 and 8 beside ours, as Markdown.

python validation/richter_zhai.py [DATA_FOLDER] [richter] [zhai]

The data folder holds weather/rabat_tmyx.epw and weather/lhasa_swera.csv. Without it, the plants stand in
Greensboro, as in the built-in examples. That shows the methods, but the figures cannot match the papers'.
"""

import sys
from pathlib import Path

import sunfirm
from sunfirm.model import economics

MWP_PER_RICHTER_MW = 1 / (0.8 * 0.8)
M2_PER_FIELD_MW = 1000 / 0.4968
BLOCK_EFFICIENCY = 0.3999
PAPERS = ("richter", "zhai")
# Zhai's eq. 12. The set has the rate of PV.
TROUGH_DEGRADATION = {"power_block.degradation_per_year": 0.002}

# Hours beyond the present one, and the revenue in million EUR.
TABLE_2 = {0: 63.97, 4: 64.33, 8: 65.25, 12: 66.89, 16: 67.13, 20: 67.22, 24: 67.23, 48: 67.23, 168: 67.23}
# Field and block in MW of heat, store in MWh, PV in his MW; revenue, gain rate, NPV.
TABLE_6 = {
    "Reference, rule": (150, 125, 1200, 400, 63.96, 0.59, 391.8),
    "Best under the rule": (350, 175, 2500, 257.1, 73.3, 0.93, 582.0),
    "Best under predictive control": (450, 275, 3000, 169.6, 83.7, 1.34, 790.1),
}
# PV in MW, store and battery in MWh; yearly GWh in all and from the trough; LCOE in USD/MWh.
TABLE_7 = {
    "Equinox day": (222.462, 356.562, 14.687, 368.722, 80.431, 66.0),
    "Whole year": (242.954, 136.059, 8.977, 375.695, 66.659, 55.5),
}
TABLE_8 = {
    0.85: (78.423, 145.613, 10.061, 328.957, 69.925, 59.2),
    0.90: (99.805, 254.971, 11.274, 399.050, 80.329, 56.1),
    0.95: TABLE_7["Whole year"],
    1.00: (97.555, 166.577, 5.752, 384.810, 74.099, 53.0),
}


def heading(title, *columns):
    print(f"\n### {title}\n")
    row(*columns)
    print(f"|{'---|' * len(columns)}")


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def numbers(values, decimals):
    return [f"{value:z,.{places}f}" for value, places in zip(values, decimals, strict=True)]


def richter_table_2(plant):
    def revenue(strategy, overrides=None):
        return sunfirm.dispatch(plant, strategy=strategy, overrides=overrides).annual_revenue / 1e6

    best = revenue("optimal")
    heading(
        "Richter, table 2", "Hours ahead", "Paper, MEUR", "Ours, MEUR", "Paper, % of best", "Ours, % of best"
    )
    runs = [("Rule", 63.96, "pv-first", None)] + [
        (hours, paper, "rolling", {"operation": {"horizon_hours": hours + 1, "leftover_price_per_mwh": 50}})
        for hours, paper in TABLE_2.items()
    ]
    for name, paper, strategy, overrides in runs:
        ours = revenue(strategy, overrides)
        row(name, *numbers((paper, ours, 100 * paper / 67.23, 100 * ours / best), (2, 2, 1, 1)))
    row("8,760 (`optimal`)", "67.23", f"{best:.2f}", "100.0", "100.0")
    turned = [revenue(strategy, {"pv.azimuth_deg": 180}) for strategy in ("pv-first", "optimal")]
    print("\nWith a north-south tracker axis: {:.2f} MEUR by the rule and {:.2f} at best.".format(*turned))


def richter_row(name, result):
    sizes = result.sizes
    layout = (sizes.field_m2 / M2_PER_FIELD_MW, sizes.block_mw / BLOCK_EFFICIENCY, sizes.storage_mwh)
    money = (result.annual_revenue / 1e6, result.figures["gain_rate"], result.npv / 1e6)
    row(name, *numbers((*layout, sizes.pv_mwp / MWP_PER_RICHTER_MW, *money), (0, 0, 0, 1, 2, 2, 1)))


def richter_sizes(field_mw, block_mw, storage_mwh, pv_mw, as_size=float):
    return {
        "solar_field.area_m2": as_size(field_mw * M2_PER_FIELD_MW),
        "power_block.size_mw": as_size(block_mw * BLOCK_EFFICIENCY),
        "thermal_storage.size_mwh": as_size(storage_mwh),
        "pv.size_mwp": as_size(pv_mw * MWP_PER_RICHTER_MW),
    }


def richter_table_6(plant):
    daily = {"strategy": "rolling", "horizon_hours": 48, "commit_hours": 24, "leftover_price_per_mwh": 50}
    choice = richter_sizes(500, 300, 4000, 531.1, lambda most: {"max": most}) | {"goal.budget": 531.1e6}
    columns = (
        "Field, MW",
        "Power block, MW of heat",
        "Thermal storage, MWh",
        "PV, the paper's MW",
        "Revenue, MEUR",
        "Gain rate",
        "NPV, MEUR",
    )
    heading("Richter, table 6", "", *columns)
    for name, paper in TABLE_6.items():
        operation = {"operation": daily if "predictive" in name else {"strategy": "pv-first"}}
        row(f"**{name}**: paper", *numbers(paper, (0, 0, 0, 1, 2, 2, 1)))
        his = sunfirm.dispatch(plant, overrides=richter_sizes(*paper[:4]) | operation)
        revenue, finance = paper[4] * 1e6, plant.finance
        money = economics.YearlyMoney(capex=his.capex, om=his.annual_om, revenue=revenue)
        gain, npv = economics.gain_rate(finance, money), economics.net_present_value(finance, money)
        row("their revenue, our formulas", "", "", "", "", *numbers((paper[4], gain, npv / 1e6), (2, 2, 1)))
        richter_row("their sizes, our model", his)
        if name.startswith("Best"):
            search = {"search": {"algorithm": "newton", "plants": 200, "bound": False}}
            scenario = sunfirm.load_scenario(plant, choice | operation | search)
            richter_row("our Newton steps", sunfirm.design(scenario, method="search"))
    richter_row("**Perfect foresight**, proven", sunfirm.design(sunfirm.load_scenario(plant, choice)))


def report_yields(plant):
    table = sunfirm.dispatch(plant, strategy="pv-first").timeseries
    pv_mwh, heat_mwh = (
        (table["pv_mw"] + table["curtailed_mw"]).sum(),
        (table["field_mw"] + table["defocused_mw"]).sum(),
    )
    pv_hours, field_hours = pv_mwh / 400, heat_mwh / 150
    print(
        f"\nFull-load hours: {pv_hours:,.0f} for PV at the paper's rating, {field_hours:,.0f} for the field."
    )


def zhai_row(name, result):
    sizes, trough_gwh = result.sizes, result.timeseries["block_mw"].sum() * result.step_hours / 1000
    yearly = (result.annual_export_mwh / 1000, trough_gwh, result.lcoe_per_mwh)
    row(name, *numbers((sizes.pv_mwp, sizes.storage_mwh, sizes.battery_mwh, *yearly), (1,) * 6))


def zhai_table(title, plant, cases):
    heading(
        title,
        "",
        "PV, MW",
        "Thermal storage, MWh",
        "Battery, MWh",
        "Export, GWh",
        "Trough, GWh",
        "LCOE, USD/MWh",
    )
    for name, paper, keys in cases:
        row(f"**{name}**: paper", *numbers(paper, (1,) * 6))
        pv_mw, storage_mwh, battery_mwh = paper[:3]
        sizes = {"pv.size_mwp": pv_mw, "thermal_storage.size_mwh": storage_mwh}
        sizes |= {"battery.size_mwh": battery_mwh, "battery.power_mw": battery_mwh}
        zhai_row("their sizes, our model", sunfirm.dispatch(plant, overrides=keys | sizes))
        scenario = sunfirm.load_scenario(plant, keys | {"search.plants": 2000})
        zhai_row("our genetic search", sunfirm.design(scenario, method="search"))


def example_at(name, data, weather):
    return sunfirm.load_scenario(name, {"site.weather": data / "weather" / weather} if data else {})


def main(data, papers):
    if "richter" in papers:
        plant = example_at("richter", data, "rabat_tmyx.epw")
        richter_table_2(plant)
        richter_table_6(plant)
        report_yields(plant)
    if "zhai" in papers:
        plant = sunfirm.load_scenario(example_at("zhai", data, "lhasa_swera.csv"), TROUGH_DEGRADATION)
        days = {"Equinox day": {"search.days": [80]}, "Whole year": {}}
        zhai_table("Zhai, table 7", plant, [(name, paper, days[name]) for name, paper in TABLE_7.items()])
        cases = [
            (f"{share:.0%}", paper, {"operation.set_output_share": share}) for share, paper in TABLE_8.items()
        ]
        zhai_table("Zhai, table 8", plant, cases)


if __name__ == "__main__":
    folders = [Path(word).resolve() for word in sys.argv[1:] if word not in PAPERS]
    if len(folders) > 1 or not all(folder.is_dir() for folder in folders):
        sys.exit(__doc__)
    main(folders[0] if folders else None, [word for word in sys.argv[1:] if word in PAPERS] or PAPERS)
