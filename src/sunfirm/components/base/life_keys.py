"""The keys with which a unit ages, wears out and is bought again. They act beside `life` alone."""

from typing import Annotated

from pydantic import Field

from sunfirm.core.keys import Count, Fraction, Number, Section


class Replaceable(Section):
    """A unit that may wear out, and be bought later."""

    lifetime_years: Count | None = None
    """With `life`: a purchase is gone for each stage that ends more than this many years after it."""
    can_add: bool = False
    """With `life`: more may be bought at the end of each stage but the last."""
    price_change_per_year: Annotated[Number, Field(ge=-0.5, le=0.5)] = 0.0
    """With `life`: the real change of its capital prices, such as -0.02."""


class Ageing(Replaceable):
    """A unit that also gives less each year."""

    ageing_per_year: Annotated[Fraction, Field(le=0.5)] = 0.0
    """With `life`: the yearly loss of output, or of a battery's energy."""


LIFE_KEYS = tuple(Ageing.model_fields)
