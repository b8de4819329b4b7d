"""Which keys hold money, and their conversion into another currency."""

import re
from collections.abc import Mapping
from typing import Any

_MONEY = re.compile(
    r"(^|_)(capex_per|om_per|cost_per|payment_per|price(?!_on|_change))(_|$)|^((constant|fuel|penalty|unserved)_)?per_mwh$|^(budget|grant)$"
)
_CODE_OF_SIGN = {"$": "USD", "US$": "USD", "€": "EUR", "EURO": "EUR"}


def holds_money(key: str) -> bool:
    return bool(_MONEY.search(key.rpartition(".")[2]))


def currency_code(label: object) -> str:
    text = str(label or "").strip().upper()
    return _CODE_OF_SIGN.get(text, text)


def exchange_rate(finance: Any, currency: object) -> float | None:
    """The price of one unit of `currency` in that of a `finance` section; None if it gives no rate."""
    keys = finance if isinstance(finance, Mapping) else {}
    own, other = currency_code(keys.get("currency")), currency_code(currency)
    if not own or not other or own == other:
        return 1.0
    rates = keys.get("exchange_rates")
    for code, rate in rates.items() if isinstance(rates, Mapping) else ():
        if currency_code(code) == other and isinstance(rate, int | float) and rate > 0:
            return float(rate)
    return None


def converted(value: Any, rate: float, key: str = "") -> Any:
    """A copy with every price multiplied by `rate`."""
    if rate == 1:
        return value
    if isinstance(value, dict):
        return {name: converted(item, rate, name) for name, item in value.items()}
    if isinstance(value, list):
        if holds_money(key):  # a price curve
            return [[size, converted(price, rate, key)] for size, price in value]
        return [converted(item, rate) for item in value]
    is_price = holds_money(key) and isinstance(value, int | float)
    return float(f"{value * rate:.12g}") if is_price else value
