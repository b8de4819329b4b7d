"""Results for the tests of the folder and the report, from a plan simple enough to check by hand."""

import html
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from sunfirm.core.plan import PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.model.extraction import whole_plan
from sunfirm.report.blocks import Columns
from sunfirm.report.result_page import result_page, result_sections
from sunfirm.results.make_result import make_result
from sunfirm.scenario.loading import load_scenario

SIZES = PlantSizes(
    {
        "pv_mwp": 40,
        "field_m2": 100_000,
        "storage_mwh": 600,
        "heater_mw": 10,
        "block_mw": 20,
        "battery_mwh": 40,
        "battery_mw": 10,
    }
)


def sample_result(days=4, step_hours=1.0, start="2019-06-01", zone="UTC+01:00", overrides=None):
    """Every day is the same, under a flat demand of 20 MW.

    08-16 h: PV offers 40 MW, of which 20 are exported, 10 heat salt, 5 charge the battery and 5 are
    curtailed; the field offers 50 MW, of which 40 are stored. 16-24 h: the block turns 50 MW of heat
    into 20 MW. 00-08 h: the battery gives 4 MW. So 352 of 480 MWh are covered.
    """
    scenario = load_scenario(
        {
            "name": "Four plain days",
            "assumptions": "none",
            "site": {"profiles": __file__},
            "demand": {"constant_mw": 20},
            "goal": {"coverage": 0.7},
            "finance": {"currency": "EUR", "lifetime_years": 20},
            "pv": {"size_mwp": {"max": 40}, "capex_per_kw": 500, "land_m2_per_mwp": 10_000},
            "solar_field": {"area_m2": {"max": 500_000}, "capex_per_m2": 200},
            "thermal_storage": {"size_mwh": {"max": 1000}, "capex_per_kwh": 25},
            "heater": {"size_mw": {"max": 50}, "capex_per_kw": 100},
            "power_block": {"size_mw": 20, "performance": {"k1": 0.4}, "capex_per_kw": 1000},
            "battery": {"size_mwh": 40, "power_mw": 10, "capex_per_kwh": 100, "discharge_efficiency": 0.8},
        },
        overrides,
    )
    count = round(days * 24 / step_hours)
    time = pd.date_range(start, periods=count, freq=pd.Timedelta(hours=step_hours), tz=zone)
    night, day, evening = ((np.arange(count) * step_hours % 24 // 8 == third) * 1.0 for third in range(3))
    zeros, export_mw = np.zeros(count), 4 * night + 20 * (day + evening)
    profiles = Profiles(
        time=time,
        step_hours=step_hours,
        years=days / 365,
        year_of_step=np.zeros(count, dtype=np.int64),
        pv_mw_per_mwp=day,
        field_kw_per_m2=0.5 * day,
        field_design_kw_per_m2=0.6,
        demand_mw=zeros + 20,
    )
    series = {
        "pv_mw": 35 * day,
        "wind_mw": zeros,
        "field_mw": 40 * day,
        "heater_mw": 10 * day,
        "trace_heating_mw": zeros,
        "block_heat_mw": 50 * evening,
        "block_mw": 20 * evening,
        "storage_mwh": np.cumsum(50 * (day - evening)) * step_hours,
        "battery_charge_mw": 5 * day,
        "battery_discharge_mw": 4 * night,
        "battery_mwh": 40 + np.cumsum(5 * (day - night)) * step_hours,
        "export_mw": export_mw,
        "delivered_mw": export_mw,
        "import_mw": zeros,
        "parasitic_mw": zeros,
        "heat_delivered_mw": zeros,
    }
    plan = whole_plan(scenario, SIZES, None, evening > 0, series)
    return make_result(scenario, profiles, plan, "by hand")


def with_every_table(result, text="rolling"):
    """The result as the other methods would hand it on, with `text` wherever a user's text may stand."""
    steps, hours = result.timeseries, np.arange(1000.0)
    tables = {
        "cash_flow": pd.DataFrame({"year": [0, 1, 2], "net_cash": [-8e7, 5e7, 5e7]}).assign(
            cumulative_cash=[-8e7, -3e7, 2e7], npv_so_far=[-8e7, -3.5e7, 1e7]
        ),
        "promised_and_real": pd.DataFrame(
            {
                "figure": ["coverage", "annual_cost", text],
                "promised": [0.8, 3.9e6, 1],
                "real": [0.733, 4e6, 2],
            }
        ),
        "periods": pd.DataFrame({"start": steps.index[:2], "kind": ["typical", text], "weight": [3.0, 1.0]}),
        "duration_curves": pd.concat(
            pd.DataFrame(
                {"hours": hours, "series": name, "whole_year": -hours, "typical_periods": -hours // 2}
            )
            for name in ("demand_mw", text)
        ),
        "strategies": pd.DataFrame({"strategy": ["optimal", text], "coverage": [0.75, 0.7]}),
        "unforeseen": pd.DataFrame({text: [text], "size_mw": [12.345]}),
    }
    return replace(
        result,
        tables={**result.tables, **tables},
        timeseries=steps.assign(
            price=10.0 * steps["export_mw"] - 50, cold_tank_c=280 + steps["block_mw"] / 2
        ),
        figures={"irr": 0.081, "payback_years": None, "cost_per_coverage_point": 123456.0, text: 1.0},
        binding_limits=("pv.size_mwp.max", text),
        notes=(f"note {text}",),
        warnings=(f"warning {text}",),
    )


def block(result, title, kind):
    blocks = [block for section in result_sections(result) for block in section.blocks]
    blocks += [table for columns in blocks if isinstance(columns, Columns) for table in columns.tables]
    return next(block for block in blocks if isinstance(block, kind) and block.title.startswith(title))


def visible_text(result):
    body = result_page(result).partition("<body>")[2].partition("</main>")[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())
