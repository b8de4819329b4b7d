"""The kinds of value that scenario keys take."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    Strict,
    ValidationInfo,
    model_serializer,
    model_validator,
)

PVLIB_PREFIX = "pvlib:"
"""Marks a sample file that is installed with pvlib."""


def as_written(value: Any) -> str:
    """A wrong value as a message shows it: in the words of a scenario file, not of Python."""
    if value is None or isinstance(value, bool):
        return "an empty value" if value is None else str(value).lower()
    if isinstance(value, list | tuple | set):
        return "a list" if value else "an empty list"
    if isinstance(value, dict | BaseModel):
        return "a group of keys"
    return f"{value!r:.60}" if isinstance(value, str) else f"{value!s:.60}"


def _check_fraction(value: float) -> float:
    if 1 < value <= 100:
        raise ValueError(f"fractions run from 0 to 1; for {value:g} % write {value / 100:g}")
    if not 0 <= value <= 1:
        raise ValueError(f"must be a fraction from 0 to 1, not {value:g}")
    return value


def _resolve_path(value: str, info: ValidationInfo) -> str:
    context = info.context or {}
    if value == "pvgis" or value.startswith(PVLIB_PREFIX) or "folder" not in context:
        return value
    path = (Path(context["folder"]) / Path(value).expanduser()).resolve()
    if context["files_must_exist"] and not path.is_file():
        raise ValueError(f"there is no file {path}")
    return str(path)


# Strict, so that `yes` or "5 MW" is never taken for a number.
Number = Annotated[float, Strict(), Field(allow_inf_nan=False)]
NonNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Fraction = Annotated[Number, AfterValidator(_check_fraction)]
Efficiency = Annotated[Number, Field(gt=0), AfterValidator(_check_fraction)]
Count = Annotated[int, Strict(), Field(ge=1)]
FilePath = Annotated[str, AfterValidator(_resolve_path)]
"""Relative to the scenario file when written, absolute once loaded."""


class Section(BaseModel):
    """A frozen group of keys. The docstring under each key is its entry in the reference."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        coerce_numbers_to_str=True,
        defer_build=True,
        use_attribute_docstrings=True,
    )


class Size(Section):
    """A number (given) or a range (chosen)."""

    min: NonNegative = 0.0
    """The smallest size."""
    max: NonNegative | None = None
    """The largest size. Left out, an automatic limit applies, which is widened if the design reaches it."""
    optional: bool = False
    """Also allow zero."""
    existing: NonNegative = 0.0
    """What exists already. The size is at least this. Capital and land are paid only on the addition."""

    @property
    def given(self) -> float | None:
        """The size, if there is no choice."""
        return self.min if self.min == self.max and not (self.optional and self.min) else None

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, value: Any) -> Any:
        if isinstance(value, dict) and all(
            type(value.get(key, 0)) in (int, float) for key in ("min", "existing")
        ):
            return (
                value | {"min": max(value.get("min", 0), value["existing"])}
                if value.get("existing")
                else value
            )
        if isinstance(value, dict | Size):
            return value
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < float("inf"):
            raise ValueError(
                f"must be a number from 0 up, or a range like {{max: 100}}, not {as_written(value)}"
            )
        return {"min": value, "max": value}

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.max is not None and self.min > self.max:
            key = "existing" if self.existing == self.min else "min"
            raise ValueError(f"{key} ({self.min:g}) is above max ({self.max:g})")
        if self.existing and self.optional:
            raise ValueError("a size that exists cannot be optional")
        return self

    @model_serializer(mode="wrap")
    def _to_number(self, as_range: SerializerFunctionWrapHandler) -> Any:
        return as_range(self) if self.given is None or self.existing else self.given


Slope = Annotated[NonNegative, Field(le=90)]


Bearing = Annotated[NonNegative, Field(le=360)]


Height = Annotated[Number, Field(ge=1, le=500)]
