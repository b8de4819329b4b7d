"""Prices real plants by each assumption set, beside their published cost.

python validation/prices.py

No figure of a set was fitted to these plants.
"""

import sunfirm
from sunfirm.core.plan import PlantSizes, Sizes
from sunfirm.model.pricing import PriceList

SETS = ("default", "global-2025")
CYCLE_EFFICIENCY = 0.42  # an estimate, which turns hours of storage into heat


def tower(block_mw, field_m2, storage_hours):
    sizes = Sizes(
        block_mw=block_mw, field_m2=field_m2, storage_mwh=storage_hours * block_mw / CYCLE_EFFICIENCY
    )
    return {"solar_field": {"collector": "sam_tower"}, "thermal_storage": {}, "power_block": {}}, sizes


# Each plant: its components, its sizes, and its published cost in million USD.
PLANTS = {
    # Masdar and EWEC, as reported by MEED and pv magazine in 2025.
    # The battery's power is an estimate.
    "Abu Dhabi, 5.2 GWp of PV and 19 GWh (2027)": (
        {"pv": {}, "battery": {}},
        Sizes(pv_mwp=5200, battery_mwh=19_000, battery_mw=19_000 / 4),
        6000,
    ),
    # solarpaces.nrel.gov, in USD of 2020. The hours are from the builder, Cosin Solar.
    "SUPCON Delingha, 50 MW tower (2018)": (*tower(50, 542_700, 7), 158.24),
    # solarpaces.nrel.gov, in USD of 2020. The hours are an estimate.
    "Shouhang Dunhuang, 100 MW tower (2018)": (*tower(100, 1_400_000, 11), 458.15),
    # CGTN, October 2025: 5.44 billion CNY for 960 GWh a year.
    # Its mirror area per GWh and its hours are estimates, taken from Delingha.
    "Golmud, 350 MW with three towers (2027)": (*tower(350, 542_700 * 960 / 146, 7), 763),
}


def capital_in_millions(components, sizes, assumptions):
    site = {"weather": "pvlib:723170TYA.CSV"}  # a scenario needs one; it is not read
    scenario = sunfirm.load_scenario({"assumptions": assumptions, "site": site, **components})
    return PriceList.of(scenario).capex(PlantSizes(vars(sizes))) / 1e6


def main():
    print(
        f"| Plant | Published | {' | '.join(f'`{name}`' for name in SETS)} |\n"
        + "|---" * (2 + len(SETS))
        + "|"
    )
    for name, (components, sizes, published) in PLANTS.items():
        ours = [capital_in_millions(components, sizes, assumptions) for assumptions in SETS]
        cells = [f"{cost:,.0f} ({100 * (cost / published - 1):+.0f} %)" for cost in ours]
        print(f"| {name} | {published:,.0f} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
