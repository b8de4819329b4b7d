"""A key that the user gave and that cannot act is warned of, with the reason."""

import pytest
from input_samples import plain_weather, sky, table

import sunfirm
from sunfirm.model.preparation import checked_profiles


@pytest.fixture
def idle(tmp_path):
    frame = sky(days=1)
    (tmp_path / "weather.csv").write_text(plain_weather(frame))
    (tmp_path / "pv.csv").write_text(table(frame.index, pv_mw_per_mwp=frame["dni"].to_numpy() / 1200))

    def warnings(keys):
        plant = {"site": {"profiles": tmp_path / "pv.csv"}, "pv": {"size_mwp": 8}}
        keys = {key: tmp_path / value if key == "site.weather" else value for key, value in keys.items()}
        found = checked_profiles(sunfirm.load_scenario(plant, keys)).warnings
        return [text for text in found if "no effect" in text or "grid_supply" in text]

    return warnings


def test_what_the_set_gives_and_what_is_switched_off_is_not_warned_of(idle):
    assert idle({}) == idle({"pv.losses": 0, "pv.inverter_capex_per_kw": 0}) == []


def test_keys_that_share_a_reason_share_a_warning(idle):
    assert idle({"pv.mount": "tracker", "pv.losses": 0.2, "pv.inverter_capex_per_kw": 60}) == [
        "pv.losses, pv.mount have no effect, since site.profiles gives the output of pv",
        "pv.inverter_capex_per_kw has no effect without pv.inverter_mw; "
        "include the inverter in pv.capex_per_kw",
    ]


def test_beside_weather_only_the_component_with_a_profile_is_warned_of(idle):
    keys = {"site.weather": "weather.csv", "pv.losses": 0.2, "wind.losses": 0.1, "wind.air_density": False}
    assert idle(keys) == ["pv.losses has no effect, since site.profiles gives the output of pv"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "to buy it from the grid, add grid_supply"),
        ({"generator": {}, "market.off_grid": True}, "import_price has no effect beside market.off_grid"),
    ],
)
def test_an_import_price_does_not_pass_for_the_price_of_the_demand(idle, keys, words):
    assert words in idle({"demand.constant_mw": 5, "market.import_price": 120} | keys)[-1]


def test_an_import_price_beside_a_backup_is_for_charging(idle):
    keys = {"demand.constant_mw": 5, "grid_supply.price": 90, "battery": {}, "market.import_limit_mw": 2}
    assert idle(keys | {"market.import_price": 120}) == []


def test_a_result_that_is_run_again_warns_of_the_same_keys(idle, tmp_path):
    plant = {"site": {"profiles": tmp_path / "pv.csv"}, "market": {"price": 40}}
    result = sunfirm.dispatch(plant | {"pv": {"size_mwp": 8, "noct_c": 45}}, strategy="pv-first")
    sunfirm.save_result(result, tmp_path / "out")
    assert sunfirm.dispatch(tmp_path / "out").warnings == result.warnings
    assert [text.split()[0] for text in result.warnings if "no effect" in text] == ["pv.noct_c"]
