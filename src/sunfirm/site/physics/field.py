"""What every kind of concentrating field has in common."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval

from sunfirm.components.solar_field.collectors import Collector
from sunfirm.core.arrays import Floats

W_PER_KW = 1000.0


@dataclass(frozen=True, kw_only=True)
class FieldOutput:
    """Per m2 of aperture, for each part of a step."""

    heat_w_m2: Floats
    electric_w_m2: Floats
    warming_w_m2: Floats


def piping_loss_w_m2(collector: Collector, above_air_k: Floats) -> Floats:
    return np.maximum(polyval(above_air_k, collector.piping_loss_w_per_m2), 0.0)


def share_after_startup(field: Collector, load: Floats, step_hours: float) -> Floats:
    """The share of each step that is left once the start has had both its time and its heat."""
    cooling = step_hours / max(field.cooldown_hours, step_hours)
    hours_due, heat_due = field.startup_hours, field.startup_heat_hours
    shares = []
    for now in load.tolist():
        if now > 0:
            shares.append(max(0.0, 1 - max(hours_due, heat_due / now) / step_hours))
            hours_due, heat_due = max(0.0, hours_due - step_hours), max(0.0, heat_due - now * step_hours)
        else:
            shares.append(0.0)
            hours_due = min(field.startup_hours, hours_due + cooling * field.startup_hours)
            heat_due = min(field.startup_heat_hours, heat_due + cooling * field.startup_heat_hours)
    return np.array(shares)
