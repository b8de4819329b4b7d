"""Turn the schema's complaints into lines that name the key."""

import re
from difflib import get_close_matches

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from sunfirm.core.keys import as_written
from sunfirm.scenario.key_tree import sections_in
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.units import KEYS_OF_KIND

# By the first word of the fault's name, as in `float_type` and `float_parsing`.
_WANTED_OF_FAULT = {
    "float": "a number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text",
    "tuple": "a list",
    "list": "a list",
    "dict": "a group of names, each with its value",
    "model": "a group of keys",
}
_WORDS_OF_LIMIT = {
    "greater_than": "greater than",
    "greater_than_equal": "greater than or equal to",
    "less_than": "less than",
    "less_than_equal": "less than or equal to",
}
_WITH_COMMA = re.compile(r"[-+]?\d[\d.]*[, '][\d,. ']+")


def _follow(location: tuple[int | str, ...]) -> tuple[str, list[str]]:
    """The dotted key, without the names of union members, and the keys allowed inside it."""
    fields = dict(Scenario.model_fields)
    key = ""
    if location[:1] == ("units",) and len(location) > 1:  # then come the unit's name and its kind
        key, section = f"units.{location[1]}", KEYS_OF_KIND.get(str(location[2:3] and location[2]))
        fields, location = dict(section.model_fields) if section else {}, location[3:]
    for part in location:
        if isinstance(part, int):
            key += f"[{part}]"
        elif part in fields:
            key += f".{part}"
            inner = sections_in(fields[part].annotation)
            fields = {name: field for section in inner for name, field in section.model_fields.items()}
    return key.lstrip("."), list(fields)


def _unknown_key(location: tuple[int | str, ...]) -> tuple[str, str]:
    parent, allowed = _follow(location[:-1])
    name = str(location[-1])
    nearest = get_close_matches(name, allowed, n=1, cutoff=0.5) or [key for key in allowed if name in key]
    hint = f"did you mean {nearest[0]}?" if nearest else f"the keys here are {', '.join(allowed)}"
    return f"{parent}.{name}".lstrip("."), f"unknown key; {hint}"


def unknown_key_text(key: str) -> str:
    return _unknown_key(tuple(key.split(".")))[1]


def _wanted(problem: ErrorDetails) -> str | None:
    """The kind of value that the key takes, if the value is of another kind."""
    if problem["type"] == "literal_error":
        return str(problem["ctx"]["expected"]).replace("'", "")
    if problem["type"] == "model_type" and problem["ctx"]["class_name"].endswith("Price"):
        return "a number or a group of keys"
    return _WANTED_OF_FAULT.get(problem["type"].partition("_")[0])


def _broken_rule(problem: ErrorDetails) -> str:
    """The schema's own texts speak of Python's types, so none of them is passed on."""
    kind, facts, value = problem["type"], problem.get("ctx", {}), as_written(problem["input"])
    if kind == "missing":
        return "is required"
    if kind == "value_error":
        return str(facts["error"])
    if kind in _WORDS_OF_LIMIT:
        return f"should be {_WORDS_OF_LIMIT[kind]} {next(iter(facts.values())):.10g}, not {value}"
    if kind == "too_short":
        return "should not be empty" if facts["min_length"] == 1 else f"needs {facts['min_length']} values"
    if kind == "too_long":
        return f"takes at most {facts['max_length']} values, not {len(problem['input'])}"
    return f"should be a finite number, not {value}" if kind == "finite_number" else f"cannot be {value}"


def describe_problems(problems: list[ErrorDetails]) -> str:
    """Of one key. If it takes several kinds of value, it fails once for each; a wrong kind says least."""
    for problem in problems:
        if _wanted(problem) is None:
            return _broken_rule(problem)
    first = problems[0]
    wanted = dict.fromkeys(
        str(_wanted(problem)) for problem in problems if problem["input"] is first["input"]
    )
    text = f"should be {', or '.join(wanted)}, not {as_written(first['input'])}"
    takes_number = any(kind.startswith("a number") for kind in wanted)
    if takes_number and isinstance(first["input"], str) and _WITH_COMMA.fullmatch(first["input"]):
        text += "; write it with a decimal point, and without thousands marks"
    return f"each name {text}" if first["loc"][-1:] == ("[key]",) else text


def describe_errors(error: ValidationError, under: tuple[str, ...] = ()) -> list[str]:
    """One line for each wrong key. `under` is the key that was checked, if not the whole scenario."""
    lines: dict[str, str] = {}
    by_key: dict[str, list[ErrorDetails]] = {}
    for problem in error.errors():
        location = (*under, *problem["loc"])
        if problem["type"] in ("extra_forbidden", "invalid_key"):
            key, text = _unknown_key(location)
            lines.setdefault(key, text)
        else:
            by_key.setdefault(key := _follow(location)[0], []).append(problem)
            lines.setdefault(key, "")
    for key, problems in by_key.items():
        if any(other.startswith((f"{key}.", f"{key}[")) for other in lines):  # a fault inside explains it
            problems = [each for each in problems if not _wanted(each) and each["type"] != "too_short"]
        if problems:
            lines[key] = describe_problems(problems)
    return [f"{key}: {text}" for key, text in lines.items() if text]
