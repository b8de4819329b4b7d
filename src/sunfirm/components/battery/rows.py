"""The battery in the programme."""

from sunfirm.components.base.builder import Builder
from sunfirm.components.base.unit import Unit
from sunfirm.components.battery.spec import Battery
from sunfirm.core.plan import State

USABLE_CHARGE_VARIABLE = "battery_usable"
"""The MWh above the lowest allowed level."""


def add_rows(builder: Builder, unit: Unit[Battery]) -> None:
    """B[t] = B[t-1] + dt * (charge * efficiency - discharge / efficiency), in MWh.

    B stays within the usable window, and the flows within the power (Pilotti et al. eq. 30-31).
    """
    battery = unit.keys
    timeline, size_mwh, power_mw = builder.timeline, builder.sizes["battery_mwh"], builder.sizes["battery_mw"]
    charge_mw = builder.series("battery_charge", power_mw)
    discharge_mw = builder.series("battery_discharge", power_mw)
    # One of the two is zero in any plan that is reported, so one row limits both.
    in_outage = builder.profiles.in_outage("battery")
    in_service_mw = power_mw * (~in_outage).astype(float) if in_outage.any() else power_mw
    builder.require("battery_power", charge_mw + discharge_mw <= in_service_mw)
    window_mwh = (battery.max_charge - battery.min_charge) * size_mwh
    level_mwh = battery.min_charge * size_mwh + builder.limited_series(USABLE_CHARGE_VARIABLE, window_mwh)
    gain_mw = battery.charge_efficiency * charge_mw - discharge_mw / battery.discharge_efficiency
    before_mwh = timeline.previous(level_mwh, (timeline.start or State()).battery_mwh)
    builder.require("battery_balance", level_mwh.equals(before_mwh + timeline.step_hours * gain_mw))
    builder.discourage(discharge_mw / 2)  # cheaper than the heater, since it loses less
    builder.flows.update(
        battery_charge_mw=charge_mw, battery_discharge_mw=discharge_mw, battery_mwh=level_mwh
    )
