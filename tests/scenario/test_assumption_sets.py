"""The built-in sets, the user's own, and their conversion into another currency."""

import shutil
from dataclasses import replace

import pytest
import yaml
from report_samples import SIZES, sample_result

import sunfirm
from sunfirm import InputError, load_scenario
from sunfirm.components.catalogue import KIND_NAMES, units_of
from sunfirm.components.solar_field.collectors import COLLECTORS
from sunfirm.core.plan import PlantSizes
from sunfirm.model.pricing import PriceList
from sunfirm.operation.plant_source import load_plant
from sunfirm.scenario.assumption_sets import built_in_set, figures_of_set, read_set, set_names
from sunfirm.scenario.currency import holds_money
from sunfirm.scenario.key_tree import dotted_values
from sunfirm.scenario.price_origin import currency_warnings
from sunfirm.scenario.provenance import given_keys

SITE = {"site": {"weather": "pvlib:723170TYA.CSV"}}
EVERYTHING = SITE | {name: {} for name in KIND_NAMES if name != "grid_supply"}
PROFILE = "time,pv_mw_per_mwp\n" + "".join(f"2021-06-07T{hour:02}:00Z,{hour // 12}\n" for hour in range(24))


def write(path, content):
    path.write_text(yaml.safe_dump(content))
    return path


def values_of(scenario):
    return {key: value for key, value in dotted_values(scenario.model_dump()).items() if key != "provenance"}


@pytest.mark.parametrize("name", set_names()[1:])
def test_a_built_in_set_passes_the_checks_of_a_users_own(tmp_path, name):
    copy = read_set(write(tmp_path / "copy.yaml", dict(built_in_set(name))).name, tmp_path)
    assert figures_of_set(copy, "sam_trough") == figures_of_set(built_in_set(name), "sam_trough")


@pytest.mark.parametrize("collector", COLLECTORS)
def test_the_global_set_prices_every_component_itself_and_changes_no_performance(collector):
    usual = load_scenario(EVERYTHING, {"solar_field.collector": collector})
    world = load_scenario(usual, {"assumptions": "global-2025"})
    changed = {key for key, value in values_of(world).items() if value != values_of(usual)[key]}
    assert {key for key in changed if not holds_money(key)} == {
        "assumptions",
        "finance.contingency",
        "finance.epc",
    }
    prices = {f"{part.name}.{size.capex_key}" for part in units_of(world) for size in part.sizes}
    assert prices - changed == {"pv.inverter_capex_per_kw"}


def test_the_global_set_adds_nothing_to_its_installed_prices():
    scenario = load_scenario(SITE | {"assumptions": "global-2025", "pv": {}, "battery": {}})
    capex = PriceList.of(scenario).capex(PlantSizes({"pv_mwp": 2, "battery_mwh": 4, "battery_mw": 1}))
    assert capex == pytest.approx(2000 * 691 + 4000 * 125)


def test_an_own_set_lies_over_its_base_and_under_the_scenario(tmp_path):
    write(tmp_path / "firm.yaml", {"based_on": "default", "pv": {"capex_per_kw": 500, "losses": 0.1}})
    project = {"based_on": "firm.yaml", "pv": {"capex_per_kw": 400}, "thermal_storage": {"capex_per_kwh": 20}}
    write(tmp_path / "project.yaml", project)
    plant = EVERYTHING | {"assumptions": "project.yaml", "solar_field": {"collector": "sam_trough"}}
    scenario = load_scenario(write(tmp_path / "plant.yaml", plant), {"pv.fixed_om_per_kw": 1})
    pv, storage = scenario.pv, scenario.thermal_storage
    assert (pv.fixed_om_per_kw, pv.capex_per_kw, pv.losses, pv.dc_ac_ratio) == (1, 400, 0.1, 1.25)
    assert (storage.capex_per_kwh, storage.salt.hot_c) == (20, 385)  # the base has a price for troughs too
    assert "pv.capex_per_kw" not in given_keys(scenario)


def test_a_result_runs_again_without_the_file_of_its_set(tmp_path):
    (tmp_path / "sun.csv").write_text(PROFILE)
    (tmp_path / "sets").mkdir()
    write(tmp_path / "sets" / "ours.yaml", {"pv": {"capex_per_kw": 400}, "battery": {"capex_per_kwh": 70}})
    plant = {"assumptions": "sets/ours.yaml", "site": {"profiles": "sun.csv"}, "market": {"price": 50}}
    result = sunfirm.dispatch(
        write(tmp_path / "plant.yaml", plant | {"pv": {"size_mwp": 10}}), strategy="pv-first"
    )
    sunfirm.save_result(result, tmp_path / "out")
    shutil.rmtree(tmp_path / "sets")
    again = sunfirm.dispatch(tmp_path / "out", overrides={"battery": {"size_mwh": 10, "power_mw": 1}})
    assert (result.capex, again.capex) == (4e6, 4.7e6)
    assert "the file ours.yaml" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"pv": {"capex_per_kv": 1}}, r"pv\.capex_per_kv: unknown key; did you mean capex_per_kw"),
        ({"pv": {"losses": 14}}, r"pv\.losses: .* write 0\.14"),
        ({"power_block": {"performance": {"k9": 1}}}, r"power_block\.performance"),
        ({"goal": {"coverage": 0.5}}, "goal: a set takes"),
        ({"pv": 5}, "pv: a set takes"),
        ({"wind": {"power_curve": "a.csv"}}, "holds no files"),
        ({"solar_field_by_collector": {"dish": {}}}, "takes a group of keys for each"),
        ({"about": "mine"}, "about: takes"),
        ({"based_on": "defaults"}, "based_on: no set is called"),
        ({"based_on": "ours.yaml"}, "based on itself"),
        ({"based_on": "default", "finance": {"currency": "INR"}}, "give the rate of USD"),
        ([1], "a set is a group of keys"),
    ],
)
def test_a_wrong_set_is_refused_with_its_file_and_key(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"(?s)assumptions: .*ours\.yaml.*{message}"):
        load_scenario(SITE, {"assumptions": write(tmp_path / "ours.yaml", content)})


def test_a_rate_converts_every_price_of_the_set_and_nothing_else():
    dollars = load_scenario(EVERYTHING, {"pv.capex_per_kw": 3000})
    yuan = load_scenario(dollars, {"finance": {"currency": "CNY", "exchange_rates": {"USD": 7}}})
    before, after = values_of(dollars), values_of(yuan)
    changed = {key for key in before if before[key] != after[key] and not key.startswith("finance.")}
    units = ("capex_per", "_om_per", "cost_per", "price", "fuel_per_mwh")
    priced = {key for key, value in before.items() if value and any(unit in key for unit in units)}
    no_prices = {key for key in priced if key.endswith(("price_change_per_year", "demand_price_on"))}
    assert changed == priced - no_prices - {"pv.capex_per_kw"}
    assert (yuan.pv.capex_per_kw, yuan.pv.fixed_om_per_kw, yuan.land.cost_per_m2) == (3000, 133, 17.5)
    assert yuan.power_block.capex_per_kw == tuple(
        (mw, 7 * price) for mw, price in dollars.power_block.capex_per_kw
    )
    assert currency_warnings(yuan) == []
    assert load_scenario(yuan, {"finance.exchange_rates.USD": 8}).pv.fixed_om_per_kw == 152


def test_an_own_set_converts_its_base(tmp_path):
    finance = {"currency": "EUR", "exchange_rates": {"USD": 0.5}}
    path = write(
        tmp_path / "ours.yaml", {"based_on": "default", "finance": finance, "pv": {"capex_per_kw": 400}}
    )
    plant = SITE | {"assumptions": str(path), "pv": {}}
    assert (load_scenario(plant).pv.capex_per_kw, load_scenario(plant).pv.fixed_om_per_kw) == (400, 9.5)
    rupees = load_scenario(plant, {"finance": {"currency": "INR", "exchange_rates": {"EUR": 100}}})
    assert (rupees.pv.capex_per_kw, rupees.pv.fixed_om_per_kw) == (40_000, 950)


@pytest.mark.parametrize("rates", [{}, {"EUR": 8}])
def test_without_a_rate_the_first_warning_lists_the_prices_in_the_sets_currency(tmp_path, rates):
    (tmp_path / "sun.csv").write_text(PROFILE)
    plant = {
        "site": {"profiles": str(tmp_path / "sun.csv")},
        "demand": {"constant_mw": 5},
        "finance": {"currency": "CNY", "exchange_rates": rates},
        "pv": {"size_mwp": 10, "capex_per_kw": 3000},
    }
    warning = sunfirm.dispatch(plant, strategy="pv-first").warnings[0]
    assert (
        "in USD, but are counted as CNY: market.import_price, land.cost_per_m2, pv.fixed_om_per_kw."
        in warning
    )
    assert currency_warnings(load_scenario(plant, {"finance.currency": "$"})) == []
    assert currency_warnings(load_scenario(plant, {"assumptions": "none"})) == []


def test_a_plant_for_the_least_tariff_is_run_at_that_tariff():
    result = sample_result()
    scenario = load_scenario(result.scenario, {"goal.objective": "min_tariff"})
    plant = load_plant(replace(result, scenario=scenario, objective=31.5))
    assert (plant.goal.objective, plant.market.demand_price) == ("max_npv", 31.5)
    assert plant.pv.size_mwp.given == SIZES["pv_mwp"]
