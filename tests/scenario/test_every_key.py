"""Every key of the schema either changes a result or says that it has no effect.

Each key of a few plants of two days is changed in turn, to a value that is derived from its type. The
plants must hold every group of keys, so a new group fails here until one of them has it.
"""

import copy
import random
import re
from dataclasses import fields
from typing import Literal, get_args, get_origin

import numpy as np
import pandas as pd
import pytest
from input_samples import plain_weather, sky
from pydantic import BaseModel

import sunfirm
from sunfirm import InputError, Scenario, load_scenario
from sunfirm.model.plant_model import build_model
from sunfirm.model.preparation import checked_profiles
from sunfirm.model.problem import Problem
from sunfirm.operation.dispatch import dispatch_on
from sunfirm.optimiser.controls import Controls
from sunfirm.scenario.checks import idle_method_warnings
from sunfirm.scenario.key_tree import sections_in, takes_path

SEED = 14
GIVEN_SIZES = {
    "pv": {"size_mwp": 40},
    "wind": {"size_mw": 12},
    "solar_field": {"area_m2": 200_000},
    "thermal_storage": {"size_mwh": 300},
    "heater": {"size_mw": 8},
    "power_block": {"size_mw": 20},
    "battery": {"size_mwh": 20, "power_mw": 5},
}
CSP = {name: GIVEN_SIZES[name] for name in ("solar_field", "thermal_storage", "power_block")}
WEATHER, PROFILES = {"weather": "weather.csv"}, {"profiles": "profiles.csv"}
EVENING = {"from_hour": 17, "to_hour": 22}

# Each plant, and the sections whose keys are changed in it. None: all of them.
PLANTS = {
    "contract": (
        GIVEN_SIZES
        | {
            "site": PROFILES,
            "demand": {"file": "load.csv"},
            "heat_demand": {"schedule": [{"mw": 9} | EVENING, {"mw": 4}]},
            "market": {"price": {"tariff": [{"per_mwh": 90} | EVENING, {"per_mwh": 30}]}},
            "goal": {"coverage": 0.5, "floors": [{"coverage": 0.4} | EVENING]},
            "finance": {"debt": {"share": 0.6, "interest_rate": 0.03}, "tax": {"rate": 0.2}},
            "generator": {"size_mw": 3},
            "grid_supply": {"price": 400},
            "boiler": {"size_mw": 9},
            "burner": {"size_mw": 9},
            "pv": {"size_mwp": {"min": 40, "max": 40, "existing": 5}},
            "operation": {"start": {}},
        },
        None,
    ),
    "weather": (
        GIVEN_SIZES
        | {"site": WEATHER, "market": {"price": 70}, "solar_field": {"area_m2": 2e5, "design_dni_w_m2": 400}},
        ("site", "pv", "wind", "solar_field"),
    ),
    "mast": (
        {"site": WEATHER | {"wind": {"file": "mast.csv"}}, "wind": {"size_mw": 12}, "market": {"price": 70}},
        ("site",),
    ),
    "trough": (
        CSP
        | {
            "site": WEATHER,
            "market": {"price": 70},
            "solar_field": {"area_m2": 2e5, "collector": "sam_trough", "design_dni_w_m2": 400},
        },
        ("solar_field",),
    ),
    "tower": (
        CSP
        | {
            "site": WEATHER,
            "market": {"price": 70},
            "solar_field": {"area_m2": 6e5, "collector": "sam_tower", "receiver_kw_per_m2": 0.25},
        },
        ("solar_field",),
    ),
    "exports": (
        GIVEN_SIZES
        | {
            "site": {
                "profiles": {
                    "file": "profiles.csv",
                    "pv": {"file": "output.csv", "rating_mw": 30},
                    "solar_field": {"file": "output.csv", "aperture_m2": 50_000},
                }
            },
            "market": {"price": 70},
        },
        ("site",),
    ),
    "units": (
        {
            "site": WEATHER,
            "demand": {"constant_mw": 20, "unserved_per_mwh": 900},
            "units": {
                "east": {"kind": "pv", "size_mwp": 20},
                "west": {"kind": "wind", "size_mw": 12, "site": WEATHER},
                "gas": {"kind": "generator", "size_mw": 3},
            },
        },
        ("units",),
    ),
    "tender": (
        {
            "site": PROFILES,
            "pv": GIVEN_SIZES["pv"],
            "demand": {"constant_mw": 20},
            "market": {
                "demand_price": {
                    "constant_per_mwh": 60,
                    "factors": [{"times": 2, "from_hour": 9, "to_hour": 12}, {"times": 1}],
                }
            },
        },
        ("market",),
    ),
    "life": (
        {
            "site": PROFILES,
            "life": {},
            "pv": {"size_mwp": 90},
            "demand": {"constant_mw": 20},
            "goal": {"coverage": 0.2},
        },
        ("life",),
    ),
    "lender": (
        {
            "site": PROFILES,
            "pv": GIVEN_SIZES["pv"],
            "demand": {"constant_mw": 20},
            "generator": {"size_mw": 20},
            "market": {"demand_price": 300},
            "finance": {
                "construction": {"years": 2, "interest_rate": 0.05},
                "tax": {"rate": 0.2},
                "loan": {"dscr": 1.3, "interest_rate": 0.05, "years": 10, "reserve_months": 3},
            },
        },
        ("finance",),
    ),
    "no set": (
        GIVEN_SIZES
        | {
            "assumptions": "none",
            "site": PROFILES,
            "demand": {"constant_mw": 20},
            "power_block": {"size_mw": 20, "performance": {"k1": 0.4}},
        },
        ("land", "market", "thermal_storage", "battery"),
    ),
    "maintained": (
        CSP
        | {
            "site": PROFILES,
            "demand": {"constant_mw": 20},
            "power_block": {"size_mw": 20, "maintenance": {"month": 3, "day": 1, "days": 1}},
        },
        ("power_block",),
    ),
    "screening": (
        {name: {} for name in ("pv", "solar_field", "thermal_storage", "power_block")}
        | {
            "site": PROFILES,
            "demand": {"constant_mw": 20},
            "screening": {
                "grid_points": 3,
                "grid_connection": {"length_m": 900, "capex_per_m": 300},
                "mirrors": {"failures_per_year": 0.1, "repair_cost": 50, "area_m2": 2},
                "panels": {"failures_per_year": 0.1, "repair_cost": 50, "rating_kw": 0.5},
            },
        },
        ("screening",),
    ),
}
# Limits act only where they are reached, and some values cannot be derived from a type.
VALUES = {
    "assumptions": "pilotti",
    "site.years": "2019-2020",
    "units.east.site.years": "2019-2020",
    "units.west.site.years": "2019-2020",
    "heat_demand.temperature_c": 900,
    "solar_field.max_flow": 1,
    "solar_field.cooldown_hours": 30,
    "solar_field.stow_wind_m_s": 1,
    "solar_field.receiver_loss_per_dni_m": [0.1],
    "solar_field.receiver_m2_per_m2": 0.002,
    "solar_field.transversal_modifier": [[0, 1], [90, 0]],
    "solar_field.longitudinal_modifier": [[0, 1], [90, 0]],
    "thermal_storage.salt.cold_min_c": 290,
    "power_block.maintenance": [{"month": 3, "day": 2, "days": 1}],
    "power_block.cold_start.after_hours": 20,
    "units.east.site": {"profiles": "profiles.csv"},
    "demand.schedule": [{"mw": 5}],
    "market.demand_price.tariff": [{"per_mwh": 5}],
    "finance.debt": {"share": 0.5, "interest_rate": 0.04},
    "finance.construction": {"years": 2, "interest_rate": 0.04},
    "finance.loan": {"share": 0.5, "interest_rate": 0.04, "years": 10},
    "finance.loan.fee": 0.02,
    "finance.tax.depreciation": "macrs_5",
    "life.stage_ends": [12, 25],
    "grid_supply.price.tariff": [{"per_mwh": 5}],
    "thermal_storage.salt.block_return": [{"per_inflow": 0.1, "per_rated_inflow": 0}],
}
NO_FIGURE = {"name", "finance.currency"}  # labels
BY_DESIGN_ALONE = {"goal.confidence"}  # see tests/sizing/test_confidence.py


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, frame = tmp_path_factory.mktemp("keys"), sky(days=2)
    sun = frame["dni"] / 1000
    columns = {"pv_mw_per_mwp": 0.8 * sun, "pv_dc_mw_per_mwp": 0.9 * sun, "field_kw_per_m2": 0.6 * sun}
    columns |= {
        "wind_mw_per_mw": frame["wind"] / 20,
        "temp_air_c": frame["temp"],
        "temp_wet_bulb_c": frame["temp"] - 3,
    }
    load = pd.DataFrame({"load_mw": 20 + 5 * np.sin(np.arange(48))}, index=frame.index.tz_localize(None))
    (folder / "weather.csv").write_text(plain_weather(frame.drop(frame.index[30])))
    pd.DataFrame(columns).drop(frame.index[30]).to_csv(folder / "profiles.csv", index_label="time")
    load.drop(load.index[30]).to_csv(folder / "load.csv", index_label="time")
    load.set_axis(["power (MW)"], axis=1).drop(load.index[30]).to_csv(
        folder / "output.csv", index_label="time"
    )
    load.set_axis(["speed 80 m (m/s)"], axis=1).div(3).drop(load.index[30]).to_csv(
        folder / "mast.csv", index_label="time"
    )
    (folder / "other.csv").write_text("holds nothing that could be read\n")
    return folder


def declared_as(section, name):
    """A key that several groups inherit is one key."""
    owner = [
        base
        for base in section.__mro__
        if name in getattr(base, "model_fields", ()) and base is not BaseModel
    ]
    return f"{owner[-1].__name__}.{name}"


def keys_of_schema(section=Scenario):
    for name, field in section.model_fields.items():
        yield declared_as(section, name)
        for inner in sections_in(field.annotation):
            yield from keys_of_schema(inner)


def places_in(section, dump, path=()):
    """Each key of a scenario: its path, its name in the schema, its field, and whether it holds a group."""
    for name, field in type(section).model_fields.items():
        value, place = getattr(section, name), (*path, name)
        inner = dump[name]
        if name == "units":
            for unit, keys in value.items():
                yield from places_in(keys, inner[unit], (*place, unit))
        if isinstance(value, tuple) and value and isinstance(value[0], BaseModel):
            value, inner, below = value[0], inner[0], (*place, 0)
        else:
            below = place
        is_group = isinstance(value, BaseModel) and isinstance(inner, dict)
        yield place, declared_as(type(section), name), field, is_group
        if is_group:
            yield from places_in(value, inner, below)


def kinds_in(annotation):
    yield annotation
    for argument in () if get_origin(annotation) is Literal else get_args(annotation):
        yield from kinds_in(argument)


def other_values(key, field, value, rng):
    """Values to try in turn. The later ones are far enough away to reach a limit."""
    kinds = list(kinds_in(field.annotation))
    origins = [get_origin(kind) for kind in kinds]
    choices = [choice for kind in kinds if get_origin(kind) is Literal for choice in get_args(kind)]
    near = rng.uniform(0.85, 0.95)
    if key in VALUES:
        return [VALUES[key]]
    if key.endswith("max_gap_hours"):
        return [0]
    if name := {"from": "2019-03-02", "to": "2019-03-01", "encoding": "gbk"}.get(key.rpartition(".")[2]):
        return [name]
    if takes_path(key) or (key.startswith("site.profiles.") and takes_path(f"{key}.file")):
        return ["other.csv"]
    if dict in origins:
        return [{(choices or ["USD"])[0]: item} for item in ("other", 2.0)]
    if isinstance(value, list | tuple) and value:
        return [(np.array(value) * ([1, near] if np.ndim(value) > 1 else near)).tolist()]
    if choices:
        values = [choice for choice in choices if choice != value]
    elif bool in kinds:
        values = [True, False] if value is None else [not value, value]
    elif isinstance(value, int | float) and value:
        values = [value * near, value / near, value + 1, value * 1.01, value * 0.1, value * 3]
    elif str in kinds:
        values = ["other", "UTC-05:00"]
    else:
        values = [0.3, 3, 7, 30, 300, 2018, 1e6]
    return [[item] for item in values] if tuple in origins and str not in kinds else values


def from_profiles(scenario):
    if scenario.screening:
        screen = sunfirm.screen(scenario, check=False)
        return [screen.table.select_dtypes("number"), screen.optima.select_dtypes("number")], None, []
    profiles = checked_profiles(scenario)
    series = [*profiles.series().values(), *profiles.by_key.values(), profiles.field_design_kw_per_m2 or 0]
    warnings = [*profiles.warnings, *idle_method_warnings(scenario, "full-year")]
    return [profiles.time.asi8, profiles.time.hour, *series], profiles, warnings


def from_programme(scenario, profiles):
    form = build_model(Problem.of(scenario, profiles), exact=True).programme.matrix_form()
    limits = [form.row_lower, form.row_upper, form.lower, form.upper, form.integer]
    return [form.cost, form.cost_unit, form.offset, form.matrix.data, *limits]


def from_dispatch(scenario, profiles):
    result = dispatch_on(scenario, profiles, Controls.of(), "pv-first")
    numbers = [getattr(result, field.name) for field in fields(result)] + list(result.figures.values())
    tables = [table.select_dtypes("number") for table in result.tables.values()]
    return [
        [number for number in numbers if isinstance(number, float)],
        result.timeseries,
        *tables,
    ], result.warnings


def is_same(ours, theirs):
    return len(ours) == len(theirs) and all(
        np.shape(a) == np.shape(b) and np.allclose(a, b, rtol=1e-12, atol=0, equal_nan=True)
        for a, b in zip(ours, theirs, strict=False)
    )


class Judge:
    """Compares a changed scenario with the plant as it was, by the cheapest figures first."""

    def __init__(self, base):
        self.series, profiles, self.warnings = from_profiles(base)
        if profiles is not None:
            self.programme = from_programme(base, profiles)
            self.result, self.warnings = from_dispatch(base, profiles)

    def is_heard(self, key, content):
        """Whether the key changes a figure, is warned of, or is refused for more than its type or range."""
        try:
            scenario = load_scenario(content)
        except InputError as error:
            return bool(re.search("no effect|no use for|give (one|either|both)|cannot be", str(error)))
        try:
            return self._changes_or_warns(key, scenario)
        except InputError:
            return True

    def _changes_or_warns(self, key, scenario):
        series, profiles, warnings = from_profiles(scenario)
        if any(text.startswith(f"{key.split('.')[0]}: these keys have no effect") for text in warnings):
            return True
        if profiles is None:
            return not is_same(series, self.series)
        if any(re.search(rf"{re.escape(key)}(?![\w.]).*ha(s|ve) no effect", text) for text in warnings):
            assert is_same(from_dispatch(scenario, profiles)[0], self.result), f"{key} is falsely called idle"
            return True
        if not (is_same(series, self.series) and is_same(from_programme(scenario, profiles), self.programme)):
            return True
        result, warnings = from_dispatch(scenario, profiles)
        return not is_same(result, self.result) or any(key in text for text in {*warnings} - {*self.warnings})


def plant_named(name):
    scenario = load_scenario(PLANTS[name][0])
    dump = scenario.model_dump(mode="json")
    sections = PLANTS[name][1]
    places = [place for place in places_in(scenario, dump) if sections is None or place[0][0] in sections]
    return scenario, dump, places


def test_the_plants_hold_every_key_of_the_schema(folder, monkeypatch):
    monkeypatch.chdir(folder)
    reached = {declared for name in PLANTS for _, declared, _, _ in plant_named(name)[2]}
    assert set(keys_of_schema()) - reached == set(), "add the new group of keys to one of PLANTS"


@pytest.mark.parametrize("name", PLANTS)
def test_a_key_changes_a_result_or_says_that_it_has_no_effect(folder, monkeypatch, name):
    monkeypatch.chdir(folder)
    base, dump, places = plant_named(name)
    judge, rng, silent = Judge(base), random.Random(SEED), []
    for path, declared, field, is_group in places:
        key = ".".join(part for part in path if isinstance(part, str))
        if (
            is_group
            or key in NO_FIGURE | BY_DESIGN_ALONE
            or declared.endswith("Unit.kind")
            or (len(path) == 1 and any(sections_in(field.annotation)))
        ):
            continue
        content = group = copy.deepcopy(dump)
        content["provenance"]["given"].append(key)
        for part in path[:-1]:
            group = group[part]
        value = group[path[-1]]
        if value is None and path[0] == "solar_field":
            value = getattr(base.solar_field.figures(), path[-1], None)
        for group[path[-1]] in other_values(key, field, value, rng):
            if judge.is_heard(key, content):
                break
        else:
            silent.append(key)
    assert silent == [], "make each key act or warn; a key that needs a special value goes into VALUES"
