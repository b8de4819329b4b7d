"""The profiles: everything that varies in time, on one axis."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from sunfirm.core.arrays import Bools, Floats, Ints
from sunfirm.core.series_keys import Power, Price


@dataclass(frozen=True, kw_only=True)
class Profiles:
    """Output per unit of size, demand and price. A series that the scenario has no use for is None."""

    time: pd.DatetimeIndex
    """Start of each step, evenly spaced, at a fixed offset from UTC."""
    step_hours: float
    years: float
    """Hours over 8760, but a whole leap year counts as one. Yearly figures are sums over this."""
    year_of_step: Ints
    """Which weather year each step belongs to, from 0."""
    stage_weights: tuple[float, ...] = (1.0,)
    """Each stage of the life repeats the steps, and has this share of the money. `years` is of one."""

    pv_mw_per_mwp: Floats | None = None
    """AC, after the inverter's clipping."""
    pv_dc_mw_per_mwp: Floats | None = None
    """DC, ahead of the inverter. Needed for a heater on the DC side or an inverter size."""
    wind_mw_per_mw: Floats | None = None
    field_kw_per_m2: Floats | None = None
    """Heat on offer, net of losses and warm-up; never negative."""
    field_electric_kw_per_m2: Floats | None = None
    """Electricity for pumps and tracking."""
    field_warming_kw_per_m2: Floats | None = None
    """Heat that keeps the field from freezing, from the thermal storage or by trace heating."""
    temp_air_c: Floats | None = None
    temp_wet_bulb_c: Floats | None = None
    demand_mw: Floats | None = None
    price: Floats | None = None
    """Per MWh."""
    heat_demand_mw: Floats | None = None
    by_unit: Mapping[str, Floats] = field(default_factory=dict)
    """The profiles of the units under `units`, such as `west_mw_per_mwp`."""
    given_outputs: frozenset[str] = frozenset()
    """The units whose output comes from a file, and not from a built-in model."""
    by_key: Mapping[str, Floats] = field(default_factory=dict)
    """Further limits and prices by their scenario key, and under `goal.floors[0]` and so on, the share of
    each step that lies in that floor's window. Under `battery.availability` and so on, 0 in an outage."""
    calendar: Mapping[str, Ints] = field(default_factory=dict)
    """Where there are floors: the `day` and the `month` of each step on the local clock, from 1970."""

    field_design_kw_per_m2: float | None = None
    """Heat at the design point, which the solar multiple refers to."""
    dni_kwh_m2: float | None = None
    """In an average year, like `ghi_kwh_m2`; None without weather."""
    ghi_kwh_m2: float | None = None
    irradiation_by_year: tuple[Mapping[str, float | None], ...] = ()
    """Those two of each weather year alone, where they are known."""
    weather_years: tuple[int | None, ...] = ()
    """The calendar year of each weather year, where they are known. None for a typical year."""
    coordinates: tuple[float, float] | None = None
    """The weather's latitude and longitude."""
    _whole_peak_heat_mw: float | None = None
    notes: tuple[str, ...] = ()
    """How the files were understood."""
    warnings: tuple[str, ...] = ()
    """What may make the answer wrong."""

    def __len__(self) -> int:
        return len(self.time)

    def or_zeros(self, series: Floats | None) -> Floats:
        return np.zeros(len(self)) if series is None else series

    @property
    def peak_heat_demand_mw(self) -> float:
        """Of the whole period, also where only some of its steps were taken."""
        if self._whole_peak_heat_mw is not None:
            return self._whole_peak_heat_mw
        return 0.0 if self.heat_demand_mw is None else float(self.heat_demand_mw.max())

    def stated(self, key: str, setting: float | Power | Price) -> Floats:
        """The values of a scenario key that takes a number or a series."""
        constant = setting.constant if isinstance(setting, Power | Price) else setting
        return self.by_key[key] if constant is None else np.full(len(self), float(constant))

    def in_outage(self, section: str) -> Bools:
        """The steps for which an assessment has drawn an outage."""
        return self.by_key.get(f"{section}.availability", np.ones(len(self))) < 1

    def series(self) -> dict[str, Floats]:
        """The series that are present, by name."""
        values = {part.name: getattr(self, part.name) for part in fields(self)}
        del values["year_of_step"]
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray)} | dict(
            self.by_unit
        )

    def output(self, name: str) -> Floats:
        """One of a unit's profiles; zeros if the site gives none."""
        return self.or_zeros(self.by_unit[name] if name in self.by_unit else getattr(self, name, None))

    def with_series(self, series: Mapping[str, Floats]) -> Self:
        """A copy in which these series, named as in `series()`, replace or join the others."""
        own: dict[str, Any] = {name: values for name, values in series.items() if name in vars(self)}
        of_units = {name: values for name, values in series.items() if name not in own}
        return replace(self, **own, by_unit={**self.by_unit, **of_units})

    def of_one_stage(self) -> Self:
        count = len(self.stage_weights)
        return self if count == 1 else replace(self.take(np.arange(len(self) // count)), years=self.years)

    def whole_years(self) -> dict[int, Self]:
        """Each whole weather year alone, by its place from 0."""
        years, count = {}, int(self.year_of_step.max()) + 1
        for index in range(count):
            year = self.take(np.flatnonzero(self.year_of_step == index))
            if len(year) * year.step_hours >= 8760 - 1e-6:
                note = f"This is weather year {index + 1} alone, of the {count} that the scenario gives."
                sun = self.irradiation_by_year[index] if self.irradiation_by_year else {}
                years[index] = replace(
                    year,
                    years=1.0,
                    year_of_step=np.zeros_like(year.year_of_step),
                    dni_kwh_m2=sun.get("dni_kwh_m2"),
                    ghi_kwh_m2=sun.get("ghi_kwh_m2"),
                    irradiation_by_year=self.irradiation_by_year[index : index + 1],
                    weather_years=self.weather_years[index : index + 1],
                    notes=(*year.notes, note),
                )
        return years

    def in_stages(self, weights: tuple[float, ...]) -> Self:
        one = self.of_one_stage()
        repeated = one.take(np.tile(np.arange(len(one)), len(weights)))
        return replace(repeated, years=self.years, stage_weights=weights)

    def take(self, steps: Ints) -> Self:
        """The given steps alone, standing for their share of the years."""
        taken = {name: values[steps] for name, values in self.series().items()}
        return replace(
            self.with_series(taken),
            time=self.time[steps],
            years=self.years * len(steps) / len(self) * len(self.stage_weights),
            stage_weights=(1.0,),
            year_of_step=self.year_of_step[steps],
            _whole_peak_heat_mw=self.peak_heat_demand_mw,
            by_key={key: values[steps] for key, values in self.by_key.items()},
            calendar={key: values[steps] for key, values in self.calendar.items()},
        )
