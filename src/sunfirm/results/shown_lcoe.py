"""An LCOE lacks the capital of what exists already, so it is shown only where it is the objective."""

from collections.abc import Iterable

from sunfirm.results.client_figures import has_existing_plant
from sunfirm.scenario.schema import Scenario

PARTIAL_LCOE_LABEL = "LCOE without the existing plant's capital"


def shown_figures(scenario: Scenario, names: Iterable[str]) -> list[str]:
    hides_lcoe = has_existing_plant(scenario) and not shows_partial_lcoe(scenario)
    return [name for name in names if not (hides_lcoe and name == "lcoe_per_mwh")]


def shows_partial_lcoe(scenario: Scenario) -> bool:
    return scenario.goal.objective == "min_lcoe" and has_existing_plant(scenario)


def partial_lcoe_warnings(scenarios: Iterable[Scenario]) -> list[str]:
    """For tables whose columns have no labels."""
    text = f"Part of the plant exists, so lcoe_per_mwh is the {PARTIAL_LCOE_LABEL}."
    return [text] if any(map(shows_partial_lcoe, scenarios)) else []
