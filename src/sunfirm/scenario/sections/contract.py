"""Keys of the contract: the goal, and the grid connection with its prices."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Tag

from sunfirm.core.clock_keys import TimeWindow
from sunfirm.core.keys import Fraction, NonNegative, Number, Positive, Section
from sunfirm.core.series_keys import Power, Price

Period = Literal["year", "month", "day", "step"]


class Floor(TimeWindow):
    """A share of the demand to deliver within a window of time, net of what the plant buys."""

    coverage: Fraction
    """The share of the demand in the window."""
    each: Period | None = None
    """It must hold in each such period of the local clock. Left out, over all steps together."""
    penalty_per_mwh: NonNegative | None = None
    """The floor may be missed, at this price for each MWh below it. Left out, it must be met."""


class Goal(Section):
    """What the design must achieve."""

    objective: Literal["min_cost", "max_npv", "min_lcoe", "min_tariff"] = "min_cost"
    """Lowest annual cost, highest NPV, lowest LCOE, or lowest demand price at which the NPV is zero."""
    coverage: Fraction | None = None
    """The share of the demand's energy to deliver in the step in which it is wanted."""
    coverage_in: Literal["average", "every_year"] = "average"
    """With several weather years: meet `coverage` and `heat_coverage` over all together, or in each."""
    floors: tuple[Floor, ...] = ()
    """Further shares of the demand, such as one for each month or for the peak hours."""
    heat_coverage: Fraction | None = None
    """The share of the heat demand to deliver from the field and the thermal storage."""
    max_curtailment: Fraction | None = None
    """The most electricity that is curtailed or spilled, as a share of what PV and wind make available."""
    budget: Positive | None = None
    """The maximum capital cost."""


RATIO_OBJECTIVES = ("min_lcoe", "min_tariff")
"""Those that are money per MWh, and so take several solves."""


def _group_or_number(value: Any) -> str:
    return "as a group" if isinstance(value, dict | Section) else "as a number"


# The form of the value chooses the type, so that an error speaks of that form alone.
_BY_FORM = Discriminator(_group_or_number)
_NUMBER, _GROUP = Tag("as a number"), Tag("as a group")
NumberOrPrice = Annotated[Annotated[Number, _NUMBER] | Annotated[Price, _GROUP], _BY_FORM]
CostOrPrice = Annotated[Annotated[NonNegative, _NUMBER] | Annotated[Price, _GROUP], _BY_FORM]
NumberOrPower = Annotated[Annotated[NonNegative, _NUMBER] | Annotated[Power, _GROUP], _BY_FORM]


class Market(Section):
    """The grid connection and its prices."""

    price: Price | None = None
    """What exports earn. With a price, energy beyond the demand may be sold."""
    demand_price: NumberOrPrice | None = None
    """What a MWh delivered to the demand earns, if not the market's price."""
    export_limit_mw: NumberOrPower | None = None
    """The maximum power that the connection carries."""
    export_floor_mw: NumberOrPower = 0.0
    """The minimum export in each step."""
    import_price: CostOrPrice = 0.0
    """The price of a MWh that the plant buys. It is never below what a MWh would earn in the same step."""
    import_limit_mw: NonNegative = 0.0
    """The most that the plant may buy for its heater and battery, beside its pumps and trace heating."""
    off_grid: bool = False
    """Nothing can be bought or sold. The generator supplies the pumps when the plant cannot."""
