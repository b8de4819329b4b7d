"""Hours, days and months as people write them."""

import pytest

import sunfirm
from sunfirm.scenario.loading import parse_overrides
from sunfirm.studies.sweeps.values import parse_values


def floor_of(tmp_path, keys):
    file = tmp_path / "plant.yaml"
    file.write_text(
        f"site: {{weather: 'pvlib:723170TYA.CSV'}}\ngoal:\n  floors: [{{coverage: 0.5, {keys}}}]\n"
    )
    return sunfirm.load_scenario(file).goal.floors[0]


@pytest.mark.parametrize(
    ("key", "text", "meaning"),
    [
        ("from_hour", "18:00", 18),  # which YAML 1.1 would read as 1080
        ("from_hour", "18:30", 18.5),
        ("from_hour", "0:15", 0.25),
        ("to_hour", "06:45:00", 6.75),
        ("to_hour", "24:00", 24),
        ("days", "Mon-Fri", ("mon", "tue", "wed", "thu", "fri")),
        ("days", "Saturday to Monday", ("sat", "sun", "mon")),
        ("days", "'Tues, Thu - Fri'", ("tue", "thu", "fri")),
        ("days", "[weekend, wed]", ("sat", "sun", "wed")),
        ("months", "6-8", (6, 7, 8)),
        ("months", "11-2", (11, 12, 1, 2)),
        ("months", "Nov-Feb", (11, 12, 1, 2)),
        ("months", "[1, 06-07, Sept]", (1, 6, 7, 9)),
        ("months", "10", (10,)),
    ],
)
def test_it_is_understood(tmp_path, key, text, meaning):
    assert getattr(floor_of(tmp_path, f"{key}: {text}"), key) == meaning


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ("from_hour: 18:20", "in quarters of an hour, not 18:20"),
        ("from_hour: 18.30", "such as 17.5 or 17:30, not 18.3"),
        ("from_hour: 18:00:30", "a time such as 18 or 18:30"),
        ("to_hour: 24:15", "from 00:00 to 24:00"),
        ("from_hour: 22:00-06:00", "write from_hour: 22:00 and to_hour: 06:00"),
        ("days: 1-5", "write days such as Mon-Fri"),
        ("days: [1]", "1 is not a day"),
        ("days: Mon-Wed-Fri", "not understood"),
        ("days: S", "not understood"),
        ("months: 6-13", "write months such as"),
        ("months: Ju", "not understood"),
        ("months: 6-", "not understood"),
        ("months: 6.8", "whole number"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, keys, reason):
    with pytest.raises(sunfirm.InputError, match=rf"goal\.floors\[0\]\.{keys.split(':')[0]}.*{reason}"):
        floor_of(tmp_path, keys)


def test_overrides_and_sweeps_read_them_too():
    def changed(*assignments):
        return sunfirm.load_scenario("example", parse_overrides(assignments))

    floor = changed("goal.floors=[{coverage: 0.5, to_hour: 6:30}]", "goal.floors[0].months=6-8").goal.floors[
        0
    ]
    assert (floor.to_hour, floor.months) == (6.5, (6, 7, 8))
    assert parse_values("goal.floors[0].from_hour", "17:00,18:30") == ["17:00", "18:30"]
    stop = "power_block.maintenance={{month: {}, day: 1, days: 9}}"
    assert changed(stop.format("Jun")).power_block.maintenance[0].month == 6
    with pytest.raises(sunfirm.InputError, match="takes one month"):
        changed(stop.format("6-8"))
