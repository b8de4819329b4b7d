"""The scenario as a form sees it: the guide to its keys, and a draft."""

import pytest
import yaml

import sunfirm
from sunfirm.scenario.key_labels import COLUMNS, LABEL_AND_UNIT
from sunfirm.scenario.loading import scenario_files


def entry_at(key):
    entry = {"keys": sunfirm.scenario_keys()}
    for name in key.split("."):
        entry = next(inner for inner in entry["keys"] if inner["name"] == name)
    return entry


@pytest.mark.parametrize(
    ("key", "kind", "label", "unit"),
    [
        ("pv.size_mwp", "size", "Size", "MWp"),
        ("pv.capex_per_kw", "number", "Capital cost", "¤/kW"),
        ("pv.temperature_coefficient_per_k", "number", "Temperature coefficient", "per K"),
        ("pv.losses", "number", "Losses", "0 to 1"),
        ("pv.mount", "choice", "Mount", ""),
        ("wind.cut_out_m_s", "number", "Cut-out speed", "m/s"),
        ("generator.fuel_co2_t_per_mwh", "number", "Fuel CO2", "t/MWh"),
        ("site.weather", "files", "Weather", ""),
        ("site.columns", "mapping", "Weather columns", ""),
        ("market.import_price", "series", "Import price", "¤/MWh"),
        ("market.price.tariff.per_mwh", "number", "Price", "¤/MWh"),
        ("market.off_grid", "flag", "Off grid", ""),
        ("finance.loan.years", "number", "Term", "years"),
        ("finance.inflation", "number", "Inflation", "fraction a year"),
        ("thermal_storage.salt.hot_loss.kw_per_mwh_held", "number", "By the heat held", "kW/MWh"),
        ("goal.floors", "groups", "Floors", ""),
        ("goal.floors.months", "list", "Months", ""),
    ],
)
def test_a_key_has_its_kind_label_and_unit(key, kind, label, unit):
    entry = entry_at(key)
    assert (entry["kind"], entry["label"], entry["unit"]) == (kind, label, unit)
    assert entry["help"]


def test_every_label_is_plain_and_tells_its_key_from_those_beside_it():
    endings = set()

    def check(group):
        names = [(entry["label"], entry["unit"]) for entry in group["keys"]]
        assert len(set(names)) == len(names), group["name"]
        for entry in group["keys"]:
            endings.update({entry["name"], f"{group['name']}.{entry['name']}"})
            assert "_" not in entry["label"] + "".join(entry["choice_labels"].values())
            assert entry["label"] != "Power" or entry["unit"] == "MW"
            assert "columns" in entry or (entry["kind"] != "mapping" and "[[" not in entry["help"])
            check(entry)

    check({"name": "", "keys": sunfirm.scenario_keys()})
    assert {*LABEL_AND_UNIT, *COLUMNS} <= endings


def test_a_saved_scenario_gives_back_what_the_user_wrote(tmp_path):
    written = {"site": {"weather": "pvlib:723170TYA.CSV"}, "pv": {"capex_per_kw": 123.0}, "battery": {}}
    (tmp_path / "saved.yaml").write_text(
        scenario_files(sunfirm.load_scenario(written), None)["scenario.yaml"]
    )
    draft = sunfirm.Draft.read(tmp_path / "saved.yaml")
    assert draft.content == written
    assert draft.filled()["battery"]["capex_per_kwh"] == sunfirm.load_scenario(written).battery.capex_per_kwh


def test_a_draft_keeps_the_set_that_its_scenario_was_saved_with(tmp_path):
    saved = yaml.safe_load(scenario_files(sunfirm.load_scenario("example"), None)["scenario.yaml"])
    saved["pv"]["capex_per_kw"] = saved["provenance"]["defaults"]["pv"]["capex_per_kw"] = 1234
    (tmp_path / "saved.yaml").write_text(yaml.safe_dump(saved))
    draft = sunfirm.Draft.read(tmp_path / "saved.yaml")
    assert "capex_per_kw" not in draft.content["pv"]
    (tmp_path / "again.yaml").write_text(draft.to_yaml())
    assert sunfirm.load_scenario(tmp_path / "again.yaml").pv.capex_per_kw == 1234
    assert draft.sources()["pv.capex_per_kw"]["kind"] == "saved"


def test_each_filled_value_names_the_source_that_gave_it(tmp_path):
    (tmp_path / "mine.yaml").write_text("based_on: global-2025\npv: {fixed_om_per_kw: 7}")
    sources = sunfirm.Draft(
        {
            "assumptions": str(tmp_path / "mine.yaml"),
            "finance": {"currency": "INR", "exchange_rates": {"USD": 80}},
            "pv": {"dc_ac_ratio": 1.25},
            "solar_field": {"collector": "sam_trough", "outlet_c": 380},
            "units": {"west": {"kind": "wind"}},
        }
    ).sources()
    expected = {
        "pv.fixed_om_per_kw": ("file", "", 7 * 80),
        "pv.capex_per_kw": ("set", "global-2025", 691 * 80),
        "units.west.capex_per_kw": ("set", "global-2025", 1041 * 80),
        "pv.losses": ("set", "default", 0.1408),
        "solar_field.inlet_c": ("collector", "sam_trough", 293),
    }
    assert {
        key: tuple(sources[key][part] for part in ("kind", "name", "value")) for key in expected
    } == expected
    assert not {"pv.dc_ac_ratio", "solar_field.outlet_c", "finance.currency"} & set(sources)
