"""The values that a key is varied over, as people type them."""

import glob
import re
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import Any

from sunfirm.core.errors import InputError
from sunfirm.scenario.key_tree import takes_path
from sunfirm.scenario.yaml_file import parse_yaml

MAX_POINTS = 10_000

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*"
_GRID = re.compile(f"{_NUMBER}:{_NUMBER}:{_NUMBER}")
_RELATIVE = re.compile(r"([-+](?:\d+\.?\d*|\.\d+)) ?%")
_THOUSANDS = re.compile(r"\d,0\d")
# The keys that say how large a price or a power is, in a group and in the periods of a tariff or a schedule.
_AMOUNTS = ("constant_per_mwh", "constant_mw", "peak_mw", "annual_mwh", "per_mwh", "mw")
_PERIODS = ("tariff", "schedule")


def parse_variations(assignments: Iterable[str]) -> dict[str, list[Any]]:
    """Read `KEY=VALUES` texts."""
    variations: dict[str, list[Any]] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals and text):
            raise InputError(f"--vary {assignment}: write KEY=VALUES, such as goal.coverage=0.4:0.8:0.1")
        if key in variations:
            raise InputError(f"--vary {key}: is given twice; put all its values in one list")
        variations[key] = parse_values(key, text)
    return variations


def parse_values(key: str, text: str) -> list[Any]:
    """`FIRST:LAST:STEP`, or YAML values between commas."""
    if grid := _GRID.fullmatch(text):
        return _grid(key, *map(Decimal, grid.groups()))
    is_clock_time = key.endswith((".from_hour", ".to_hour"))
    if ":" in text and not is_clock_time and re.fullmatch(r"[-+.,:%\d\s]+", text):
        raise InputError(
            f"{key}={text}: write a grid as FIRST:LAST:STEP with decimal points, such as 0.4:0.8:0.1"
        )
    if _THOUSANDS.search(text) and re.fullmatch(r"[-+.,%\d\s]+", text):
        raise InputError(f"{key}={text}: commas part the values; write numbers like 1000 and 0.05")
    if takes_path(key) and not re.search(r"""[\[{"']""", text):
        names = map(str.strip, text.split(","))  # YAML would stumble over * and ?
        return [None if name == "null" else name for name in names]
    values: list[Any] = parse_yaml(f"[{text}]", f"{key}={text}")
    return values


def _grid(key: str, first: Decimal, last: Decimal, step: Decimal) -> list[Any]:
    """Decimal arithmetic, so that 0.4 + 2 * 0.1 is 0.6."""
    if not step or (last - first) / step < 0 or abs(step) > abs(last - first) > 0:
        raise InputError(
            f"{key}: a grid is FIRST:LAST:STEP, and steps of {step} do not lead from {first} to {last}"
        )
    count = int((last - first) / step) + 1
    if count > MAX_POINTS:
        raise InputError(f"{key}: the grid has {count:,} values, beyond the limit of {MAX_POINTS:,}")
    kind = int if first % 1 == step % 1 == 0 else float
    return [kind(first + index * step) for index in range(count)]


def matching_files(key: str, value: Any, folder: Path) -> list[Any]:
    """The files that a pattern such as `years/*.csv` stands for; any other value stands for itself."""
    if not (takes_path(key) and isinstance(value, str) and re.search(r"[*?]", value)):
        return [value]
    if names := sorted(glob.glob(str(Path(value).expanduser()), root_dir=folder)):  # noqa: PTH207
        return list(names)
    raise InputError(f"{key}: no file matches {value} in {folder}")


def relative_to(key: str, value: Any, base: Any) -> Any:
    """`+20%` as a value, given the scenario's own; any other value stays as it is."""
    if not (isinstance(value, str) and (change := _RELATIVE.fullmatch(value))):
        return value

    def scaled(number: float) -> float:
        exact = Decimal(str(number)) * (1 + Decimal(change[1]) / 100)
        return int(exact) if isinstance(number, int) and exact % 1 == 0 else float(exact)

    def scaled_group(group: dict[str, Any]) -> dict[str, Any]:
        amounts = {name: scaled(group[name]) for name in _amounts_in(group)}
        periods = {name: list(map(scaled_group, group[name])) for name in _PERIODS if group.get(name)}
        return group | amounts | periods

    if key == "power_block.capex_per_kw" and isinstance(base, list):
        return [[size_mw, scaled(price)] for size_mw, price in base]
    if isinstance(base, list) and key.endswith(_PERIODS):
        return list(map(scaled_group, base))
    if isinstance(base, dict):
        if number_in(base) or any(map(base.get, _PERIODS)):
            return scaled_group(base)
        if base.get("file"):
            raise InputError(f"{key}: {value} cannot scale the values in a file; vary {key}.file instead")
        if "max" in base:
            raise InputError(f"{key}: is a range here, so apply {value} to {key}.max or {key}.min")
        base = number_in(base)
    if isinstance(base, bool) or not isinstance(base, int | float) or not base:
        found = "none" if base is None else as_cell(base)
        raise InputError(
            f"{key}: {value} needs a number other than 0 to start from, but the scenario has {found}"
        )
    return scaled(base)


def _amounts_in(group: dict[str, Any]) -> list[str]:
    if group.get("max") is not None and group.get("min") == group["max"]:  # a given size
        return ["min", "max"]
    return [name for name in _AMOUNTS if isinstance(group.get(name), int | float)]


def number_in(value: Any) -> float | None:
    """A number, or the one that a group such as `{constant_per_mwh: 50}` stands for."""
    if isinstance(value, dict):
        return next((value[name] for name in _amounts_in(value)), None)
    return value if isinstance(value, int | float) else None


def as_cell(value: Any) -> Any:
    """A value for a table: a number as it is, anything else as the text that would set it."""
    if isinstance(value, str) or (isinstance(value, int | float) and not isinstance(value, bool)):
        return value
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {as_cell(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(str(as_cell(item)) for item in value) + "]"
    return {None: "null", True: "true", False: "false"}.get(value, str(value))
