"""floors.csv: a row for each period of each floor."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from sunfirm.core.arrays import Floats
from sunfirm.core.profiles import Profiles
from sunfirm.model.goal import StepSets, Verdict
from sunfirm.model.life import stage_ends
from sunfirm.results.result import Result
from sunfirm.scenario.schema import Scenario


def floors_table(scenario: Scenario, profiles: Profiles, verdicts: Iterable[Verdict]) -> pd.DataFrame:
    """MWh and penalties are those of the period itself. The marginal cost is known only for a design."""
    tables = []
    for verdict in verdicts:
        requirement = verdict.sets.requirement
        if requirement.is_floor:
            each_stage = len(verdict.short_mwh) // len(profiles.stage_weights)
            years = profiles.years / np.repeat(profiles.stage_weights, each_stage)
            short_mwh = verdict.short_mwh * years
            columns = {
                "floor": requirement.key,
                "period": _period_labels(profiles, verdict.sets),
                "asked": requirement.share,
                "reached": verdict.reached_mwh / verdict.basis_mwh,
                "demand_mwh": verdict.basis_mwh * years,
                "short_mwh": short_mwh,
                "penalty": short_mwh * (requirement.penalty_per_mwh or 0.0),
                "marginal_cost_per_mwh": np.nan,
            }
            if scenario.life:
                columns["life_year"] = np.repeat(stage_ends(scenario), each_stage)
            tables.append(pd.DataFrame(columns))
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)


def _period_labels(profiles: Profiles, sets: StepSets) -> list[str]:
    periods, firsts = np.unique(sets.period_of_step, return_index=True)
    firsts, each = firsts[periods >= 0], sets.requirement.each
    if each is None:
        return ["all"] * len(firsts)
    if each == "year":
        return [f"year {year + 1}" for year in profiles.year_of_step[firsts]]
    if each == "step":
        return [time.isoformat() for time in profiles.time[firsts]]
    return [str(label) for label in profiles.calendar[each][firsts].astype(f"datetime64[{each[0].upper()}]")]


def with_marginal_costs(result: Result, costs_by_key: Mapping[str, Floats]) -> Result:
    """What one more MWh in each period would cost, from the programme's duals."""
    if (table := result.tables.get("floors")) is None:
        return result
    costs = np.concatenate([[], *(costs_by_key[key] for key in table["floor"].unique())])
    return replace(result, tables={**result.tables, "floors": table.assign(marginal_cost_per_mwh=costs)})
