"""A sweep's points as one table, and what the table as a whole warns of."""

from collections.abc import Sequence
from dataclasses import fields
from itertools import dropwhile
from typing import Any

import pandas as pd

from sunfirm.components.catalogue import sizes_of
from sunfirm.core.plan import Sizes
from sunfirm.results.shown_lcoe import shown_figures
from sunfirm.results.study_records import CHANGED
from sunfirm.studies.sweeps.point_folders import Finished
from sunfirm.studies.sweeps.points import Point

# Present even where no point has them, so that scripts find their columns.
_NUMBERS = (
    *(
        "objective",
        "bound",
        "gap",
        "capex",
        "annual_cost",
        "annual_om",
        "annual_revenue",
        "annual_export_mwh",
    ),
    *("annual_import_mwh", "coverage", "lcoe_per_mwh", "npv", "solar_multiple", "storage_hours", "land_m2"),
    *("starts_per_year", "step_hours", "years", "cost_per_coverage_point"),
)
_TEXTS = ("binding_limits", "warnings", "reason", "folder", "missed_terms")


def sweep_table(points: Sequence[Point], ends: Sequence[Finished]) -> pd.DataFrame:
    further = dict.fromkeys(name for end in ends for name in end.summary.get("figures", {}))
    of_units = [_named_sizes(point, end) for point, end in zip(points, ends, strict=True)]
    sizes = [*(size.name for size in fields(Sizes)), *(name for named in of_units for name in named)]
    numbers = list(dict.fromkeys([*sizes, *_NUMBERS]) | further)
    rows = [
        {**_flat(point, end), **named, **point.cells}
        for point, end, named in zip(points, ends, of_units, strict=True)
    ]
    keys = list(points[0].cells)
    table = pd.DataFrame(rows, columns=list(dict.fromkeys([*keys, "status", *numbers, *_TEXTS])))
    table[list(_TEXTS)] = table[list(_TEXTS)].fillna("").astype(str)
    return table.astype(dict.fromkeys(numbers, float))


def _named_sizes(point: Point, end: Finished) -> dict[str, float | None]:
    """Such as `west_mw`, beside the total `wind_mw`."""
    return {
        name: end.summary.get("units", {}).get(size.unit.name, {}).get(size.spec.key)
        for name, size in (sizes_of(point.scenario) if point.scenario else {}).items()
        if size.unit.is_named
    }


def _flat(point: Point, end: Finished) -> dict[str, Any]:
    summary = end.summary
    if point.scenario:
        summary = {name: summary[name] for name in shown_figures(point.scenario, summary)}
    return {
        **summary.get("figures", {}),
        **summary,
        **summary.get("sizes", {}),
        "binding_limits": "; ".join(summary.get("binding_limits", ())),
        "warnings": " | ".join(summary.get("warnings", ())),
        "reason": one_line(summary.get("reason", "")),
        "folder": end.folder,
        "missed_terms": "; ".join(term["key"] for term in summary.get("terms", ()) if not term["met"]),
    }


def one_line(text: str) -> str:
    return "; ".join(line.strip() for line in text.splitlines()).replace(":; ", ": ")


def point_warnings(ends: Sequence[Finished]) -> list[str]:
    """What every point warns of is said once; the rest is counted."""
    lists = [end.summary["warnings"] for end in ends if "warnings" in end.summary]
    shared = [text for text in (lists[0] if lists else ()) if all(text in other for other in lists)]
    own = sum(len(set(texts)) > len(set(shared)) for texts in lists)
    failed = sum(end.summary["status"] == "failed" for end in ends)
    warnings = list(shared)
    if failed:
        warnings.insert(
            0,
            f"{failed} of {len(ends)} points failed; sweep.csv gives the reasons. "
            "A new run tries them again.",
        )
    if own:
        warnings.append(f"{own} of {len(ends)} points have warnings of their own, which are in sweep.csv.")
    return warnings


def idle_variation_warnings(table: pd.DataFrame, varied: Sequence[str]) -> list[str]:
    """Names each key whose values all gave the very same answer."""
    rows = [row for row in table.to_dict("records") if row["status"] != "failed"]
    figures = [
        name for name in dropwhile(lambda name: name != "status", table) if name not in ("status", *_TEXTS)
    ]
    no_answer, warnings = repr([float("nan")] * len(figures)), []
    for key in varied:
        answers: dict[str, list[str]] = {}  # of the points that differ in this key alone
        for row in rows:
            if CHANGED not in row:
                others = repr([row[name] for name in varied if name != key])
            else:
                others = "" if pd.isna(row[CHANGED]) or row[CHANGED] == key else repr(row)
            answers.setdefault(others, []).append(repr([row[name] for name in figures]))
        compared = [texts for texts in answers.values() if len(texts) > 1 and set(texts) != {no_answer}]
        if compared and all(len(set(texts)) == 1 for texts in compared):
            warnings.append(f"{key} changes no figure of any point.")
    return warnings
