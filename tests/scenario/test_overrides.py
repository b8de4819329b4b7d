import pytest
from pytest import approx

from sunfirm import InputError, design, dispatch, load_scenario, save_result, sweep
from sunfirm.scenario.provenance import given_keys

FLOORS = [{"coverage": 0.2, "each": "day"}, {"coverage": 0.1, "each": "month"}]
TARIFF = [{"per_mwh": 90, "from_hour": 17, "to_hour": 21}, {"per_mwh": 30}]
PLANT = {
    "site": {"weather": "pvlib:723170TYA.CSV"},
    "demand": {"schedule": [{"mw": 8, "from_hour": 8, "to_hour": 20}, {"mw": 2}]},
    "market": {"price": {"tariff": TARIFF}},
    "goal": {"floors": FLOORS},
    "pv": {"size_mwp": {"existing": 6, "max": 40}},
    "units": {"west": {"kind": "wind", "size_mw": {"existing": 6}}},
    "solar_field": {"area_m2": 50_000},
    "power_block": {},
}


@pytest.fixture
def small(tmp_path):
    """Half a MW for each MWp in every hour. At 10 years and no interest, a MWp costs 80,000 a year."""
    rows = "".join(f"2021-05-01 {hour:02}:00,0.5\n" for hour in range(24))
    (tmp_path / "site.csv").write_text(f"time,pv_mw_per_mwp\n{rows}")
    return {
        "assumptions": "none",
        "site": {"profiles": str(tmp_path / "site.csv")},
        "finance": {"lifetime_years": 10},
        "demand": {"constant_mw": 20},
        "goal": {"floors": [{"coverage": 0.5, "each": "day"}]},
        "pv": {"size_mwp": {"existing": 6, "max": 40}, "capex_per_kw": 800},
    }


@pytest.mark.parametrize("saved", [False, True])
@pytest.mark.parametrize("key", ["pv.size_mwp", "units.west.size_mw"])
@pytest.mark.parametrize(
    ("changes", "least_most_existing"),
    [
        ({"": 15}, (15, 15, 6)),
        ({"": 6}, (6, 6, 6)),
        ({"": 0}, (0, 0, 0)),
        ({"": {"max": 9}}, (6, 9, 6)),
        ({"": {"max": 9, "existing": 0}}, (0, 9, 0)),
        ({"": 3, ".existing": 2}, (3, 3, 2)),
        ({".existing": 2, ".max": 9}, (2, 9, 2)),
    ],
)
def test_a_new_size_keeps_what_exists(saved, key, changes, least_most_existing):
    source = load_scenario(PLANT) if saved else PLANT
    scenario = load_scenario(source, {key + ending: value for ending, value in changes.items()})
    size = scenario.pv.size_mwp if key == "pv.size_mwp" else scenario.units["west"].size_mw
    assert (size.min, size.max, size.existing) == least_most_existing


def test_a_given_size_stays_given_when_a_part_is_said_to_exist():
    area = load_scenario(PLANT, {"solar_field.area_m2.existing": 20_000}).solar_field.area_m2
    assert (area.given, area.existing) == (50_000, 20_000)


def test_only_the_addition_is_paid_for_in_a_dispatch_or_a_sweep_of_a_folder(small, tmp_path):
    save_result(design(small), tmp_path / "out")
    assert dispatch(tmp_path / "out", overrides={"pv.size_mwp": 21}).capex == approx(15 * 800_000)
    sizes = {"pv.size_mwp": [5, 16, "+50%"]}
    table = sweep(tmp_path / "out", sizes, strategy="optimal", jobs=1).table
    assert table["capex"][1:].tolist() == approx([10 * 800_000, 24 * 800_000])
    assert "5 is below the 6 that exist" in table["reason"][0]


@pytest.mark.parametrize("saved", [False, True])
def test_one_item_of_a_list_is_set_and_the_rest_kept(saved):
    before = load_scenario(PLANT)
    changes = {
        "goal.floors[1].coverage": 0.3,
        "market.price.tariff.0.per_mwh": 120,
        "demand.schedule[1]": {"mw": 3},
        "power_block.performance[1].k1": 0.41,
    }
    after = load_scenario(before if saved else PLANT, changes)
    assert [(floor.coverage, floor.each) for floor in after.goal.floors] == [(0.2, "day"), (0.3, "month")]
    assert [period.per_mwh for period in after.market.price.tariff] == [120, 30]
    assert [period.mw for period in after.demand.schedule] == [8, 3]
    first, second = before.power_block.performance
    assert after.power_block.performance == (first, second.model_copy(update={"k1": 0.41}))
    assert set(given_keys(after)) - set(given_keys(before)) == {"power_block.performance"}


def test_null_removes_an_item_and_the_others_keep_their_numbers_meanwhile():
    (floor,) = load_scenario(PLANT, {"goal.floors[0]": None, "goal.floors[1].coverage": 0.4}).goal.floors
    assert (floor.coverage, floor.each) == (0.4, "month")


@pytest.mark.parametrize(
    ("key", "message"),
    [
        (
            "goal.floors[2].coverage",
            r"floors\[2\]: there is no such item; goal.floors has the items \[0\] to \[1\]",
        ),
        ("goal.floors.-1.coverage", r"goal.floors\[-1\]: there is no such item"),
        ("pv[0].losses", "pv is no list here"),
        ("power_block.maintenance[0].days", "maintenance is no list here, or an empty one"),
        ("goal.floors.coverage", r"name one item, as in goal.floors\[0\].coverage"),
    ],
)
def test_an_item_that_is_not_there_is_named(key, message):
    with pytest.raises(InputError, match=message):
        load_scenario(PLANT, {key: 0.5})
    with pytest.raises(InputError, match=message):
        sweep(PLANT, {key: ["+5%"]})


def test_a_floor_is_swept_and_the_sweep_resumes_under_either_spelling(small, tmp_path):
    first = sweep(small, {"goal.floors[0].coverage": [0.25, "+20%"]}, output=tmp_path / "out", jobs=1)
    assert first.table["goal.floors[0].coverage"].tolist() == [0.25, 0.6]
    assert first.table["annual_cost"].tolist() == approx([4 * 80_000, 18 * 80_000], rel=1e-4)
    assert first.table["folder"][0].startswith("points/0.25-")
    assert "goal.floors[0].coverage" in (tmp_path / "out" / "sweep.csv").read_text()
    assert "Goal, floors, number 1, coverage" in (tmp_path / "out" / "report.html").read_text()
    assert sweep(small, {"goal.floors.0.coverage": [0.25, 0.6]}, output=tmp_path / "out").reused == 2
    with pytest.raises(InputError, match="is the same key as"):
        sweep(small, {"goal.floors.0.coverage": [0.2], "goal.floors[0].coverage": [0.3]})
