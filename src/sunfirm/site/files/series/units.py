"""The units of load and price."""

import re
from dataclasses import dataclass
from typing import Literal

Quantity = Literal["load", "price"]

_IN_MW = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}
_CODES = r"eur|usd|gbp|chf|aud|cad|[dsn][keo]k|pln|czk|cny|jpy|krw|inr|mad|zar|clp"
_MONEY = rf"€|\$|£|¥|¢|euros?|{_CODES}"
_CODE_OF_SIGN = {"€": "EUR", "£": "GBP", "₹": "INR", "円": "JPY", "₩": "KRW", "원": "KRW"}
_CODES_OF_SHARED_SIGN = {
    "$": {"USD", "AUD", "CAD", "NZD", "SGD", "HKD", "NAD", "MXN", "CLP", "ARS", "COP", "BRL"},
    "¥": {"JPY", "CNY"},
    "元": {"CNY", "TWD"},
}
# A lone c or p is money only right before the stroke; elsewhere it names a zone or a column.
_CENTS = (
    r"(?<![a-z])(?:(?:ct|cts|cents?|pence|øre|öre|c€|€c|€ct|eurocents?|usc|rappen)(?![a-z])"
    rf"|[cp](?=(?:{_MONEY})?[.)\]]?[ _]?(?:/|p(?:er|ro)[ _])))|(?:^|[\[(])c (?:{_MONEY})|¢"
)
_PRICE = re.compile(rf"(?:/|(?<![a-z])(?:per|pro)[ _]|(?:{_MONEY}|ct|cents?|price)[ _])\s*([kmg])wh(?![a-z])")
_POWER = re.compile(r"(?<![a-z千万])([kmgt]?)w(h?)(?:_?(?:el?|th?|[ad]c))?(?![a-z/])")

_THOUSANDS = re.compile(r"(?<![a-z])k(?:€|\$|£|eur|usd|gbp)|[\[(](?:1,?000|thousand) ?[kmg]wh?[\])]")
# The many ways to write kW and kWh, each with the usual one.
_SPELLINGS = (
    (r"(?<![a-z])([kmg](?:ilo|ega|iga)?)[\s._-]+(?=w(?:h|att|(?![a-z])))", r"\1"),
    (r"(?<![a-z])(?:([kmg])(?:ilo|ega|iga))?watts?", r"\1w"),
    (r"(?<![a-z])([kmg]?w)[ ·⋅*.-]?h(?:rs?|ours?)?(?![a-z])", r"\1h"),
    (r"wh/h(?![a-z])", "w"),
    (r"(?<=w)(h?) ?/ ?(?:\d+ ?min|interval|step)\w*", r"\1"),
)


@dataclass(frozen=True)
class ValueUnit:
    name: str
    quantity: Quantity
    factor: float
    """To MW, to MWh, or to a price per MWh."""
    per_step: bool = False
    """An energy in each step, not a power."""
    currency: str = ""
    """An ISO code, or a sign such as `$`, which stands for several."""

    def differs_from(self, currency: str) -> bool:
        """Whether this is surely other money than that of the ISO code `currency`."""
        possible = _CODES_OF_SHARED_SIGN.get(self.currency, {self.currency})
        return bool(self.currency) and len(currency) == 3 and currency.upper() not in possible


def find_unit(text: str) -> ValueUnit | None:
    """The unit in a header such as `Load [kW]`, `load_mwh` or `Price (ct/kWh)`."""
    lower = re.sub(r"(?<=[a-z]{3})(?=[kKMG]W)", " ", text).lower()
    for spelling, usual in _SPELLINGS:
        lower = re.sub(spelling, usual, lower)
    times = 1000 if _THOUSANDS.search(lower) else 1
    in_thousands = "thousand " if times > 1 else ""
    if match := _PRICE.search(lower):
        cents = bool(re.search(_CENTS, lower[: match.start(1)][-12:]))
        money = re.findall(
            rf"[{''.join(_CODE_OF_SIGN)}]|(?:(?<![a-z])|(?<=\bk))(?:{_CODES})(?![a-z])", lower
        ) or [sign for sign in _CODES_OF_SHARED_SIGN if sign in lower]
        currency = _CODE_OF_SIGN.get(money[-1], money[-1].upper()) if money else ""
        name = f"{'cents' if cents else currency} per {match[1].upper().replace('K', 'k')}Wh".strip()
        return ValueUnit(
            in_thousands + name, "price", (0.01 if cents else times) / _IN_MW[match[1]], currency=currency
        )
    # A lone W is watts only in brackets or at the end; elsewhere it is more likely west.
    matches = [m for m in _POWER.finditer(lower) if m[1] or m[2] or lower[m.end() :][:1] in ("", "]", ")")]
    if not matches:
        return None
    prefix, hours = matches[-1].groups()
    name = f"{in_thousands}{prefix.upper().replace('K', 'k')}W{hours}" + (" in each step" if hours else "")
    return ValueUnit(name, "load", times * _IN_MW[prefix], per_step=bool(hours))
