"""Turn the schema's complaints into lines that name the key."""

from difflib import get_close_matches

from pydantic import ValidationError

from sunfirm.scenario.key_tree import sections_in
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.units import KEYS_OF_KIND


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


def describe_errors(error: ValidationError, under: tuple[str, ...] = ()) -> list[str]:
    """One line for each wrong key. `under` is the key that was checked, if not the whole scenario."""
    lines: dict[str, str] = {}
    # A key of several possible types fails once for each; "wrong type" says least, so it goes last.
    problems = sorted(error.errors(), key=lambda problem: problem["type"].endswith("_type"))
    for problem in problems:
        location = (*under, *problem["loc"])
        key, kind = _follow(location)[0], problem["type"]
        if kind in ("extra_forbidden", "invalid_key"):
            key, text = _unknown_key(location)
        elif kind == "missing":
            text = "is required"
        elif kind == "value_error":
            text = problem["msg"].removeprefix("Value error, ")
        elif kind == "model_type":
            text = f"should be a group of keys, not {problem['input']!r:.60}"
        else:
            text = f"{problem['msg'].removeprefix('Input ')}, not {problem['input']!r:.60}"
        explained = any(other.startswith((f"{key}.", f"{key}[")) for other in lines)
        if not (explained and (kind.endswith("_type") or kind == "too_short")):
            lines.setdefault(key, text)
    return [f"{key}: {text}" for key, text in lines.items()]
