"""The keys that put a finished plant under other weather files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import sunfirm
from sunfirm.app.drafts import schema_keys
from sunfirm.app.workspace import Workspace

_OF_THE_PLACE = ("latitude", "longitude", "elevation_m", "timezone")
# With these, the new weather would be cut to the dates of the old, or scaled to its sums.
_NEVER_KEPT = ("from", "to", "year", "years", "scale")
_SAME_PLACE_DEGREES = 1.0


def other_weather(
    workspace: Workspace, design: sunfirm.Result, names: Sequence[str]
) -> tuple[dict[str, Any], list[str]]:
    """Overrides, and sentences that say what was assumed. Raises `InputError` if a file cannot be read.

    The site's place and clock are kept unless the files are of another place. The keys that say how the
    plant's own file is read are kept only if the new files cannot be read without them.
    """
    paths = [str(workspace.inside(name)) for name in names]
    site = design.scenario.site.model_dump(mode="json")
    entries = {
        entry["name"]: entry
        for section in schema_keys()
        if section["name"] == "site"
        for entry in section["keys"]
    }
    own = [name for name in entries["weather"]["described_by"] if site[name] != entries[name]["default"]]
    kept = [name for name in own if name not in _NEVER_KEPT]
    notes = []
    try:
        places = [_place_of(path, {}) for path in paths]
    except sunfirm.InputError:
        places = [_place_of(path, {name: site[name] for name in kept}) for path in paths]
    else:
        is_elsewhere = any(_is_apart(place, design.coordinates) for place in places)
        kept = [name for name in kept if name in _OF_THE_PLACE and not is_elsewhere]
        notes += ["This weather is of another place than the plant's."] * is_elsewhere
    if any(_is_apart(place, places[0]) for place in places):
        raise sunfirm.InputError(
            "These files are of different places. Give the files of one place at a time."
        )
    dropped = [name for name in own if name not in kept]
    for keys, words in ((kept, "hold here too"), (dropped, "are left out here")):
        if keys:
            labels = ", ".join(entries[name]["label"] for name in keys)
            notes.append(f"These settings of the plant's own weather {words}: {labels}.")
    if (
        site["wind"]
        or site["profiles"]
        or any(getattr(unit, "site", None) for unit in design.scenario.units.values())
    ):
        notes.append("The plant's wind file, profiles and further sites stay as they are.")
    return {"site.weather": paths} | {f"site.{name}": entries[name]["default"] for name in dropped}, notes


def _place_of(path: str, keys: dict[str, Any]) -> tuple[float, float]:
    try:
        facts = sunfirm.preview(sunfirm.Draft({"site": keys | {"weather": path}}), "site").attrs
    except sunfirm.InputError as error:
        raise sunfirm.InputError(str(error).replace(path, Path(path).name)) from None
    return facts["latitude"], facts["longitude"]


def _is_apart(place: Sequence[float], other: Sequence[float] | None) -> bool:
    return other is not None and any(
        abs(a - b) > _SAME_PLACE_DEGREES for a, b in zip(place, other, strict=True)
    )
