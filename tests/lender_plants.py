"""Small plants with the keys of the lender's case."""

import numpy as np
from short_plants import scenario_on, sunshine


def steady_plant(folder, finance, price, **wind):
    """10 MW in every hour, for 10 million."""
    keys = {"wind": {"size_mw": 10, "capex_per_kw": 1000} | wind, "goal": {"objective": "max_npv"}}
    return scenario_on(
        folder, {"wind_mw_per_mw": np.ones(24)}, finance=finance, market={"price": price}, **keys
    )


def random_financed_plant(folder, seed):
    """Each kind of loan, with a life, a backup, a tied penalty, an existing plant and carried losses."""
    random = np.random.default_rng([seed, 26])

    def sometimes(share=0.5, **keys):
        return keys if random.random() < share else {}

    loan = ({"share": 0.6}, {"dscr": 1.9}, {"dscr": 1.2, "max_share": 0.6})[seed % 3]
    tax = {
        "rate": 0.25,
        "depreciation": ("macrs_5", "straight_line_half_year")[seed % 2],
        "carry_losses": seed % 5 == 4,
    }
    finance = {
        "discount_rate": 0.06,
        "lifetime_years": 20,
        "inflation": random.uniform(0, 0.05),
        "tax": tax | sometimes(credit_share=0.1),
    }
    finance["loan"] = (
        loan
        | {"interest_rate": 0.06, "years": 14}
        | sometimes(fee=0.02, reserve_months=6, reserve_interest_rate=0.02)
    )
    finance |= sometimes(tariff_escalation=0.005) | sometimes(om_escalation=0.01, fuel_escalation=0.03)
    finance |= sometimes(grant=1e6, salvage_share=0.05, construction={"years": 2, "interest_rate": 0.07})
    floor = {"coverage": 0.6, "from_hour": 18, "to_hour": 22, "penalty_times_tariff": 1.5}
    plant = {
        "finance": finance,
        "land": {"cost_per_m2": 3},
        "goal": {"objective": "min_tariff" if seed % 4 > 1 else "max_npv", "floors": [floor]},
        "market": {"export_limit_mw": 15, "price": 15},
        "pv": {
            "size_mwp": {"max": 60} | sometimes(0.3, existing=4),
            "capex_per_kw": 900,
            "fixed_om_per_kw": 15,
            "land_m2_per_mwp": 2e4,
        },
        "battery": {
            "size_mwh": {"max": 200},
            "power_mw": {"max": 30},
            "capex_per_kwh": 200,
            "capex_per_kw": 80,
            "variable_om_per_mwh": 4,
        },
    }
    if seed % 4 > 1:
        finance |= sometimes(target_equity_irr=0.13)
    else:
        plant["market"]["demand_price"] = random.uniform(110, 160)
    plant |= sometimes(generator={"size_mw": 12, "capex_per_kw": 300, "efficiency": 0.4, "fuel_per_mwh": 30})
    if random.random() < 0.5:
        plant["life"] = {"stage_ends": [8, 15, 20]}
        plant["pv"] |= {"ageing_per_year": 0.01, "can_add": True}
        plant["battery"] |= {
            "ageing_per_year": 0.02,
            "lifetime_years": 15,
            "can_add": True,
            "price_change_per_year": -0.03,
        }
    else:
        finance["degradation_per_year"] = 0.01
    series = {
        "pv_mw_per_mwp": sunshine(np.arange(1, 24, 2), random.uniform(0.6, 1, 12)),
        "demand_mw": random.uniform(6, 12, 12),
    }
    return scenario_on(folder, series, 120, **plant)
