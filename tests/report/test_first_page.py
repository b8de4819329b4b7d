"""The first page of a result, and the plain words that stand in place of keys."""

import re
from dataclasses import replace
from datetime import date
from itertools import combinations

import pandas as pd
import pytest
from report_samples import block, sample_result, visible_text
from study_samples import write_scenario

import sunfirm
from sunfirm.report.assumptions_section import assumption_blocks
from sunfirm.report.blocks import Diagram
from sunfirm.report.first_page import verdict
from sunfirm.report.key_words import as_sentence, key_words

STAGES = pd.DataFrame({"first_year": [1, 11], "last_year": [10, 20]})


def boxes_of(result):
    return {" ".join(box.names).strip(): box for box in block(result, "The plant", Diagram).boxes}


def arrows_at(result, name):
    """For each wire that touches the box: whether it leads in, out or both ways, and on which side."""
    box, found = boxes_of(result)[name], []
    for wire in block(result, "The plant", Diagram).wires:
        for way, (x, y) in {"out": wire.points[0], "in": wire.points[-1]}.items():
            if box.x <= x <= box.x + box.width and box.y <= y <= box.y + box.height:
                side = {box.x: "left", box.x + box.width: "right"}.get(x, "below")
                found.append(("both" if wire.arrows == 2 else way, side))
    return sorted(found)


def test_the_diagram_shows_each_size_and_the_way_of_the_energy():
    result = sample_result()
    assert {name: (box.size, arrows_at(result, name)) for name, box in boxes_of(result).items()} == {
        "Solar field": ("100,000 m²", [("out", "right")]),
        "Thermal storage": ("600 MWh", [("both", "right")]),
        "Power block": ("20.0 MW", [("in", "left"), ("out", "right")]),
        "Heater": ("10.0 MW", [("in", "right"), ("out", "left")]),
        "PV": ("40.0 MWp", [("out", "right")]),
        "Demand": ("20.0 MW", [("in", "left")]),
        "Battery": ("40.0 MWh", [("both", "left")]),
    }


def test_the_diagram_has_named_units_backups_and_heat_but_nothing_that_is_not_built(tmp_path):
    scenario = write_scenario(
        tmp_path,
        goal={},
        pv={"size_mwp": {"existing": 4, "min": 6, "max": 6}},
        battery={"size_mwh": 0, "power_mw": 0},
        units={"old-diesel-at-the-north-gate": {"kind": "generator", "size_mw": 3, "fuel_per_mwh": 9}},
        grid_supply={"price": 90, "limit_mw": 30},
        heat_demand={"constant_mw": 5},
        solar_field={"area_m2": 20_000},
        power_block={"size_mw": 2, "performance": {"k1": 0.4}},
        burner={"size_mw": 1, "fuel_per_mwh": 5},
        boiler={"size_mw": 5, "fuel_per_mwh": 5},
    )
    result = sunfirm.design(scenario, jobs=1)
    boxes, diagram = boxes_of(result), block(result, "The plant", Diagram)
    (diesel,) = [name for name in boxes if "old" in name]
    assert (boxes[diesel].size, boxes["Grid supply"].size) == ("3.00 MW", "30.0 MW")
    assert boxes["PV"].notes == ["2.00 added"]
    assert ("Battery" in boxes, diagram.caption) == (False, "Not built: Battery.")
    for fed, count in {"Demand": 2, "Heat demand": 1, "Power block": 1}.items():
        assert arrows_at(result, fed).count(("in", "below")) == count
    for a, b in combinations(diagram.boxes, 2):
        assert a.x + a.width < b.x or a.y + a.height < b.y
    assert diagram.width_px <= 700


def test_a_unit_that_is_bought_only_later_is_in_the_diagram(tmp_path):
    """The PV is gone after ten years, and by then another array costs next to nothing."""
    late = {"kind": "pv", "capex_per_kw": 5000, "can_add": True, "price_change_per_year": -0.5}
    scenario = write_scenario(
        tmp_path,
        goal={"coverage": 0.5},
        battery=None,
        finance={"lifetime_years": 20},
        life={"stage_ends": [10, 20]},
        pv={"capex_per_kw": 100, "lifetime_years": 10},
        units={"late": late},
    )
    result = sunfirm.design(scenario, gap=1e-6, jobs=1)
    box = boxes_of(result)["PV: late"]
    assert (box.size, box.notes) == ("later", ["year 11: buy 10.0\xa0MWp"])
    assert "in later years" in visible_text(result)


@pytest.mark.parametrize(
    ("changes", "premises"),
    [
        ({"method": "full-year"}, "a new plant, in this weather, with perfect foresight"),
        (
            {"method": "optimal", "life_year": 7},
            "year 7 of the life, in this weather, with perfect foresight",
        ),
        ({"method": "full-year", "tables": {"stages": STAGES}}, "20 years of ageing, in this weather, with"),
        ({"method": "rolling"}, "a new plant, in this weather, on a perfect forecast"),
        ({"method": "firm"}, "a new plant, in this weather."),
    ],
)
def test_what_the_proof_assumes_stands_beside_it(changes, premises):
    result = replace(sample_result(), status="optimal", gap=0.001, bound=3.9e6, **changes)
    assert (
        verdict(result)
        .lines[0]
        .startswith(f"Proven optimal within a gap of 0.10 %. This holds for {premises}")
    )


@pytest.mark.parametrize(
    ("goal", "title", "tone"),
    [
        ({"coverage": 0.7}, "The plant meets every term", "good"),
        ({"coverage": 0.9}, "The plant misses one term of the contract", "warning"),
        ({"coverage": None}, "Proven optimal within a gap of 0.10 %", "good"),
    ],
)
def test_the_verdict_is_on_the_contract_first(goal, title, tone):
    notice = verdict(replace(sample_result(overrides={"goal": goal}), status="optimal", gap=0.001))
    assert (notice.title, notice.tone) == (title, tone)


def test_the_page_gives_the_recorded_day_and_place_and_never_today():
    result = replace(sample_result(), computed_on=date(2020, 3, 4), coordinates=(-23.456, -70.4))
    assert "4 March 2020" in visible_text(result)
    assert "23.46° S, 70.40° W." in visible_text(result)
    assert str(date.today().year) not in visible_text(replace(result, computed_on=None)).partition("Site")[0]


@pytest.mark.parametrize("example", ["round-the-clock", "trough-retrofit", "process-heat", "pilotti-field"])
def test_no_assumption_is_shown_by_its_key(example):
    blocks = assumption_blocks(replace(sample_result(), scenario=sunfirm.load_scenario(example)))
    cells = [
        cell for part in blocks for table in getattr(part, "tables", ()) for row in table.rows for cell in row
    ]
    assert len(cells) > 200
    assert [cell for cell in cells if re.search("[a-z]_[a-z]|¤", cell)] == []


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        (
            "thermal_storage.salt.hot_loss.kw_per_mwh_held",
            0.035,
            "Thermal storage, salt, hot tank loss, by the heat held: 0.035 kW/MWh",
        ),
        ("finance.discount_rate", 0.07, "Finance, real discount rate: 7 %"),
        ("pv.size_mwp.max", 40, "PV, size, maximum: 40 MWp"),
        ("power_block.capex_per_kw", ((10, 1900), (50, 1300)), "10 MW: 1900 EUR/kW; 50 MW: 1300 EUR/kW"),
        ("goal.objective", "min_lcoe", "Goal, objective: Least LCOE"),
    ],
)
def test_a_key_has_a_plain_name_and_its_value_a_unit(key, value, words):
    said = key_words(sample_result().scenario, key)
    assert f"{said.name()}: {said.text(value)}".replace("\xa0", " ").endswith(words)


@pytest.mark.parametrize(
    ("message", "sentence"),
    [
        ("battery.lifetime_years: 20 is long", "Battery, lifetime: 20 is long."),
        ("pv: give it as site.wind", "PV: give it as “Site, wind speeds”."),
        ("then give unserved_per_mwh.", "Then give “Cost of unserved energy”."),
        ("site.csv: column peak_mw and 'annual_mwh' of data/site.wind are read.", None),
    ],
)
def test_a_warning_names_keys_in_words_but_leaves_the_users_files_and_columns(message, sentence):
    assert as_sentence(sample_result().scenario, message) == (sentence or message)


def test_an_aged_plant_states_nothing_that_its_rewritten_sizes_and_prices_would_falsify():
    result = sample_result()
    new = replace(result, scenario=sunfirm.load_scenario(result.scenario, {"assumptions": "zhai"}))
    aged = visible_text(replace(new, life_year=10))
    assert "the present value of all purchases" in aged
    assert "rests on assumed prices" in visible_text(new)
    assert "rests on assumed prices" not in aged


def test_a_goal_that_is_just_missed_does_not_look_met():
    text = visible_text(sample_result(overrides={"goal.coverage": 0.7334}))
    assert "73.33 % of the demand, short of the goal of 73.34 %" in text
