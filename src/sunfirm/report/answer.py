"""The answer in words and figures. The page and the terminal show the same."""

import math
from dataclasses import replace

from sunfirm.components.catalogue import size_settings, units_of
from sunfirm.core.plan import missed_terms
from sunfirm.model import economics
from sunfirm.model.goal import COVERAGE_KEY, HEAT_COVERAGE_KEY
from sunfirm.report.blocks import Fact, Notice
from sunfirm.report.client_tables import SITE_FIGURES, SUPPLY_FIGURES, added_size, has_backups
from sunfirm.report.formatting import (
    MISSING,
    label_of,
    money,
    money_scale,
    number,
    percent,
    quantity,
    unit_of,
)
from sunfirm.report.key_words import key_words
from sunfirm.report.palette import COLOURS
from sunfirm.results.bound import GAP_MONEY
from sunfirm.results.by_unit import plant_sizes
from sunfirm.results.client_figures import annual_mwh, client_figures, has_existing_plant, shortfall_prefix
from sunfirm.results.result import Result
from sunfirm.scenario.demands import DEMAND_KINDS, has_backup

NO_SIZE = "not built"

_SOLD_SHARE = 1e-4
_RETURNS = ("irr", "payback_years", "gain_rate")
_TELLING_IF_NONE = ("irr", "payback_years")
_ADDITION = ("addition_npv", "addition_irr", "addition_payback_years")
_SHOWN_ELSEWHERE = (
    *("tariff_per_mwh", "heat_coverage", "heat_cost_per_mwh", "delivered_cost_per_mwh"),
    *("existing_npv", *_ADDITION, GAP_MONEY),
    *(*SITE_FIGURES, *SUPPLY_FIGURES, *SUPPLY_FIGURES.values()),
)


def describe_run(result: Result) -> str:
    """For the terminal: the method, the time that the result covers, and what a design holds for."""
    text = f"Method: {result.method}, on {time_covered(result)}"
    if result.method in ("full-year", "typical-periods", "search"):
        text += f". It holds for {premises(result)}"
    return f"{text}. {year_shown(result)}".rstrip(". ")


def time_covered(result: Result) -> str:
    hours = len(result.timeseries) * result.step_hours
    if result.years > 0.999:
        span = f"{result.years:.3g} {'years' if result.years > 1.005 else 'year'}"
    else:
        span = f"{hours / 24:.3g} days" if hours >= 48 else f"{hours:g} hours"
    step = f"{result.step_hours:g} h" if result.step_hours >= 1 else f"{60 * result.step_hours:.3g} min"
    scaled = "; yearly figures are scaled up from these" if result.years <= 0.999 else ""
    return f"{span} in steps of {step}{scaled}"


def premises(result: Result) -> str:
    """What the figures, and any proof, hold for."""
    if (stages := result.tables.get("stages")) is not None:
        plant = f"{stages['last_year'].iloc[-1]} years of ageing"
    elif result.life_year:
        plant = f"year {result.life_year} of the life"
    else:
        plant = "a plant that does not age" if has_existing_plant(result.scenario) else "a new plant"
    operation = result.scenario.operation
    strategy = operation.strategy if result.method == "search" else result.method
    knowledge = ", with perfect foresight" * (strategy in ("full-year", "typical-periods", "optimal"))
    if strategy == "rolling":
        knowledge = f", on {'a perfect' if operation.forecast.kind == 'perfect' else 'an imperfect'} forecast"
    return f"{plant}, in this weather{knowledge}"


def year_shown(result: Result) -> str:
    stages = result.tables.get("stages")
    return (
        "" if stages is None else f"Figures by hour and by month are of year {stages['last_year'].iloc[0]}."
    )


def headline_facts(result: Result) -> list[Fact]:
    """The figure that the goal is about comes first."""
    currency, goal, figures = result.scenario.finance.currency, result.scenario.goal, result.figures
    facts = []
    if "tariff_per_mwh" in figures:
        note = "the price of the demand at which the NPV is zero"
        if (finance := result.scenario.finance).lender_keys:
            note = f"in the first year; the equity earns {percent(economics.deciding_rate(finance))}, nominal"
        if has_backup(result.scenario):
            is_on_all = result.scenario.market.demand_price_on == "served"
            note += "; paid on all that is served" if is_on_all else "; the backups' energy earns nothing"
        facts.append(_figure_fact(result, "tariff_per_mwh", note))
    if "addition_npv" in figures:
        facts += _addition_facts(result)
    if "supply_cost_per_mwh" in figures:
        alone = figures.get("backups_alone_cost_per_mwh")
        note = "for the whole demand" if alone is None else f"{number(alone, 4)} with the backups alone"
        facts.append(_figure_fact(result, "supply_cost_per_mwh", note))
    elif any(term.key in ("demand", "heat_demand") and not term.met for term in result.terms):
        facts.append(Fact(label_of("supply_cost_per_mwh"), "none", note="part of the demand is not served"))
    facts += _own_cost_facts(result)
    if result.coverage is not None:
        facts.append(_coverage_fact(result, "Coverage", result.coverage, COVERAGE_KEY))
    if (share := figures.get("heat_coverage")) is not None:
        facts.append(_coverage_fact(result, "Heat coverage", share, HEAT_COVERAGE_KEY))
    if result.npv is not None and "tariff_per_mwh" not in figures:
        note = f"revenue {money(result.annual_revenue)} a year"
        if figures.get("existing_npv") is not None:
            note = f"of the whole plant; {money(figures['existing_npv'])} without the addition"
        facts.append(
            _money_fact("Equity NPV" if "equity_npv" in figures else "NPV", result.npv, currency, note)
        )
    budget = "" if goal.budget is None else f"the budget is {money(goal.budget)}"
    if result.life_year:
        budget = "the present value of all purchases"
    running = f"with {money(result.annual_om)} of running costs"
    return [
        *facts,
        _money_fact("Capital", result.capex, currency, budget),
        _money_fact("Annual cost", result.annual_cost, currency, running),
    ]


def _addition_facts(result: Result) -> list[Fact]:
    if not (result.capex or result.figures.get("later_capex")):
        return [Fact("Addition", "none", note="the design adds nothing to the existing plant")]
    whose = "the equity's, nominal" if result.scenario.finance.lender_keys else "the project's, real"
    return [_figure_fact(result, key, whose if key == "addition_irr" else "") for key in _ADDITION]


def _own_cost_facts(result: Result) -> list[Fact]:
    """The plant's cost for each MWh of its product. An existing plant's would lack its capital."""
    scenario = result.scenario
    if has_existing_plant(scenario):
        return []
    if result.figures.get("heat_cost_per_mwh") is not None:
        return [_figure_fact(result, "heat_cost_per_mwh", "for the plant's own heat")]
    if result.lcoe_per_mwh is None:
        return [] if scenario.heat_demand else [Fact("LCOE", "none", note="nothing is exported")]
    note = f"for {number(result.annual_export_mwh)} MWh a year"
    if scenario.heat_demand:
        note += "; it bears the cost of the heat too"
    unit = unit_of("lcoe_per_mwh", scenario.finance.currency)
    lcoe = Fact("LCOE", number(result.lcoe_per_mwh, 4), unit, note)
    cost = result.figures.get("delivered_cost_per_mwh")
    sold_mwh = annual_mwh(result, "export_mw") - annual_mwh(result, "delivered_mw")
    if scenario.life and cost:  # the time series shows the first stage alone
        sold_mwh = result.annual_export_mwh * (1 - result.lcoe_per_mwh / cost)
    if not scenario.demand or sold_mwh <= _SOLD_SHARE * result.annual_export_mwh:
        return [lcoe]
    facts = [replace(lcoe, note=f"{note}, of which {number(sold_mwh)} are surplus sales")]
    if cost is not None:
        note = "the plant's whole cost, before revenue from the surplus"
        facts.insert(
            scenario.goal.objective == "min_lcoe", _figure_fact(result, "delivered_cost_per_mwh", note)
        )
    return facts


def size_facts(result: Result) -> list[Fact]:
    """Each unit, built or not, and the land."""
    multiple, hours, starts = result.solar_multiple, result.storage_hours, result.starts_per_year
    remarks = {
        "field_m2": f"solar multiple {number(multiple)}" if multiple else "",
        "storage_mwh": f"{number(hours)} hours of storage" if hours else "",
        "block_mw": "" if starts is None else f"{starts:,.0f} starts a year",
    }
    sizes, settings, facts = plant_sizes(result), size_settings(result.scenario), []
    for unit in [unit for unit in units_of(result.scenario) if unit.sizes]:
        first, *others = unit.sizes
        if sizes[first.name] <= 0:
            facts.append(Fact(unit.label, NO_SIZE))
            continue
        notes = [
            spec.phrase.format(f"{number(sizes[spec.name])} {spec.unit}")
            for spec in others
            if sizes[spec.name]
        ]
        note = ", ".join(notes) or remarks.get(first.name, "")
        if existing := settings[first.name].existing:
            added = added_size(sizes[first.name], existing)
            note = "; ".join(filter(None, [f"{number(added)} added" if added else "existing", note]))
        facts.append(Fact(unit.label, number(sizes[first.name]), first.unit, note, unit.colour))
    if result.land_m2:
        facts.append(Fact("Land", number(result.land_m2 / 10_000), "ha", colour=COLOURS["land"]))
    return facts


def further_facts(result: Result, left_out: tuple[str, ...] = ()) -> list[Fact]:
    """What only some methods or markets give, but for the keys that begin as one of `left_out`."""
    left_out += ("net_coverage",)  # the proof states it
    left_out += () if result.sizes.storage_mwh else ("storage_change",)
    left_out += () if result.sizes.battery_mwh else ("battery_change",)
    hidden = {*_SHOWN_ELSEWHERE, *client_figures(result)}
    # At the least tariff the returns are the discount rate's by definition.
    if "tariff_per_mwh" in result.figures or has_existing_plant(result.scenario):
        hidden |= set(_RETURNS)
    hidden |= set() if "tariff_per_mwh" in result.figures else {"equity_npv"}
    hidden |= set() if result.scenario.finance.loan else {"debt"}
    return [
        _figure_fact(result, key)
        for key, value in result.figures.items()
        if (value is not None or key in _TELLING_IF_NONE) and not (key in hidden or key.startswith(left_out))
    ]


def brief_facts(result: Result) -> list[Fact]:
    """For the terminal: the gist of the page's tables of shortfall and CO2."""
    figures, facts = {**result.figures, **client_figures(result)}, []
    for kind in DEMAND_KINDS:
        name = f"{shortfall_prefix(kind)}shortfall"
        if hours := figures.get(f"{name}_hours"):
            peak = f"at most {number(figures[f'peak_{name}_mw'])} MW; another plan of this cost may differ"
            facts.append(Fact(label_of(name), f"{hours:,.0f}", "hours a year", peak))
    if (co2_t := figures.get("annual_co2_t")) is not None:
        alone_t = figures.get("backups_alone_annual_co2_t")
        note = "" if alone_t is None else f"{number(alone_t)} with the backups alone"
        facts.append(Fact("CO2", number(co2_t), "t a year", note))
    elif has_backups(result):
        facts.append(Fact("CO2", "left out", note="a backup or the grid has no emission factor"))
    return facts


def _figure_fact(result: Result, key: str, note: str = "") -> Fact:
    text = quantity(key, result.figures[key], result.scenario.finance.currency).replace(MISSING, "none")
    value, _, unit = text.partition(" ")
    return Fact(label_of(key), value, unit, note)


def limits(result: Result, in_words: bool = False) -> list[str]:
    """Each limit that binds, with its value."""
    lines = []
    for key in result.binding_limits:
        value: object = result.scenario
        for name in key.split("."):
            value = value.get(name) if isinstance(value, dict) else getattr(value, name, None)
        if in_words:
            words = key_words(result.scenario, key)
            lines.append(f"{words.name()}: {words.text(value)}" if value else words.name())
        else:
            lines.append(f"{key} = {value:,.10g}" if isinstance(value, int | float) else key)
    return lines


def proof(result: Result) -> Notice:
    """What is proven about the result, and what is not."""
    if result.method == "optimal" and (most := result.figures.get("net_coverage_bound")) is not None:
        return _coverage_proof(result, most)
    bound = _bound_in_words(result)
    if result.status == "optimal" and result.gap is not None:
        return Notice(f"Proven optimal within a gap of {percent(result.gap, 2)}", [bound], "good")
    if result.gap is not None or bound:
        gap = "" if result.gap is None else f": the gap is {percent(result.gap, 2)}"
        lines = [f"A better plan may exist. {bound}".strip()]
        return Notice(f"Feasible, not proven optimal{gap}", lines, "warning")
    unknown = "The plan passed its audit, but nothing shows how far it is from the best one."
    title = "Short of the goal, with no proof" if missed_terms(result.terms) else "Feasible, with no proof"
    return Notice(title, [unknown], "warning")


def _coverage_fact(result: Result, label: str, share: float, key: str) -> Fact:
    whose = "the heat demand" if key == HEAT_COVERAGE_KEY else "the demand"
    whose += " in the worst stage" if result.scenario.life else ""
    missed_goals = [percent(term.asked) for term in result.terms if term.key == key and not term.met]
    return Fact(
        label,
        percent(share, 2 if percent(share) in missed_goals else 1),
        note=f"of {whose}{_against_goal(result, share, key)}",
    )


def _against_goal(result: Result, share: float, key: str) -> str:
    """The goal counts the worst year, net of purchases, so that figure is given where it differs."""
    if (term := next((term for term in result.terms if term.key == key), None)) is None:
        return ""
    if term.met:
        return f"; the goal is {percent(term.asked)}"
    decimals = 1 if percent(term.reached) != percent(term.asked) else 2
    differs = term.reached is not None and percent(term.reached, decimals) != percent(share, decimals)
    counted = f"; {percent(term.reached, decimals)} counts" if differs else ""
    return f"{counted}, short of the goal of {percent(term.asked, decimals)}"


def _coverage_proof(result: Result, most: float) -> Notice:
    """A given plant that serves a demand is run for its coverage, so that is what is bounded."""
    bound = percent(math.ceil(round(10_000 * most, 6)) / 10_000, 2)
    reached = percent(result.figures["net_coverage"], 2)
    line = f"Net of what it buys, this plan covers {reached}, and no plan for this plant more than {bound}."
    if result.status == "optimal":
        return Notice("Proven near the greatest coverage", [line], "good")
    return Notice("Feasible, not proven optimal", [line], "warning")


def _bound_in_words(result: Result) -> str:
    if result.bound is None or not math.isfinite(result.bound):
        return ""
    by_npv = result.scenario.goal.objective == "max_npv"
    # Rounded outward, so that the sentence stays true.
    step = 10.0 ** (math.floor(math.log10(abs(result.bound) or 1.0)) - 3)
    bound = step * (math.ceil if by_npv else math.floor)(round(result.bound / step, 9))
    beats = {
        "max_npv": "an NPV above",
        "min_cost": "an annual cost below",
        "min_tariff": "a tariff below",
        "min_lcoe": "an LCOE below" if result.method == "full-year" else "an annual cost below",
    }[result.scenario.goal.objective]
    amount = money(bound, result.scenario.finance.currency)
    if beats in ("a tariff below", "an LCOE below"):
        amount += " per MWh"
    gain = result.figures.get(GAP_MONEY)
    worth = f" The gap is worth {money(gain, result.scenario.finance.currency)} a year." if gain else ""
    return f"No plan that meets the scenario's goal and limits has {beats} {amount} (the bound).{worth}"


def _money_fact(label: str, value: float, currency: str, note: str) -> Fact:
    scale, word = money_scale(value)
    return Fact(label, number(value / scale, 4), f"{word} {currency}".strip(), note)
