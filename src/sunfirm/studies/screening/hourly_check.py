"""The closed form beside the hourly model, for the same plant."""

from typing import Any

import pandas as pd

from sunfirm.components.catalogue import KIND_NAMES, ratio_limits, sizes_of
from sunfirm.model import economics
from sunfirm.operation.dispatch import dispatch
from sunfirm.scenario.loading import load_scenario
from sunfirm.scenario.schema import Scenario
from sunfirm.studies.screening.closed_form import SCREENED, ClosedForm

_GAP = 0.005
# So far above running costs that the best operation is that with the most energy.
_PRICE_PER_LCOE = 2.0


def compare_with_hourly_model(model: ClosedForm, plant: "pd.Series[Any]") -> pd.DataFrame:
    """Rows for net energy, annual cost and LCOE. `plant` is a row of the screening's table.

    The hourly model pays the scenario's own prices, with no economy of scale, and is charged the same
    line, failures and penalties as the formula.
    """
    result = dispatch(hourly_scenario(model, plant), gap=_GAP)
    costs = result.tables["costs"].set_index("item")["annual_cost"]
    finance = model.scenario.finance
    # The formula takes pumps and tracking from the output, so what was bought for them is netted here too.
    net_mwh = result.annual_export_mwh - result.annual_import_mwh
    cost = result.annual_cost - float(costs["purchases"])
    cost += economics.annual_cost(finance, plant["grid_capex"], plant["annual_failure_cost"])
    cost += plant["annual_penalty_cost"]
    hourly = {
        "annual_export_mwh": net_mwh,
        "annual_cost": cost,
        "lcoe_per_mwh": economics.lcoe_per_mwh(finance, cost, net_mwh) or float("nan"),
    }
    table = pd.DataFrame(
        {
            **{key: plant[key] for key in ("storage_rule", "pv_battery", "design_factor", "solar_multiple")},
            "figure": list(hourly),
            "formula": [plant[key] for key in hourly],
            "hourly": list(hourly.values()),
        }
    )
    return table.assign(error_share=table["formula"] / table["hourly"] - 1)


def hourly_scenario(model: ClosedForm, plant: "pd.Series[Any]") -> Scenario:
    """The plant with given sizes, selling all that it can at one price."""
    changes: dict[str, Any] = {
        size.key: float(plant[name]) for name, size in sizes_of(model.scenario).items() if name in plant
    }
    price = _PRICE_PER_LCOE * abs(float(plant["lcoe_per_mwh"])) or 1.0
    limit_mw = model.power_mw / plant["solar_multiple"] if plant["pv_battery"] else None
    changes |= {limit.key: 0.0 if limit.is_minimum else None for limit in ratio_limits(model.scenario)}
    changes |= {
        "solar_field.loop_m2": None,
        "land.limit_m2": None,
        "goal": {"objective": "max_npv"},
        "market": {"price": price, "export_limit_mw": limit_mw, "import_price": price},
    }
    absent = ["demand", "screening", "units", *(name for name in KIND_NAMES if name not in SCREENED)]
    if not plant["battery_mw"]:
        absent.append("battery")
    if not plant["block_mw"]:
        absent += ["solar_field", "thermal_storage", "power_block"]
    return load_scenario(model.scenario, changes | dict.fromkeys(absent))
