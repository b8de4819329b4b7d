import json

import numpy as np
import pytest
from study_samples import THERMAL, write_scenario

from sunfirm import InputError, load_scenario
from sunfirm.scenario.key_tree import value_at
from sunfirm.site.files.weather import pvgis
from sunfirm.studies.sweeps.points import Origin, listed_values, make_points
from sunfirm.studies.sweeps.task import InputFiles, Options
from sunfirm.studies.sweeps.values import parse_values, parse_variations

PLANT = {
    "site": {"weather": "pvlib:723170TYA.CSV"},
    "demand": {"constant_mw": 50},
    **{part: {} for part in ("pv", "battery", "solar_field", "thermal_storage", "power_block")},
}


def points_of(source, vary, one_at_a_time=False, overrides=None):
    origin = Origin.of(source, overrides or {})
    return make_points(origin, listed_values(vary, origin.folder), one_at_a_time)


def test_varying_one_figure_of_a_line_keeps_the_rest_of_it():
    points, _ = points_of(PLANT | {"assumptions": "zhai"}, {"power_block.performance.k1": [0.4]})
    (line,) = points[0].scenario.power_block.performance
    own = load_scenario(PLANT | {"assumptions": "zhai"}).power_block.performance[0]
    assert (line.k1, line.k2) == (0.4, own.k2) and own.k2 < 0
    with pytest.raises(InputError, match="2 lines here, so vary it as a whole"):
        points_of(PLANT, {"power_block.performance.k1": [0.4]})


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.4:0.8:0.1", [0.4, 0.5, 0.6, 0.7, 0.8]),
        ("0.4:0.85:0.2", [0.4, 0.6, 0.8]),
        ("30:20:-5", [30, 25, 20]),
        ("1e6:2e6:5e5", [1_000_000, 1_500_000, 2_000_000]),
        ("500, 700", [500, 700]),
        ("0,0.5", [0, 0.5]),
        ("-20%,+20%", ["-20%", "+20%"]),
        ("fixed,tracker", ["fixed", "tracker"]),
        ("null,{max: 5, min: 1}", [None, {"max": 5, "min": 1}]),
    ],
)
def test_values_are_read_as_typed(text, values):
    assert repr(parse_values("key", text)) == repr(values)


@pytest.mark.parametrize(
    "assignments",
    [
        ["a"],
        ["a="],
        ["a=1", "a=2"],
        ["a=1:2"],
        ["a=1:2:0"],
        ["a=2:1:1"],
        ["a=0.4:0.8:5"],
        ["a=0:1:1e-9"],
        ["a=0,4:0,8:0,1"],
        ["a=1,000,2,000"],
        ["a={1"],
    ],
)
def test_unclear_values_are_refused(assignments):
    with pytest.raises(InputError, match="a"):
        parse_variations(assignments)


def test_a_grid_holds_every_combination():
    points, _ = points_of(
        PLANT, {"goal.coverage": np.array([0.5, 0.6]), "finance.lifetime_years": range(20, 22)}
    )
    found = [(p.scenario.goal.coverage, p.scenario.finance.lifetime_years) for p in points]
    assert found == [(0.5, 20), (0.5, 21), (0.6, 20), (0.6, 21)]


def test_relative_changes_start_from_the_scenario_with_its_overrides():
    vary = {"pv.capex_per_kw": "-20%,+10%", "power_block.capex_per_kw": ["+50%"]}
    overrides = {"pv.capex_per_kw": 700, "power_block.capex_per_kw": [[10, 2000], [50, 1000]]}
    points, _ = points_of(PLANT, vary, True, overrides)
    assert [p.cells["pv.capex_per_kw"] for p in points] == [700, 560, 770, 700]
    assert [p.scenario.pv.capex_per_kw for p in points] == [700, 560, 770, 700]
    assert points[-1].scenario.power_block.capex_per_kw == ((10, 3000), (50, 1500))


@pytest.mark.parametrize(
    ("key", "own", "inner", "cell"),
    [
        ("market.price", 45, "constant_per_mwh", 36),
        ("market.demand_price", 45, "", 36),
        ("market.demand_price", {"constant_per_mwh": 45}, "constant_per_mwh", 36),
        ("market.import_price", {"tariff": [{"per_mwh": 45, "to_hour": 20}]}, "tariff.per_mwh", "-20%"),
        ("market.price.tariff", [{"per_mwh": 45}], "per_mwh", "-20%"),
        ("market.export_limit_mw", {"schedule": [{"mw": 45}]}, "schedule.mw", "-20%"),
        ("market.export_floor_mw", {"constant_mw": 45}, "constant_mw", 36),
        ("grid_supply.price", 45, "constant_per_mwh", 36),
        ("demand", {"constant_mw": 45}, "constant_mw", 36),
        ("demand", {"file": __file__, "peak_mw": 45}, "peak_mw", 36),
        ("pv.size_mwp", 45, "", 36),
        ("pv.size_mwp", {"min": 45, "max": 45, "existing": 5}, "max", 36),
    ],
)
def test_a_relative_change_scales_a_number_in_any_of_its_forms(key, own, inner, cell):
    (base, point), _ = points_of(PLANT, {key: ["-20%"]}, True, {key: own})
    assert value_at(point.scenario.model_dump(mode="json"), f"{key}.{inner}".rstrip(".")) == 36
    assert (base.cells[key], point.cells[key]) == (45 if cell == 36 else None, cell)


@pytest.mark.parametrize(
    ("key", "own", "message"),
    [
        ("market.price", {"file": __file__}, "cannot scale the values in a file"),
        ("market.price", 0, "other than 0 to start from, but the scenario has 0"),
        ("pv.size_mwp", {"max": 5}, r"apply \+5% to pv.size_mwp.max"),
    ],
)
def test_a_relative_change_that_has_no_number_to_scale_is_refused(key, own, message):
    with pytest.raises(InputError, match=message):
        points_of(PLANT, {key: ["+5%"]}, overrides={key: own})


def test_patterns_name_files_beside_the_scenario(tmp_path):
    path = write_scenario(tmp_path)
    (tmp_path / "sun 2.csv").write_text("")
    points, _ = points_of(path, {"site.profiles": "sun*.csv"})
    assert [p.scenario.site.profiles for p in points] == [
        str(tmp_path / "sun 2.csv"),
        str(tmp_path / "sun.csv"),
    ]


def test_a_configuration_stays_without_what_it_leaves_out(tmp_path):
    vary = {"configuration": ["all"], "heater.capex_per_kw": [7]}
    points, _ = points_of(
        write_scenario(tmp_path, **THERMAL), vary, overrides={"wind": {}, "wind.losses": 0.1}
    )
    parts = ("pv", "battery", "solar_field", "heater", "wind")
    assert {
        p.cells["configuration"]: [part for part in parts if getattr(p.scenario, part)] for p in points
    } == {
        "pv-battery": ["pv", "battery"],
        "csp": ["solar_field"],
        "hybrid-no-heater": ["pv", "battery", "solar_field"],
        "hybrid": ["pv", "battery", "solar_field", "heater"],
        "hybrid-wind": list(parts),
    }


def test_prices_follow_the_collector_and_the_assumption_set():
    points, warnings = points_of(PLANT, {"solar_field.collector": ["frenell_salt", "sam_tower"]})
    alone = load_scenario(PLANT, {"solar_field.collector": "sam_tower"})
    assert points[1].scenario == alone
    assert points[0].scenario.solar_field.capex_per_m2 != alone.solar_field.capex_per_m2
    assert not warnings
    points, _ = points_of(PLANT, {"assumptions": ["default", "none"], "configuration": ["pv-battery"]})
    assert points[0].scenario.pv.capex_per_kw > points[1].scenario.pv.capex_per_kw == 0


def test_a_price_that_cannot_follow_the_collector_is_named():
    vary = {"solar_field.collector": ["frenell_salt", "sam_tower"]}
    _, warnings = points_of(PLANT, vary, overrides={"solar_field.capex_per_m2": 150})
    assert "solar_field.capex_per_m2" in warnings[0]


def test_prices_follow_the_collector_of_a_loaded_scenario_too():
    points, _ = points_of(load_scenario(PLANT), {"solar_field.collector": ["sam_trough"]})
    assert points[0].scenario == load_scenario(PLANT, {"solar_field.collector": "sam_trough"})


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "nothing is varied"),
        ({"goal.coverge": [0.5]}, "coverage"),
        ({"goal.coverage": [60, 70]}, "0.6"),
        ({"goal.coverage": 0.5}, "give a list"),
        ({"goal.coverage": []}, "no values"),
        ({"goal.budget": ["+10%"]}, "has none"),
        ({"wind.capex_per_kw": [1]}, "has no wind"),
        ({"configuration": ["hybrid-wind"]}, "needs wind"),
        ({"configuration": ["tower"]}, "choose from"),
        ({"site.weather": ["nowhere/*.csv"]}, "no file matches"),
        ({"goal.budget": range(200), "land.limit_m2": range(200)}, "40,000 points"),
    ],
)
def test_a_sweep_that_is_wrong_throughout_is_refused(vary, message):
    with pytest.raises(InputError, match=message):
        points_of(PLANT, vary)


def test_a_cached_download_travels_with_the_task_and_enters_its_fingerprint(tmp_path, monkeypatch):
    monkeypatch.setenv("SUNFIRM_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(pvgis, "_download", lambda url: pytest.fail("the cache was not used"))
    here, there = ({"weather": "pvgis", "latitude": latitude, "longitude": 15.0} for latitude in (37.0, 38.0))
    scenario = load_scenario(PLANT, {"site": here, "units": {"north": {"kind": "pv", "site": there}}})
    pvgis.cached_path(38, 15).write_text(json.dumps({"outputs": {"tmy_hourly": [3] * 8760}}))
    options = Options(method="full-year", strategy=None, gap=0.005, time_limit=None)
    fingerprints = set()
    for value in (1, 2):
        pvgis.cached_path(37, 15).write_text(json.dumps({"outputs": {"tmy_hourly": [value] * 8760}}))
        fingerprint, task = InputFiles().task(scenario, options, None)
        fingerprints.add(fingerprint)
    assert list(task.files) == ["pvgis for site.weather", "pvgis for units.north.site.weather"]
    assert len(fingerprints) == 2
