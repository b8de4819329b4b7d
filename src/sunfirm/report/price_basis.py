"""Whose prices a result rests on."""

from pathlib import PureWindowsPath

from sunfirm.report.blocks import Notice
from sunfirm.report.formatting import percent
from sunfirm.results.price_share import assumed_cost_share
from sunfirm.results.result import Result
from sunfirm.scenario.price_origin import assumed_prices, currency_of_set, currency_warnings, sets_behind
from sunfirm.scenario.provenance import provenance_of, set_values
from sunfirm.scenario.schema import Scenario

_SHARE_TO_WARN_OF = 0.5
_FINANCE_WORDS = {
    "discount_rate": "discount rate",
    "contingency": "contingency",
    "epc": "EPC",
    "capex_markup": "markup",
}


def price_basis_notice(result: Result) -> Notice:
    """Which set was used, and what share of the annual cost rests on prices that the user did not give."""
    # An aged plant's prices are all rewritten, so they would pass for given ones.
    scenario, share = result.scenario, None if result.life_year else assumed_cost_share(result)
    if scenario.assumptions == "none":
        return Notice(
            "Prices", ["No assumption set was used: a price that the scenario does not give is zero."]
        )
    lines = [f"The assumption set is {set_in_words(scenario)}."]
    if share is not None:
        lines.append(f"{percent(share, 0)} of the annual cost rests on assumed prices.")
    record, from_set = provenance_of(scenario), set_values(scenario, with_own_file=False)
    if record.inferred:
        lines.append(
            "This result does not record what was given, so a price equal to the set's counts as assumed."
        )
    terms = [
        f"{words} ({percent(value)})"
        for key, words in _FINANCE_WORDS.items()
        if (value := from_set.get(f"finance.{key}"))
    ]
    if terms:
        lines.append(f"The set also gives these, which apply to all prices: {', '.join(terms)}.")
    own, other = scenario.finance.currency, currency_of_set(scenario)
    if is_mixed := bool(currency_warnings(scenario)):
        lines.append(f"The set's prices are in {other} and were NOT converted into {own}.")
    elif record.exchange_rate != 1 and assumed_prices(scenario):
        lines.append(f"The set's prices were converted at {record.exchange_rate:g} {own} for 1 {other}.")
    return Notice("Prices", lines, "warning" if is_mixed or (share or 0) >= _SHARE_TO_WARN_OF else "plain")


def set_in_words(scenario: Scenario) -> str:
    """Such as `"default" (prices of 2024 for the United States)`."""
    sets = sets_behind(scenario)
    is_own = bool(sets) and not sets[0][0]
    text = f"the file {PureWindowsPath(scenario.assumptions).name}" if is_own else ""
    for name, about in sets:
        if name:
            region = f" for {about['region']}" if "region" in about else ""
            text += f'{", based on " if is_own else ""}"{name}" (prices of {about["cost_year"]}{region})'
            break
    return text
