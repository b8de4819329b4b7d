"""A result's first page: the question, the figures, the verdict with its warnings, and the plant."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PureWindowsPath

from sunfirm.core.plan import missed_terms
from sunfirm.core.series_keys import Price, as_list
from sunfirm.report import answer
from sunfirm.report.blocks import Block, Fact, Notice, Particulars, Tiles
from sunfirm.report.formatting import in_currency, label_of, money, number, percent
from sunfirm.report.key_words import as_sentence, in_lower_case, key_words
from sunfirm.report.plant_diagram import plant_diagram
from sunfirm.report.price_basis import price_basis_notice
from sunfirm.report.terms_section import terms_table
from sunfirm.results.result import Result
from sunfirm.scenario.demands import DEMAND_KINDS, HEAT_DEMAND
from sunfirm.scenario.schema import Scenario

_HOW = {
    "full-year": "The sizes are chosen for the {aim}, on {span}.",
    "typical-periods": "The sizes are chosen for the {aim} on typical periods, and tested on {span}.",
    "search": "The sizes are found by a search for the {aim}, and tested on {span}.",
    "optimal": "A given plant is run in the best way, on {span}.",
    "rolling": "A given plant is run on plans that look {hours:g} h ahead, on {span}.",
}
_BY_RULE = "A given plant is run by the rule “{method}”, on {span}."


def describe_study(result: Result) -> str:
    scenario = result.scenario
    aim = key_words(scenario, "goal.objective").text(scenario.goal.objective)
    return _HOW.get(result.method, _BY_RULE).format(
        aim=in_lower_case(aim),
        span=answer.time_covered(result),
        hours=scenario.operation.horizon_hours,
        method=result.method,
    )


def first_page_blocks(result: Result) -> list[Block]:
    parts = {"Site": _site(result), "Contract": _contract(result)}
    in_the_verdict, prices = missed_terms(result.terms), price_basis_notice(result)
    return [
        Particulars({title: " ".join(sentences) for title, sentences in parts.items()}),
        Tiles([_with_later_capital(result, fact) for fact in answer.headline_facts(result)]),
        verdict(result),
        *warning_blocks(result.scenario, [text for text in result.warnings if text not in in_the_verdict]),
        replace(prices, lines=[" ".join(prices.lines)]),
        plant_diagram(result),
        *filter(None, [terms_table(result)]),
    ]


def _with_later_capital(result: Result, fact: Fact) -> Fact:
    if fact.label != label_of("capex") or not (later := result.figures.get("later_capex")):
        return fact
    return replace(fact, note="; ".join(filter(None, [f"and {money(later)} in later years", fact.note])))


def warning_blocks(scenario: Scenario, warnings: Sequence[str]) -> list[Block]:
    return (
        [Notice("Warnings", [as_sentence(scenario, text) for text in warnings], "warning")]
        if warnings
        else []
    )


def verdict(result: Result) -> Notice:
    """Whether the terms are met, and what is proven, with what that assumes."""
    proof, broken = answer.proof(result), len(missed_terms(result.terms))
    paid_for = sum(not term.met for term in result.terms) - broken
    lines = [f"This holds for {answer.premises(result)}.", *filter(None, proof.lines)]
    if (share := result.figures.get("confidence_share")) is not None:
        lines.append(f"With its margin, it meets all hard terms in {percent(share, 0)} of the years tried.")
    if not result.terms:
        return replace(proof, lines=lines)
    lines[0] = f"{proof.title}. {lines[0]}"
    if broken:
        title = f"The plant misses {_terms(broken)} of the contract"
    elif paid_for:
        title = f"The plant keeps the contract, and pays a penalty on {_terms(paid_for)}"
    else:
        title = "The plant meets every term"
    return Notice(title, lines, "warning" if broken else proof.tone)


def _terms(count: int) -> str:
    return "one term" if count == 1 else f"{count} terms"


def _site(result: Result) -> Iterator[str]:
    site = result.scenario.site
    latitude, longitude = result.coordinates or (site.latitude, site.longitude)
    if latitude is not None and longitude is not None:
        yield f"{abs(latitude):.2f}° {'NS'[latitude < 0]}, {abs(longitude):.2f}° {'EW'[longitude < 0]}."
    if files := [PureWindowsPath(name.removeprefix("pvlib:")).name for name in as_list(site.weather)]:
        source = f"{len(files)} files" if len(files) > 1 else "PVGIS" if files == ["pvgis"] else files[0]
        yield f"The weather is {_which_years(result.weather_years)}from {source}."
    if site.profiles:
        yield f"The output of {'some' if files else 'the'} components is read from files."
    sun = [
        f"{name.upper()} is {number(value)}"
        for name in ("dni", "ghi")
        if (value := result.figures.get(f"{name}_kwh_m2"))
    ]
    if sun:
        yield f"{' and '.join(sun)} kWh/m² a year."


def _which_years(years: Sequence[int | None]) -> str:
    real = sorted(year for year in years if year)
    if len(years) == 1:
        return f"that of {real[0]}, " if real else "a typical year, "
    span = f" between {real[0]} and {real[-1]}" if real and len(real) == len(years) else ""
    return f"that of {len(years)} years{span}, " if years else ""


def _contract(result: Result) -> Iterator[str]:
    """The terms have a table of their own."""
    scenario, steps, market = result.scenario, result.timeseries, result.scenario.market
    for kind in DEMAND_KINDS:
        if (mw := steps.get(kind.column)) is not None:
            name = "heat demand" if kind is HEAT_DEMAND else "demand"
            needed_c = getattr(kind.keys_in(scenario), "temperature_c", None)
            yield f"The {name} is {_span(mw.min(), mw.max())} MW{f' at {needed_c:g} °C' if needed_c else ''}."
    per_mwh = in_currency("¤/MWh", scenario.finance.currency)
    if (paid := market.demand_price) is not None and "tariff_per_mwh" not in result.figures:
        flat = paid.constant if isinstance(paid, Price) else paid
        yield f"The demand pays {'by the time of delivery' if flat is None else f'{flat:,g} {per_mwh}'}."
    if fixed := market.fixed_payment_per_year:
        yield f"The fixed payment is {money(fixed, scenario.finance.currency)} a year."
    if (price := steps.get("price")) is not None:
        yield f"The market pays {_span(price.min(), price.max())} {per_mwh}."
    if isinstance(market.export_limit_mw, float):
        yield f"The connection carries {number(market.export_limit_mw)} MW."
    if market.off_grid:
        yield "There is no grid."
    years = scenario.finance.lifetime_years
    yield f"The project runs for {years} year{'s' * (years != 1)}."


def _span(low: float, high: float) -> str:
    return number(low) if number(low) == number(high) else f"{number(low)} to {number(high)}"
