"""The steps from the new plant down to the P90. Each adds one cause to those before it."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from sunfirm.model.goal import requirements_of
from sunfirm.operation.draws import failing_sections, uncertain_units
from sunfirm.results.chances import level_of, weakest_point
from sunfirm.scenario.schema import Scenario
from sunfirm.studies.assessment.runs import YearCase, YearRuns


def steps_to_p90(scenario: Scenario, runs: YearRuns, cases: Sequence[YearCase]) -> pd.DataFrame:
    """Of the figure and the year of life that are most at risk. A cause that is not there has no row."""
    hard = [each.key for each in requirements_of(scenario) if each.penalty_per_mwh is None]
    life_year, figure = weakest_point(runs.table(cases), hard)
    own = [case for case in cases if case.life_year == life_year]
    undrawn = list(dict.fromkeys(replace(case, draw=0) for case in own))
    by_weather = runs.table(undrawn)[figure]
    middle = undrawn[int(by_weather.argsort(kind="stable").iloc[len(undrawn) // 2])]
    foreseen = [replace(middle, life_year=year, strategy="optimal") for year in sorted({1, life_year})]
    runs.table(foreseen)  # side by side

    causes = {"new plant": foreseen[:1]}
    if life_year > 1:
        causes["ageing"] = foreseen[1:]
    if middle.strategy != "optimal":
        causes["forecast" if middle.strategy == "rolling" else "rule"] = [middle]
    if len(undrawn) > 1:
        causes["weather"] = undrawn
    if own[0].draw:
        is_uncertain = bool(uncertain_units(scenario))
        if failing_sections(scenario):
            causes["outages"] = [replace(case, has_output_errors=not is_uncertain) for case in own]
        if is_uncertain or ("outages" not in causes and middle.strategy == "rolling"):  # its errors are drawn
            causes["uncertainty"] = own
    values = pd.Series([level_of(runs.table(chosen)[figure], figure, "p90") for chosen in causes.values()])
    steps = {"figure": figure, "life_year": life_year, "cause": list(causes), "value": values}
    return pd.DataFrame(steps | {"change": values.diff()})
