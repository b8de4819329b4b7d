"""The lender's case in poor and in usual years, with the loan held as it was sized."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sunfirm.core.arrays import Floats
from sunfirm.core.plan import PlantSizes
from sunfirm.model.financing import Financing, Project, finance_project, growth, growth_rates, largest_debt
from sunfirm.model.life import stage_ends
from sunfirm.model.whole_life_money import RUNNING_MONEY, project_with
from sunfirm.results.chances import level_of
from sunfirm.results.client_figures import has_existing_plant
from sunfirm.results.result import Result
from sunfirm.results.returns import lender_figures, project_in
from sunfirm.results.study_records import Assessment
from sunfirm.scenario.schema import Scenario

USUAL_DSCR_AT_P90 = 1.2

_LEVELS = ("p50", "p90")


def with_lenders_case(
    assessment: Assessment,
    money: Sequence[Mapping[str, list[float]]],
    bought: PlantSizes,
    design: Result | None,
    dscr: float | None,
) -> Assessment:
    """`money` has, for each operating year, its `MONEY_BY_YEAR`."""
    scenario, finance = assessment.scenario, assessment.scenario.finance
    runs = [
        project_with(scenario, bought, {name: np.array(each[name]) for name in RUNNING_MONEY})
        for each in money
    ]
    ages = assessment.years["life_year"].to_numpy()
    if scenario.life and (missing := sorted(set(stage_ends(scenario)) - set(ages))):
        warning = (
            "No DSCR or equity IRR is given, since they need the last year of every stage. "
            f"Add {','.join(map(str, missing))} to --life-years."
        )
        return replace(assessment, warnings=(*assessment.warnings, warning))

    projects = {level: _at_level(scenario, runs, ages, level) for level in _LEVELS}
    as_designed = design and _loan_of(design, scenario)
    held = as_designed or finance_project(finance, projects["p50"])
    cases = {level: finance_project(finance, project, held=held) for level, project in projects.items()}
    columns = {"year": np.arange(len(held.cfads)), "payment": held.interest + held.principal}
    figures: dict[str, float | None] = {"debt": float(held.debt_balance[0])}
    for level, case in cases.items():
        columns |= {f"{name}_{level}": getattr(case, name) for name in ("cfads", "dscr", "equity_cash_flow")}
        found = lender_figures(finance, case) | ({"equity_irr": None} if has_existing_plant(scenario) else {})
        figures |= {f"{name}_{level}": found[name] for name in ("min_dscr", "equity_irr", "equity_npv")}
    notes = ["In the lender's P90 case, every year of the life is a P90 year. That errs on the safe side."]
    if loan := finance.loan:
        asked = dscr or loan.dscr or USUAL_DSCR_AT_P90
        figures |= {"dscr_asked": asked, "largest_debt_p90": largest_debt(loan, cases["p90"].cfads, asked)}
        notes.append(f"The loan is held as it was sized {'in the design' if as_designed else 'at P50'}.")
    return replace(
        assessment, financing=pd.DataFrame(columns), figures=figures, notes=(*assessment.notes, *notes)
    )


def _loan_of(design: Result, scenario: Scenario) -> Financing | None:
    """None if the terms of the financing have changed since the design."""
    then, now = (
        each.finance.model_dump(exclude={"target_equity_irr"}) for each in (design.scenario, scenario)
    )
    return finance_project(design.scenario.finance, project_in(design)) if then == now else None


def _at_level(scenario: Scenario, runs: Sequence[Project], ages: Floats, level: str) -> Project:
    """Its EBITDA is at this level in each year. A year that was not run takes the next one that was."""
    finance = scenario.finance
    ebitda = np.array([finance_project(finance, run).ebitda for run in runs])
    wanted = np.zeros(ebitda.shape[1])
    for year in range(1, len(wanted)):
        group = ages == (ages[ages >= year].min() if scenario.life else 1)
        wanted[year] = level_of(pd.Series(ebitda[group, year]), "ebitda", level)
    more_revenue = (wanted - ebitda[0]) / growth(finance, growth_rates(finance)[0])
    return replace(runs[0], revenue=runs[0].revenue + more_revenue)
