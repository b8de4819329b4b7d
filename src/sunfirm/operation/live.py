"""One step of predictive control, for a plant that is running."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from sunfirm.components.catalogue import units_of
from sunfirm.core.errors import InputError
from sunfirm.core.plan import State
from sunfirm.core.profiles import Profiles
from sunfirm.model.backups import backups_of
from sunfirm.model.preparation import check_profiles
from sunfirm.operation.plant_source import PlantSource, load_plant
from sunfirm.operation.rolling.control import window_problem
from sunfirm.operation.rolling.forecasts import needed_series, with_columns_of_units
from sunfirm.operation.rolling.term_prices import TermPrices
from sunfirm.operation.rolling.window import BlockCannotGoOnError, Window
from sunfirm.operation.rules.simulation import OperatingContext, Simulation
from sunfirm.results.by_unit import with_totals_by_kind
from sunfirm.scenario.checks import open_size_faults, plant_faults, refuse, strategy_faults
from sunfirm.scenario.demands import DEMAND_KINDS, HEAT_DEMAND
from sunfirm.scenario.editing import with_keys
from sunfirm.scenario.given_plant import given_sizes, runs_for_coverage, with_purpose
from sunfirm.scenario.schema import Scenario, stated_series
from sunfirm.site.files.series.profile_table import is_per_unit_of_size, profile_columns

_SIGNED = ("temp_air_c", "temp_wet_bulb_c", "price")
_MOST_PER_UNIT = 3.0
_METER_ERROR = 0.01  # of the size: a reading this far beyond what is possible is refused


@dataclass(frozen=True, kw_only=True)
class SetPoints:
    """What to do in the forecast's first step. The names are those of timeseries.csv."""

    block_on: bool
    block_heat_mw: float
    block_mw: float
    pv_mw: float
    wind_mw: float
    field_mw: float
    heater_mw: float
    trace_heating_mw: float
    battery_charge_mw: float
    battery_discharge_mw: float
    export_mw: float
    import_mw: float
    heat_delivered_mw: float = 0.0
    burner_mw: float = 0.0
    """The part of `block_heat_mw` that the burner gives."""
    backup_mw: Mapping[str, float] = field(default_factory=dict)
    """What serves the rest of the demand, by column, such as `unserved_mw`."""
    unit_mw: Mapping[str, float] = field(default_factory=dict)
    """The power of each unit under `units`, by its name. `pv_mw` and `wind_mw` include these."""
    next_state: State
    """Where that step ends if the forecast holds."""
    warnings: tuple[str, ...] = ()


def control_step(plant: PlantSource, state: State, forecast: pd.DataFrame) -> SetPoints:
    """Plan over the whole forecast from the measured state, and return the first step's set points.

    `forecast` is indexed by the start of each step. It has the columns of `site.profiles` that the plant
    needs, and `demand_mw` and `price` unless the scenario gives them as constants. No file is read but
    the scenario's own. The power block always keeps the heat to stop properly without any further sun.
    """
    scenario = with_keys(with_purpose(load_plant(plant)), "operation", strategy="rolling")
    refuse(
        [
            *["life: a control step cannot honour it; give the sizes that the plant has today"]
            * bool(scenario.life),
            *plant_faults(scenario),
            *open_size_faults(scenario),
            *strategy_faults(scenario, "rolling"),
            *_unknown_series_faults(scenario),
        ]
    )
    profiles = _as_profiles(scenario, forecast)
    warnings = check_profiles(
        scenario, replace(profiles, demand_mw=None, heat_demand_mw=None)
    )  # which may be zero for a day
    context, sizes = OperatingContext.of(scenario, profiles), given_sizes(scenario)
    assumed, readings = _within_limits(state, Simulation.of(context, sizes, State()))
    try:
        simulation = _first_step(Simulation.of(context, sizes, assumed))
    except BlockCannotGoOnError:
        tripped = replace(assumed, block_on=False, hours_in_state=0.0, block_heat_mw=0.0)
        simulation = _first_step(Simulation.of(context, sizes, tripped))
        readings.append(
            "state: the foreseen heat cannot keep the power block to its minimum up time and its ramp, "
            "so it is stopped now"
        )
    after = simulation.state_before(1)
    plan = simulation.plan()
    totals = with_totals_by_kind(scenario, plan.series)
    flows = {f.name: totals[f.name][0].item() for f in fields(SetPoints) if f.name in totals}
    backups = [each for kind in DEMAND_KINDS for each in backups_of(scenario, profiles, plan.sizes, kind)]
    backup_mw = {each.column: plan[each.column][0].item() for each in backups}
    outside_window_mwh = min(max(state.battery_mwh, 0.0), sizes.battery_mwh) - assumed.battery_mwh
    return SetPoints(
        **flows,
        block_on=bool(plan.block_on[0]),
        backup_mw=backup_mw,
        unit_mw={unit.name: plan[unit.column][0].item() for unit in units_of(scenario) if unit.is_named},
        next_state=replace(after, battery_mwh=after.battery_mwh + outside_window_mwh),
        warnings=(*readings, *warnings, *_history_warnings(scenario)),
    )


def _first_step(simulation: Simulation) -> Simulation:
    profiles = simulation.context.profiles
    problem, steps = window_problem(simulation, profiles), len(profiles)
    prices = TermPrices(problem, simulation, 1).in_window(0, steps)
    planned = Window(problem, simulation, profiles, steps).plan(0, 0, steps, 1, simulation.start, prices)
    simulation.follow_plan(0, planned, np.zeros(0))
    return simulation


def _history_warnings(scenario: Scenario) -> list[str]:
    goal = scenario.goal
    shares = {
        "goal.coverage": None if runs_for_coverage(scenario) else goal.coverage,
        "goal.heat_coverage": None if runs_for_coverage(scenario, HEAT_DEMAND) else goal.heat_coverage,
        "goal.max_curtailment": goal.max_curtailment,
    }
    return [
        f"{key}: a control step does not know what has been reached so far, so it works towards this term "
        "even at a loss; leave the key out once the term is safe"
        for key, share in shares.items()
        if share is not None
    ]


def _unknown_series_faults(scenario: Scenario) -> list[str]:
    """A forecast has columns for the demands and the market's price alone."""
    in_forecast = ("demand", "heat_demand", "market.price")
    keys = [
        key
        for key, source in stated_series(scenario).items()
        if source.constant is None and key not in in_forecast
    ]
    faults = [f"{key}: must be one number for a control step" for key in keys]
    return [*faults, "goal.floors: a control step cannot honour them"] if scenario.goal.floors else faults


def _as_profiles(scenario: Scenario, forecast: pd.DataFrame) -> Profiles:
    time = getattr(forecast, "index", None)
    if not isinstance(forecast, pd.DataFrame) or not isinstance(time, pd.DatetimeIndex) or len(time) < 2:
        raise InputError("forecast: must be a table of two or more rows, indexed by time")
    hours = ((time[1:] - time[:-1]) / pd.Timedelta(hours=1)).to_numpy()
    if not (hours[0] > 0 and (hours == hours[0]).all()):
        raise InputError("forecast: its times must rise in equal steps")
    columns = (*profile_columns(scenario), "demand_mw", "heat_demand_mw", "price")
    if unknown := [str(name) for name in forecast.columns if name not in columns]:
        raise InputError(f"forecast: has no use for {', '.join(unknown)}; it may hold {', '.join(columns)}")
    series = {str(name): _checked(str(name), column) for name, column in forecast.items()}
    series = with_columns_of_units(scenario, series)
    demand, heat, price = scenario.demand, scenario.heat_demand, scenario.market.price
    needed = needed_series(scenario)
    for name, key, source, constant in (
        ("demand_mw", "demand", demand, demand and demand.constant_mw),
        ("heat_demand_mw", "heat_demand", heat, heat and heat.constant_mw),
        ("price", "market.price", price, price and price.constant_per_mwh),
    ):
        if source is None and name in series:
            raise InputError(f"forecast: has the column {name}, but the scenario has no {key}")
        if source and constant is None:
            needed.append(name)
        elif source:
            series.setdefault(name, np.full(len(time), constant))
    if missing := [name for name in needed if name not in series]:
        raise InputError(f"forecast: needs the column {' and '.join(missing)}")
    years = np.zeros(len(time), np.int64)
    return Profiles(time=time, step_hours=float(hours[0]), years=1.0, year_of_step=years).with_series(series)


def _checked(name: str, column: "pd.Series[Any]") -> Any:
    values = pd.to_numeric(column, errors="coerce").to_numpy(float)
    low, high = -np.inf if name in _SIGNED else 0.0, _MOST_PER_UNIT if is_per_unit_of_size(name) else np.inf
    if len(wrong := np.flatnonzero(~(np.isfinite(values) & (values >= low) & (values <= high)))):
        raise InputError(f"forecast: {name} cannot be {column.iloc[wrong[0]]} at {column.index[wrong[0]]}")
    return values


def _within_limits(state: State, simulation: Simulation) -> tuple[State, list[str]]:
    """A real plant strays outside the model's limits. It is planned from the nearest state within them."""
    machine, battery_mwh, on = simulation.machine, simulation.sizes.battery_mwh, bool(state.block_on)
    if not state.hours_in_state >= 0:
        raise InputError(f"state: hours_in_state must not be negative, but is {state.hours_in_state}")
    rating_mw, noise = machine.rating_mw, 10 * machine.noise_mw
    ranges = {  # the size, the most that is possible, and the model's limits
        "storage_mwh": (machine.storage_mwh, machine.storage_mwh, 0.0, machine.storage_mwh),
        "battery_mwh": (battery_mwh, battery_mwh, machine.battery_least_mwh, machine.battery_most_mwh),
        "block_heat_mw": (rating_mw, rating_mw * on, machine.minimum_heat_mw * on, rating_mw * on),
    }
    nearest: dict[str, Any] = {}
    warnings = []
    for name, (size, most, low, high) in ranges.items():
        reading, error = getattr(state, name), max(_METER_ERROR * size - noise, noise)
        if not -error <= reading <= most + error:
            raise InputError(f"state: {name} must be from 0 to {most:.6g}, not {reading}")
        nearest[name] = float(min(max(reading, low), high))
        if abs(nearest[name] - reading) > noise:
            warnings.append(
                f"state: {name} is {reading:.6g}, outside its limits of {low:.6g} to {high:.6g}; "
                f"the step is planned from {nearest[name]:.6g}"
            )
    return replace(state, **nearest), warnings
