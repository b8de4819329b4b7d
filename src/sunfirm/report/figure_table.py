"""A result's figures as one labelled table, for the workbook and for setting runs side by side."""

import pandas as pd

from sunfirm.components.catalogue import sizes_of, units_of
from sunfirm.report.formatting import label_of, unit_of
from sunfirm.results.by_unit import plant_sizes
from sunfirm.results.result import Result
from sunfirm.results.shown_lcoe import PARTIAL_LCOE_LABEL, shown_figures, shows_partial_lcoe

_FIGURES = (
    *("lcoe_per_mwh", "coverage", "annual_cost", "capex", "annual_om", "annual_revenue", "npv", "gap"),
    *("annual_export_mwh", "annual_import_mwh", "solar_multiple", "storage_hours", "land_m2"),
    "starts_per_year",
)


def result_figures(result: Result) -> pd.DataFrame:
    """The sizes and the figures that apply to a result, indexed by their keys in summary.json.

    The columns are `group` (`size` or `figure`), `label`, `value` and `unit`. A value whose unit is `%`
    is a fraction.
    """
    currency, rows = result.scenario.finance.currency, {}
    built, totals = plant_sizes(result), vars(result.sizes)
    for name, size in sizes_of(result.scenario).items():
        unit, position = size.unit, size.unit.sizes.index(size.spec)
        which = f", {label_of(size.spec.key).lower()}" if position else ""
        total, is_shared = unit.kind.sizes[position].name, len(units_of(result.scenario, unit.kind)) > 1
        rows[total] = (
            "size",
            unit.kind.label + which + ", in all" * is_shared,
            totals[total],
            size.spec.unit,
        )
        if is_shared or unit.is_named:
            rows[f"units.{unit.name}.{size.spec.key}"] = (
                "size",
                unit.label + which,
                built[name],
                size.spec.unit,
            )
    figures = {key: getattr(result, key) for key in shown_figures(result.scenario, _FIGURES)}
    labels = {"lcoe_per_mwh": PARTIAL_LCOE_LABEL} if shows_partial_lcoe(result.scenario) else {}
    for key, value in (figures | dict(result.figures)).items():
        if value is not None:
            rows[key] = ("figure", labels.get(key) or label_of(key), value, unit_of(key, currency))
    return pd.DataFrame(list(rows.values()), list(rows), ["group", "label", "value", "unit"]).dropna()
