"""An exact optimum for short horizons, written step by step from docs/model.md with plain big-M rows.

It uses nothing of Sunfirm but the parsed scenario, and solves one MILP for each piece of the block's
price curve and map.
"""

import math
from itertools import pairwise

import highspy
import numpy as np
import pandas as pd

BIG = 2000.0


def exact_optimum(scenario, series, step_hours):
    """The least annual cost or the greatest NPV; None if the goal cannot be met."""
    block = scenario.power_block
    corners = [block.size_mw.existing + mw for mw, _ in block.capex_per_kw] + [
        line.up_to_mw or 0 for line in block.performance
    ]
    edges = sorted(
        {block.size_mw.min, block.size_mw.max}
        | {mw for mw in corners if block.size_mw.min < mw < block.size_mw.max}
    )
    pieces = [*pairwise(edges), *[None] * block.size_mw.optional]
    values = [value for piece in pieces if (value := _solve(scenario, series, step_hours, piece)) is not None]
    if not values:
        return None
    return -min(values) / _recovery_factor(scenario) if scenario.goal.objective == "max_npv" else min(values)


def _recovery_factor(scenario):
    rate = scenario.finance.discount_rate
    return rate / (1 - (1 + rate) ** -scenario.finance.lifetime_years)


def _share_of_life(scenario, before, end):
    years = range(before + 1, end + 1)
    return sum((1 + scenario.finance.discount_rate) ** -year for year in years) * _recovery_factor(scenario)


def _block_price(block, size_mw):
    points = [(0, 0), *block.capex_per_kw, (1e4, block.capex_per_kw[-1][1])]
    return 1000 * np.interp(size_mw, [mw for mw, _ in points], [mw * price for mw, price in points])


def _groups(floor, count, dt):
    """The steps begin at midnight on a month's last day, and a window begins and ends with a step."""
    groups = {}
    for t in range(count):
        hour = t * dt % 24
        if (hour - floor.from_hour) % 24 < (floor.to_hour - floor.from_hour - 1) % 24 + 1:
            label = {"step": t, "day": t * dt // 24, "month": t * dt >= 24}.get(floor.each)
            groups.setdefault(label, []).append(t)
    return groups.values()


def _stopped(scenario):
    """For each step, whether it lies in the power block's maintenance."""
    days = [
        day.strftime("%m-%d")
        for stop in scenario.power_block.maintenance
        for day in pd.date_range(f"2019-{stop.month}-{stop.day}", periods=stop.days)
    ]
    return [time[5:10] in days for time in pd.read_csv(scenario.site.profiles)["time"]]


def _solve(scenario, series, dt, piece):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 1e-7)
    solver.setOptionValue("mip_feasibility_tolerance", 1e-8)
    need, count = solver.addConstr, len(series["field_kw_per_m2"])
    steps, per_year = range(count), 8760 / count
    pv, wind, field, store = scenario.pv, scenario.wind, scenario.solar_field, scenario.thermal_storage
    heater, block, battery, market = scenario.heater, scenario.power_block, scenario.battery, scenario.market

    def variable(most=math.inf, least=0.0):
        return solver.addVariable(lb=least, ub=most)

    def flows(least=0.0):
        return [variable(least=least) for _ in steps]

    def profile(name):
        return [float(value) for value in series.get(name, np.zeros(count))]

    def steps_in(hours):
        return math.ceil(hours / dt - 1e-9)

    def either(one, other):
        choice = solver.addBinary()
        need(one <= BIG / 2 * choice)
        need(other <= BIG / 2 * (1 - choice))

    goal, generator, boiler, grid = scenario.goal, scenario.generator, scenario.boiler, scenario.grid_supply
    old_pv_mw, old_tank = pv.size_mwp.existing if pv else 0, store.size_mwh.existing
    old_area_k, old_block_mw = field.area_m2.existing / 1000, block.size_mw.existing
    pv_mw, wind_mw = (
        variable(pv.size_mwp.max if pv else 0, old_pv_mw),
        variable(wind.size_mw.max if wind else 0),
    )
    area_k, tank = variable(field.area_m2.max / 1000, old_area_k), variable(store.size_mwh.max, old_tank)
    generator_mw, boiler_mw = (variable(part.size_mw.max if part else 0) for part in (generator, boiler))
    gas = scenario.burner
    gas_mw = variable(gas.size_mw.max if gas else 0)
    peak_heat_mw = max(profile("heat_demand_mw"))
    heater_mw = variable(heater.size_mw.max if heater else 0)
    cells, inverter = (
        (variable(battery.size_mwh.max), variable(battery.power_mw.max))
        if battery
        else (variable(0), variable(0))
    )
    low, high = piece or (0.0, 0.0)
    size, rating = variable(high, low), variable(math.inf if piece else 0)
    lines, wet = [], block.wet_cooling if block.cooling == "wet" else None
    cooling_gain = wet.efficiency_ratio if wet else 1.0
    if piece:
        top = min(
            line.up_to_mw or math.inf for line in block.performance if (line.up_to_mw or math.inf) >= high
        )
        lines = [line for line in block.performance if (line.up_to_mw or math.inf) == top]
        need(size == (min(line.k1 + line.k2 for line in lines) * rating + lines[0].k3_mw) * cooling_gain)
    if field.loop_m2:
        need(area_k - old_area_k == field.loop_m2 / 1000 * solver.addIntegral())
    if wind and wind.turbine_mw:
        need(wind_mw == wind.turbine_mw * solver.addIntegral())
    if field.max_solar_multiple:
        need(area_k * field.design_kw_per_m2 <= field.max_solar_multiple * (rating + peak_heat_mw))
    if store.max_hours:
        need(tank <= store.max_hours * (rating + peak_heat_mw))

    # Money in thousands.
    land_k = area_k * field.land_m2_per_m2 + pv_mw * (pv.land_m2_per_mwp / 1000 if pv else 0)
    if scenario.land.limit_m2:
        need(land_k <= scenario.land.limit_m2 / 1000)
    old_land_k = old_area_k * field.land_m2_per_m2 + old_pv_mw * (pv.land_m2_per_mwp / 1000 if pv else 0)
    direct = (area_k - old_area_k) * field.capex_per_m2 + (tank - old_tank) * store.capex_per_kwh
    direct = (
        direct
        + (land_k - old_land_k) * scenario.land.cost_per_m2
        - old_pv_mw * (pv.capex_per_kw if pv else 0)
    )
    yearly = size * block.fixed_om_per_kw
    for part, part_mw in (
        (pv, pv_mw),
        (wind, wind_mw),
        (heater, heater_mw),
        (battery, inverter),
        (generator, generator_mw),
        (boiler, boiler_mw),
        (gas, gas_mw),
    ):
        if part:
            direct, yearly = direct + part_mw * part.capex_per_kw, yearly + part_mw * part.fixed_om_per_kw
    direct = direct + cells * (battery.capex_per_kwh if battery else 0)
    if piece:
        slope = (_block_price(block, high - old_block_mw) - _block_price(block, low - old_block_mw)) / (
            high - low
        )
        direct = direct + (size - low) * (slope / 1000) + _block_price(block, low - old_block_mw) / 1000
    capex = direct * ((1 + scenario.finance.contingency) * (1 + scenario.finance.epc))
    if scenario.goal.budget:
        need(capex <= scenario.goal.budget / 1000)

    def run_stage(pv_mw, wind_mw, area_k, cells, inverter):
        """Returns the yearly running costs, less the revenue."""
        yearly, fired, from_fuel = 0, flows(), []
        kept, idle_loss = 1 - store.loss_per_hour, 0 * tank
        if store.model == "two_tank":  # 305 K and 45 K above the reference, for 260 K of usable heat
            hot, cold = store.salt.hot_loss, store.salt.cold_loss
            kept *= 1 - (hot.kw_per_mwh_held * 305 - cold.kw_per_mwh_held * 45) / 260e3
            per_size = hot.kw_per_mwh_full * 305 + (cold.kw_per_mwh_full + cold.kw_per_mwh_held) * 45 * 1.05
            idle_loss = tank * (per_size / 260e3) + (hot.constant_kw + cold.constant_kw) / 1000 * bool(piece)

        on = [solver.addIntegral(ub=1 if piece and not stopped else 0) for stopped in _stopped(scenario)]
        online, rated, heat, output, started = flows(), flows(), flows(), flows(-BIG), flows()
        level, stored, drawn, direct_heat, heating, trace = (flows() for _ in range(6))
        charge, discharge, held, export, covered, bought, wind_used = (flows() for _ in range(7))
        heat_out, wasted, offered, own_use = flows(), [], [], []
        for t in steps:
            for product, factor in ((online[t], size), (rated[t], rating)):
                need(product <= BIG / 5 * on[t])
                need(product <= factor)
                need(product >= factor - BIG / 5 * (1 - on[t]))
            need(heat[t] <= rated[t])
            need(heat[t] >= block.min_load * rated[t])
            need(fired[t] <= gas_mw)
            need(fired[t] <= heat[t])
            need(heat[t] + heat_out[t] == direct_heat[t] + drawn[t] + fired[t])
            correction = block.ambient_correction
            factor = (
                float(np.polyval(correction.coefficients[::-1], series["temp_air_c"][t]))
                if correction
                else 1.0
            )
            if wet:
                factor = cooling_gain * float(
                    np.polyval(wet.coefficients[::-1], series["temp_wet_bulb_c"][t])
                )
            factor *= block.availability
            from_fuel.append(
                fired[t] * (min((k.k1 + k.k2 for k in lines), default=0) * max(factor, cooling_gain))
            )
            for k in lines:
                curve = (k.k1 * heat[t] + k.k2 * rated[t] + k.k3_mw * on[t]) * factor
                need(output[t] == curve if len(lines) == 1 else output[t] <= curve)
            if len(lines) > 1:  # between the concave curve and its chord
                least, most = (min(k.k1 * load + k.k2 for k in lines) for load in (block.min_load, 1))
                above_min = (heat[t] - block.min_load * rated[t]) * (1 / (1 - block.min_load))
                need(output[t] >= (least * rated[t] + (most - least) * above_min) * factor)
            if not lines:
                need(output[t] == 0)
            need(started[t] >= online[t] - online[t - 1])
            start_cost, quicker = started[t] * block.start_cost_per_mw, block.start_cost_per_mw
            for slow in block.slow_starts:
                extra = variable()
                need(
                    extra
                    >= online[t] - sum(online[t - back] for back in range(1, steps_in(slow.after_hours) + 1))
                )
                start_cost, quicker = start_cost + extra * (slow.cost_per_mw - quicker), slow.cost_per_mw
            for ahead in range(1, steps_in(block.min_up_hours)):
                need(on[t] - on[t - 1] <= on[(t + ahead) % count])
            for ahead in range(1, steps_in(block.min_down_hours)):
                need(on[t - 1] - on[t] <= 1 - on[(t + ahead) % count])
            if block.ramp_per_hour:
                ramp = block.ramp_per_hour * dt
                for now, other in ((t, t - 1), (t - 1, t)):
                    need(heat[now] - heat[other] <= ramp * rating + BIG * (1 - on[other]))
                    need(heat[now] <= max(ramp, block.min_load) * rating + BIG * on[other])

            need(stored[t] + direct_heat[t] <= area_k * profile("field_kw_per_m2")[t])
            need(heating[t] <= heater_mw)
            standing = idle_loss + area_k * profile("field_warming_kw_per_m2")[t]
            standing = standing + (size - online[t]) * block.warm_keeping_mw_per_mw
            need(trace[t] <= standing)
            gain = (
                stored[t] * store.charge_efficiency
                + heating[t] * (heater.efficiency if heater else 0)
                + trace[t]
            )
            gain = gain - drawn[t] * (1 / store.discharge_efficiency) - standing
            need(level[t] == level[t - 1] * kept**dt + gain * dt - started[t] * block.start_heat_mwh_per_mw)
            need(level[t] <= tank)

            need(charge[t] <= inverter)
            need(discharge[t] <= inverter)
            wear = 0.0
            if battery:
                net = charge[t] * battery.charge_efficiency - discharge[t] * (
                    1 / battery.discharge_efficiency
                )
                need(held[t] == held[t - 1] + net * dt)
                need(held[t] <= cells * battery.max_charge)
                need(held[t] >= cells * battery.min_charge)
                wear = battery.variable_om_per_mwh + 1000 * battery.capex_per_kwh / (
                    battery.cycle_life or math.inf
                )

            parasitic = (
                area_k * profile("field_electric_kw_per_m2")[t]
                + heat[t] * block.pump_mw_per_mw_heat
                + trace[t]
            )
            parasitic = parasitic + size * block.fixed_load_mw_per_mw
            own_use.append(parasitic)
            need(bought[t] <= parasitic + market.import_limit_mw)
            need(bought[t] <= parasitic + heating[t] + charge[t])
            need(wind_used[t] <= wind_mw * profile("wind_mw_per_mw")[t])
            supply = pv_mw * profile("pv_mw_per_mwp")[t] + wind_used[t] + output[t] + discharge[t] + bought[t]
            need(export[t] + heating[t] + charge[t] + parasitic <= supply)
            offered.append(pv_mw * profile("pv_mw_per_mwp")[t] + wind_mw * profile("wind_mw_per_mw")[t])
            wasted.append(
                offered[t]
                + output[t]
                + discharge[t]
                + bought[t]
                - export[t]
                - heating[t]
                - charge[t]
                - parasitic
            )
            limit = series["limit_mw"][t] if "limit_mw" in series else market.export_limit_mw
            need(export[t] <= float(profile("demand_mw")[t] if limit is None else limit))
            if (
                generator
                or grid
                or market.import_limit_mw
                or (scenario.demand and scenario.demand.unserved_per_mwh)
            ):
                either(bought[t], export[t])
            if battery and (goal.max_curtailment is not None or market.import_limit_mw):
                either(charge[t], discharge[t])
            need(covered[t] <= export[t])
            need(covered[t] <= profile("demand_mw")[t])
            price = profile("price")[t]
            hourly = output[t] * block.variable_om_per_mwh + discharge[t] * wear + start_cost * (1 / dt)
            hourly = hourly + wind_used[t] * (wind.variable_om_per_mwh if wind else 0)
            hourly = hourly + fired[t] * (
                gas.fuel_per_mwh / gas.efficiency + gas.variable_om_per_mwh if gas else 0
            )
            paid, on_served = price if market.demand_price is None else market.demand_price, 0
            if generator or grid:
                paid, on_served = 0, market.demand_price or 0
            stated = profile("grid_price")[t] if grid and not market.import_price else market.import_price
            least = paid if profile("demand_mw")[t] and not market.import_limit_mw else price
            hourly = hourly + bought[t] * (0 if market.off_grid else max(stated, price, least))
            if goal.objective == "max_npv":
                hourly = hourly - export[t] * price - covered[t] * (paid - price)

            need(heat_out[t] <= profile("heat_demand_mw")[t])
            electric_rest = profile("demand_mw")[t] - covered[t] + bought[t] * float(market.off_grid)
            for demand, rest, burner, burner_mw, supply in (
                (scenario.demand, electric_rest, generator, generator_mw, grid),
                (scenario.heat_demand, profile("heat_demand_mw")[t] - heat_out[t], boiler, boiler_mw, None),
            ):
                if demand and (burner or supply or demand.unserved_per_mwh):
                    burnt, taken = variable(), variable(supply.limit_mw if supply else 0)
                    unserved = variable(math.inf if demand.unserved_per_mwh else 0)
                    need(burnt <= burner_mw)
                    need(burnt + taken + unserved == rest)
                    if demand is scenario.demand and goal.objective == "max_npv":
                        hourly = hourly - (profile("demand_mw")[t] - unserved) * on_served
                    hourly = (
                        hourly + taken * profile("grid_price")[t] + unserved * (demand.unserved_per_mwh or 0)
                    )
                    if burner:
                        hourly = hourly + burnt * (
                            burner.fuel_per_mwh / burner.efficiency + burner.variable_om_per_mwh
                        )
            yearly = yearly + hourly * (per_year / 1000)
        if gas and gas.max_share is not None:
            need(sum(fired) <= gas.max_share * sum(heat))
        if scenario.goal.coverage is not None:
            need(
                sum(covered) - sum(bought) - sum(from_fuel)
                >= scenario.goal.coverage * sum(profile("demand_mw"))
            )
        if goal.heat_coverage is not None:
            is_net = not scenario.demand or (heater and market.import_limit_mw)
            net_heat = sum(heat_out) - (sum(bought) if is_net else 0) - (sum(from_fuel) if heater else 0)
            need(net_heat >= goal.heat_coverage * sum(profile("heat_demand_mw")))
        if goal.max_curtailment is not None:
            need(sum(wasted) <= goal.max_curtailment * sum(offered))
        for floor in goal.floors:
            groups = [
                group for group in _groups(floor, count, dt) if sum(profile("demand_mw")[t] for t in group)
            ]
            carried, ratio = (
                flows(),
                1 / (battery.charge_efficiency * battery.discharge_efficiency) if battery else 1,
            )
            for t in set(steps).difference(*groups) if heater or battery else ():
                kept = carried[t - 1] + bought[t] + from_fuel[t] - own_use[t]
                need(carried[t] >= kept - export[t] * ratio)
                need(carried[t] >= kept - discharge[t] * ratio - output[t])
            for group in groups:
                asked = floor.coverage * sum(profile("demand_mw")[t] for t in group)
                short = variable(0 if floor.penalty_per_mwh is None else math.inf)
                need(
                    sum(covered[t] - bought[t] - from_fuel[t] - carried[t - 1] for t in group) + short
                    >= asked
                )
                yearly = yearly + short * ((floor.penalty_per_mwh or 0) * per_year / 1000)

        return yearly

    # The life: each stage is run in its last year, with what is left of each purchase.
    rate, years = scenario.finance.discount_rate, scenario.finance.lifetime_years
    ends = scenario.life.stage_ends if scenario.life else [years]
    later_capex, aged = 0, []
    for part, first, most, price, fixed_om, ages in (
        (pv, pv_mw, "size_mwp", "capex_per_kw", "fixed_om_per_kw", True),
        (wind, wind_mw, "size_mw", "capex_per_kw", "fixed_om_per_kw", True),
        (field, area_k, None, None, None, True),
        (battery, cells, "size_mwh", "capex_per_kwh", "fixed_om_per_kwh", True),
        (battery, inverter, "power_mw", "capex_per_kw", "fixed_om_per_kw", False),
    ):
        if not (part and scenario.life):
            aged.append([(first, first)] * len(ends))
            continue
        purchases = {0: first} | {year: variable() for year in ends[:-1] if part.can_add}
        for year in list(purchases)[1:]:
            worth = ((1 + part.price_change_per_year) / (1 + rate)) ** year
            later_capex = later_capex + purchases[year] * (getattr(part, price) * worth)
        aged.append([])
        for before, end in pairwise([0, *ends]):
            alive = {
                end - year: mw
                for year, mw in purchases.items()
                if 0 < end - year <= (part.lifetime_years or 99)
            }
            standing = sum(alive.values(), 0 * first)
            aged[-1].append(
                (
                    standing,
                    sum(
                        (mw * (1 - part.ageing_per_year * ages) ** (age - 1) for age, mw in alive.items()),
                        0 * first,
                    ),
                )
            )
            if most:
                need(standing <= getattr(part, most).max)
                yearly = yearly + (standing - first) * (
                    getattr(part, fixed_om) * _share_of_life(scenario, before, end)
                )
    for (before, end), *sizes in zip(pairwise([0, *ends]), *aged, strict=True):
        if battery and battery.max_c_rate:
            need(sizes[4][0] <= battery.max_c_rate * sizes[3][0])
        yearly = yearly + run_stage(*(working for _, working in sizes)) * _share_of_life(
            scenario, before, end
        )
    capex = capex + later_capex * ((1 + scenario.finance.contingency) * (1 + scenario.finance.epc))

    solver.minimize(capex * _recovery_factor(scenario) + yearly)
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return 1000 * solver.getInfo().objective_function_value
