"""A value of the wrong shape is refused in a user's words, whichever key it is given to."""

import re

import pytest
from pydantic import ValidationError

import sunfirm
from sunfirm.scenario.key_tree import adapter_of
from sunfirm.scenario.messages import describe_errors

SITE = {"site": {"weather": "pvlib:723170TYA.CSV"}}
SHAPES = [None, True, -1, 2.5, float("nan"), "abc", "", [], [None], [[]], [[1, 2, 3]], [{}], [1] * 9, {}]
SHAPES += [{"a": None}, {1: [True]}, {"kind": [None]}]
OF_PYTHON = re.compile(
    r"tuple|\bdict|\bstr(ing)?\b|\bint(eger)?\b|float|\bbool|instance|valid |validation|literal|pydantic|"
    r"\bInput\b|\bNone\b|\bTrue\b|\bFalse\b|function-|\['|\{'|\[key\]|cannot be (a|an|true|')\b"
)


def dotted(entries, prefix=""):
    for entry in entries:
        yield (key := prefix + entry["name"])
        if entry["kind"] != "units":
            yield from dotted(entry["keys"], f"{key}.")


def refusal(**sections):
    with pytest.raises(sunfirm.InputError) as refused:
        sunfirm.load_scenario(SITE | sections)
    return [line.strip() for line in str(refused.value).splitlines()[1:]]


def test_no_key_answers_a_wrong_shape_in_the_words_of_python():
    lines, refusing = set(), set()
    keys = list(dotted(sunfirm.scenario_keys()))
    for key in keys:
        for value in SHAPES:
            try:
                adapter_of(key).validate_python(value)
            except ValidationError as error:
                described = describe_errors(error, tuple(key.split(".")))
                assert described and all(line.startswith(key) for line in described), (key, value)
                lines.update(described)
                refusing.add(key)
    assert refusing == set(keys)
    assert sorted(line for line in lines if OF_PYTHON.search(line)) == []


@pytest.mark.parametrize("value", SHAPES, ids=str)
def test_nor_does_a_whole_scenario_whose_sections_have_a_wrong_shape(value):
    names = [entry["name"] for entry in sunfirm.scenario_keys()]
    lines = refusal(**dict.fromkeys(names, value))
    lines += refusal(units={"west": value, "east": {"kind": "pv", "site": value, "size_mwp": value, "x": 1}})
    assert [line for line in lines if OF_PYTHON.search(line)] == []


@pytest.mark.parametrize(
    ("section", "keys", "line"),
    [
        (
            "power_block",
            {"capex_per_kw": "cheap"},
            "capex_per_kw: should be a number, or a list, not 'cheap'",
        ),
        ("power_block", {"capex_per_kw": [[10, 2, 3]]}, "capex_per_kw[0]: takes at most 2 values, not 3"),
        (
            "power_block",
            {"capex_per_kw": [[10, None]]},
            "capex_per_kw[0][1]: should be a number, not an empty",
        ),
        ("pv", {"capex_per_kw": "1,500"}, "capex_per_kw: should be a number, not '1,500'; write it with a"),
        ("pv", {"mount": True}, "mount: should be fixed or "),
        ("life", {"stage_ends": []}, "stage_ends: should not be empty"),
        (
            "finance",
            {"exchange_rates": 83},
            "exchange_rates: should be a group of names, each with its value",
        ),
        ("finance", {"lifetime_years": 2.5}, "lifetime_years: should be a whole number, not 2.5"),
    ],
)
def test_a_message_says_what_the_key_takes(section, keys, line):
    (said,) = refusal(**{section: keys})
    assert said.startswith(f"{section}.{line}")


def test_a_price_may_be_a_number_and_its_refusal_says_so():
    [line] = refusal(market={"price": "80,5"})
    assert line.startswith("market.price: should be a number or a group of keys, not '80,5'; write it with a")
