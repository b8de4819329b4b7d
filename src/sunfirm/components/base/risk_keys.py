"""The keys of what an assessment draws by chance. A design for `goal.confidence` draws by them too."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sunfirm.core.keys import Efficiency, Fraction, Positive, Section


class UncertainOutput(Section):
    """A unit that lives on the weather."""

    output_uncertainty: Annotated[Fraction, Field(le=0.3)] = 0.0
    """In an assessment: the standard deviation of its yearly output, for errors of the data and the model."""


class Outages(Section):
    """Something that is out of service, whole, for a share of the time."""

    availability: Efficiency = 1.0
    """In an assessment: the share of the time in service."""
    outage_hours: Positive | None = None
    """In an assessment: the mean length of an outage."""

    @model_validator(mode="after")
    def _check_length(self) -> Self:
        if self.availability < 1 and self.outage_hours is None:
            raise ValueError("give both availability and outage_hours, the mean length of an outage")
        return self


def is_risk_key(key: str) -> bool:
    """The `availability` of a power block or a solar field is an even loss, which always acts."""
    return key.endswith(
        (".output_uncertainty", ".outage_hours", "battery.availability", "market.availability")
    )
