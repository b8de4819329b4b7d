"""The Almeria case of Cheilytko et al.: their two findings, and the formula's error against the hourly model.

    python validation/cheilytko.py [DATA_FOLDER]

The paper gives no prices, so these are the default set's. It states a tower, 15 to 150 MW, a storage
efficiency of 0.9 and no grid connection. Without a data folder, the weather is that of Greensboro.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import sunfirm
from sunfirm.studies.screening.hourly_check import compare_with_hourly_model
from sunfirm.studies.screening.screen import closed_form_of, plants

# Design factor, solar multiple, storage rule, PV with battery.
CHECKED = [
    (1.0, 1.0, "mean-surplus", False),
    (1.0, 1.5, "mean-surplus", False),
    (1.0, 1.5, "design-surplus", False),
    (1.0, 3.0, "design-surplus", False),
    (0.5, 1.5, "mean-surplus", False),
    (0.5, 3.0, "mean-surplus", False),
    (0.5, 1.5, "mean-surplus", True),
]


def almeria(data):
    return {
        "name": "Almeria" if data else "Greensboro",
        "site": {"weather": str(data / "weather/almeria_swec.epw") if data else "pvlib:723170TYA.CSV"},
        "pv": {},
        "battery": {},
        "solar_field": {"collector": "sam_tower"},
        "thermal_storage": {"charge_efficiency": 0.9},
        "power_block": {},
        "screening": {"power_mw": 150},
    }


def show(title, table):
    print(f"\n{title}\n{table.to_string(float_format=lambda value: f'{value:.2f}')}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, nargs="?")
    scenario = sunfirm.load_scenario(almeria(parser.parse_args().data))
    result = sunfirm.screen(scenario, check=False)
    columns = ["optimum", "storage_rule", "pv_battery", "design_factor", "solar_multiple", "lcoe_per_mwh"]
    show("Nelder-Mead optima", result.optima[[*columns, "storage_hours"]])

    model, variants = closed_form_of(scenario)[0], ["storage_rule", "pv_battery"]
    cuts = {
        "design_factor": (np.array([0, 0.1, 0.25, 0.5, 0.75, 1]), np.full(6, 1.5)),
        "solar_multiple": (np.full(6, 0.5), np.array([1, 1.5, 2, 3, 4, 5])),
    }
    for name, points in cuts.items():
        table = pd.concat(
            plants(model, *points, *variant) for variant in result.optima.groupby(variants).groups
        )
        held = "a solar multiple of 1.5" if name == "design_factor" else "a design factor of 0.5"
        show(f"LCOE, USD/MWh, at {held}", table.pivot(index=variants, columns=name, values="lcoe_per_mwh"))

    rows = []
    for factor, multiple, *variant in CHECKED:
        plant = plants(model, np.array([factor]), np.array([multiple]), *variant).iloc[0]
        check = compare_with_hourly_model(model, plant).set_index("figure")
        errors = {f"{name} error %": 100 * error for name, error in check["error_share"].items()}
        rows.append({**plant[columns[1:]], "hourly lcoe": check.loc["lcoe_per_mwh", "hourly"], **errors})
    show("The formula against the hourly model", pd.DataFrame(rows))


if __name__ == "__main__":
    main()
