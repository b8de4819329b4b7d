"""The LCOE of a CSP and PV hybrid from its design factor and solar multiple.

After Cheilytko et al. (2024), whose equation numbers these are. docs/screening.md lists the departures.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sunfirm.components.base.kind import KW_PER_MW
from sunfirm.components.battery.spec import battery_cost_per_mwh
from sunfirm.components.power_block.performance import ambient_factor, size_ranges
from sunfirm.components.power_block.spec import BLOCK_SIZE, PowerBlock
from sunfirm.core.arrays import Floats
from sunfirm.core.errors import InputError
from sunfirm.core.profiles import Profiles
from sunfirm.model import economics
from sunfirm.model.connection import largest_export_limit_mw
from sunfirm.model.pricing import PriceList
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.screening import MirrorFailures, PanelFailures, Screening
from sunfirm.studies.screening.daily_balance import DailySource, StorageRule

ArraysByName = dict[str, Floats]

SCREENED = ("pv", "solar_field", "thermal_storage", "power_block", "battery")
"""The components that the formula knows."""

_HOURS_A_YEAR = 8760


@dataclass(frozen=True, kw_only=True)
class ClosedForm:
    """A scenario's prices and a site's sunshine, ready for any number of plants."""

    scenario: Scenario
    settings: Screening
    power_mw: float
    field: DailySource
    field_design_mw_per_m2: float
    field_electric_mwh_per_m2: float
    field_warming_mwh_per_m2: float
    ambient_factor: float
    pv: DailySource
    pv_peak_mw_per_mwp: float

    @classmethod
    def of(cls, scenario: Scenario, profiles: Profiles) -> Self:
        store, battery, block = scenario.thermal_storage, scenario.battery, scenario.power_block
        heat, pv = profiles.field_kw_per_m2, profiles.pv_mw_per_mwp
        assert store and block and heat is not None and pv is not None
        if not (heat.any() and pv.any()):
            raise InputError("site: the solar field or the PV gives nothing here, so there is no LCOE")
        design_kw_per_m2 = profiles.field_design_kw_per_m2 or float(heat.max())
        step, years = profiles.step_hours, profiles.years
        of_battery = (battery.charge_efficiency, battery.discharge_efficiency) if battery else (1.0, 1.0)
        of_store = (store.charge_efficiency, store.discharge_efficiency)

        def annual_mwh(kw: Floats | None) -> float:
            return 0.0 if kw is None else float(kw.sum()) * step / years / KW_PER_MW

        return cls(
            scenario=scenario,
            settings=scenario.screening or Screening(),
            power_mw=_power_mw(scenario, profiles),
            field=DailySource.of(heat / design_kw_per_m2, step, years, of_store),
            field_design_mw_per_m2=design_kw_per_m2 / KW_PER_MW,
            field_electric_mwh_per_m2=annual_mwh(profiles.field_electric_kw_per_m2),
            field_warming_mwh_per_m2=annual_mwh(profiles.field_warming_kw_per_m2),
            ambient_factor=float(np.average(ambient_factor(block, profiles), weights=heat)),
            pv=DailySource.of(pv / pv.max(), step, years, of_battery),
            pv_peak_mw_per_mwp=float(pv.max()),
        )

    def evaluate(self, factor: Floats, multiple: Floats, rule: StorageRule, pv_battery: bool) -> ArraysByName:
        """Sizes, energy and money for each pair of design factor and solar multiple (eq. 30)."""
        csp_sizes, csp_mwh, block_mwh, csp_figures = self._csp(factor, multiple, rule)
        pv_sizes, pv_mwh, battery_mwh = self._pv(1 - factor, multiple if pv_battery else None, rule)
        export_mwh, sizes = csp_mwh + pv_mwh, pv_sizes | csp_sizes
        stored_share = csp_figures.pop("stored_share")
        largest_output_mw = sizes["block_mw"] + (1 - factor) * self.power_mw / (multiple if pv_battery else 1)
        scenario, settings = self.scenario, self.settings
        block, finance = self._block, scenario.finance

        # Eq. 27.3 starts from the cost of a plant that is all CSP, and so from that block's price.
        multiples, position = np.unique(multiple, return_inverse=True)
        whole_block = np.array([BLOCK_SIZE.direct_cost(block, self.power_mw / value) for value in multiples])[
            position
        ]
        capex = self._capital(csp_sizes, factor, factor * whole_block, True)
        capex += self._capital(pv_sizes, 1 - factor, np.zeros_like(factor), settings.pv_economy_of_scale)
        line = settings.grid_connection
        line_capex = line.capex_per_m * line.circuits * line.route_factor * line.length_m  # eq. 27.6
        grid_capex = line_capex + line.capex_per_annual_mwh * export_mwh
        grid_capex *= economics.construction_finance_factor(finance)
        capex += grid_capex

        prices = PriceList.of(scenario).sizes
        om = block.variable_om_per_mwh * block_mwh  # eq. 28
        om += battery_cost_per_mwh(scenario.battery) * battery_mwh if scenario.battery else 0.0
        om += sum(
            spec.fixed_om_per_unit(keys) * sizes[name]
            for name, (spec, keys) in prices.items()
            if name in sizes
        )
        failures = np.zeros_like(factor)
        if mirrors := settings.mirrors:
            failures += sizes["field_m2"] / mirrors.area_m2 * _repairs(mirrors, self.field.full_load_hours)
        if panels := settings.panels:
            failures += (
                sizes["pv_mwp"] * KW_PER_MW / panels.rating_kw * _repairs(panels, self.pv.full_load_hours)
            )
        penalties = settings.penalty_per_mwh * csp_mwh
        cost = economics.annual_cost(finance, 1.0, 0.0) * capex + om + failures + penalties
        levelised_mwh = np.where(export_mwh > 0, export_mwh, np.nan) * economics.levelised_output_factor(
            finance
        )
        return {
            "design_factor": factor,
            "solar_multiple": multiple,
            "lcoe_per_mwh": cost / levelised_mwh,
            **sizes,
            **csp_figures,
            "annual_export_mwh": export_mwh,
            "annual_csp_mwh": csp_mwh,
            "annual_pv_mwh": pv_mwh,
            "annual_csp_stored_mwh": csp_mwh * stored_share,
            "annual_battery_mwh": battery_mwh,
            "capacity_factor": export_mwh / (largest_output_mw * _HOURS_A_YEAR),
            "capex": capex,
            "grid_capex": grid_capex,
            "annual_om": om,
            "annual_failure_cost": failures,
            "annual_penalty_cost": penalties,
            "annual_cost": cost,
        }

    @property
    def _block(self) -> PowerBlock:
        assert self.scenario.power_block
        return self.scenario.power_block

    def _csp(
        self, share: Floats, multiple: Floats, rule: StorageRule
    ) -> tuple[ArraysByName, Floats, Floats, ArraysByName]:
        """Sizes, net output, the block's gross output, and figures of the store."""
        block_mw = share * self.power_mw / multiple  # eq. 30.5 and 30.6
        rating_mw = np.zeros_like(block_mw)
        for span in reversed(size_ranges(self._block, 0.0, np.inf)):
            within = (block_mw > 0) & (block_mw <= span.largest_mw)
            rating_mw[within] = (block_mw[within] - span.k3_mw) / span.full_load_slope
        field_m2 = multiple * rating_mw / self.field_design_mw_per_m2  # eq. 12.1
        hours = self.field.delivered(multiple, rule)
        warming_hours = multiple * self.field_warming_mwh_per_m2 / self.field_design_mw_per_m2
        block_hours = np.maximum(hours.direct_hours + hours.stored_hours - warming_hours, 0)
        gross_mwh = block_mw * self.ambient_factor * block_hours  # eq. 17.3
        own_use_mwh = self._block.pump_mw_per_mw_heat * rating_mw * block_hours
        own_use_mwh += self._block.fixed_load_mw_per_mw * block_mw * _HOURS_A_YEAR
        sizes = {"field_m2": field_m2, "storage_mwh": hours.storage_hours * rating_mw, "block_mw": block_mw}
        built = share > 0
        figures = {"storage_hours": built * hours.storage_hours, "defocused_share": built * hours.lost_share}
        figures["stored_share"] = hours.stored_hours / (hours.direct_hours + hours.stored_hours)
        return sizes, gross_mwh - own_use_mwh - field_m2 * self.field_electric_mwh_per_m2, gross_mwh, figures

    def _pv(
        self, share: Floats, multiple: Floats | None, rule: StorageRule
    ) -> tuple[ArraysByName, Floats, Floats]:
        """Sizes, output, and the part of it that comes from the battery.

        With a `multiple`, PV is firmed as the field is: what exceeds its peak over that is stored.
        """
        peak_mw, nothing = share * self.power_mw, np.zeros_like(share)
        sizes = {"pv_mwp": peak_mw / self.pv_peak_mw_per_mwp, "battery_mwh": nothing, "battery_mw": nothing}
        battery = self.scenario.battery
        if multiple is None or battery is None:
            return sizes, peak_mw * self.pv.full_load_hours, nothing
        firm_mw, hours = peak_mw / multiple, self.pv.delivered(multiple, rule)
        sizes["battery_mw"] = peak_mw - firm_mw
        sizes["battery_mwh"] = np.maximum(
            firm_mw * hours.storage_hours / (battery.max_charge - battery.min_charge),
            sizes["battery_mw"] / (battery.max_c_rate or np.inf),
        )
        return sizes, firm_mw * (hours.direct_hours + hours.stored_hours), firm_mw * hours.stored_hours

    def _capital(
        self, sizes: ArraysByName, share: Floats, block_cost: Floats, economy_of_scale: bool
    ) -> Floats:
        """Eq. 27.3 and 27.4, with contingency and construction finance."""
        prices, finance = PriceList.of(self.scenario).sizes, self.scenario.finance
        priced = [(*prices[name], size) for name, size in sizes.items() if name in prices]
        equipment = block_cost + sum(
            spec.cost_of_adding(keys, 1.0) * size for spec, keys, size in priced if spec is not BLOCK_SIZE
        )
        land = self.scenario.land.cost_per_m2 * sum(
            spec.land_m2_per_unit(keys) * size for spec, keys, size in priced
        )
        # These costs already go with the share, so the exponent adds only the rest.
        base = np.where(economy_of_scale & (share > 0), share, 1.0)
        services = finance.epc * (equipment + land) * base ** (self.settings.service_exponent - 1)
        overnight = equipment * base ** (self.settings.component_exponent - 1) + land + services
        return np.asarray(overnight * economics.capex_factor(finance) / (1 + finance.epc))


def _repairs(unit: MirrorFailures | PanelFailures, full_load_hours: float) -> float:
    """The expected cost of one unit's failure in a year (eq. 29)."""
    return -unit.repair_cost * float(np.expm1(-unit.failures_per_year * full_load_hours / _HOURS_A_YEAR))


def _power_mw(scenario: Scenario, profiles: Profiles) -> float:
    given = scenario.screening.power_mw if scenario.screening else None
    peak = None if profiles.demand_mw is None else float(profiles.demand_mw.max())
    if power_mw := given or peak or largest_export_limit_mw(scenario, profiles):
        return power_mw
    raise InputError("screening.power_mw: is required where there is no demand and no export limit")
