"""The lender's case beside SAM's single owner, year by year.

python validation/financing.py FINANCE_CASES.json

Each case states a capital, an energy and the finance terms, with SAM's results.
The exit status is 1 if any figure differs by more than 0.1 % of its column's largest value.
"""

import argparse
import json
import sys
from pathlib import Path

import numpy as np

from sunfirm.model import economics
from sunfirm.model.financing import Project, finance_project
from sunfirm.model.pricing import break_even_tariff
from sunfirm.results.returns import lender_figures
from sunfirm.scenario.sections.finance import Finance

TOLERANCE = 1e-3


def finance_of(case):
    loan = dict(case.get("debt", {}))
    if loan:
        loan |= {"years": loan.pop("tenor"), "reserve_interest_rate": case.get("reserve_interest_rate", 0)}
    tax = {"rate": case["tax_rate"], "credit_share": case.get("tax_credit_share")}
    tax |= {
        "depreciation": case["depreciation"]["method"],
        "depreciation_years": case["depreciation"].get("years"),
    }
    same = ("inflation", "tariff_escalation", "grant", "salvage_share", "target_equity_irr", "construction")
    return Finance(
        discount_rate=case["real_discount_rate"],
        lifetime_years=case["years"],
        degradation_per_year=case["degradation"],
        om_escalation=case.get("om_real_escalation"),
        fuel_escalation=case.get("fuel", {}).get("real_escalation"),
        tax=tax,
        loan=loan or None,
        **{key: case.get(key) for key in same},
    )


def project_of(case, finance, tariff):
    years = np.arange(case["years"] + 1)
    mwh, running = case["energy_mwh"] * economics.output_shares(finance), 1.0 * (years > 0)
    om, fuel = case["fixed_om"] * running + case["variable_om_per_mwh"] * mwh, case.get("fuel", {})
    replacement = case.get("replacement", {"year": 0, "cost": 0, "paid": "reserve"})
    later = replacement["cost"] * 1.0 * (years == replacement["year"])
    if replacement["paid"] == "expense":  # it follows inflation alone, unlike O&M
        real_rise = 1 + (finance.om_escalation or 0) / (1 + finance.inflation)
        om, later = om + later / real_rise ** (years - 1), 0 * later
    return Project(
        capital=case["capital"],
        revenue=tariff * mwh,
        om=om,
        fuel=fuel.get("mwh", 0) * fuel.get("price_per_mwh", 0) * running,
        tariff_penalties=0 * running,
        later_purchases=later,
    )


def differences(case):
    inputs, headline = case["inputs"], case["headline"]
    finance = finance_of(inputs)

    def financed(tariff):
        return finance_project(finance, project_of(inputs, finance, tariff))

    def npv_at_target(tariff):
        return sum(
            economics.discounted(financed(tariff).equity_cash_flow.tolist(), finance.target_equity_irr)
        )

    tariff = inputs.get("tariff_per_mwh") or break_even_tariff(npv_at_target, near=50.0)[0]
    ours = vars(financed(tariff)) | lender_figures(finance, financed(tariff)) | {"tariff_per_mwh": tariff}
    theirs = case["yearly"] | headline | {"equity_npv": headline["npv"]}
    return {
        name: np.abs(ours[name] - np.array(values)).max() / np.abs(values).max()
        for name, values in theirs.items()
        if name in ours and values
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", type=Path)
    content = json.loads(parser.parse_args().cases.read_text(encoding="utf-8"))
    print("| Case | Figures and columns | Largest difference | In |\n|---|---|---|---|")
    largest = 0.0
    for case in content["cases"] if isinstance(content, dict) else content:
        found = differences(case)
        worst = max(found, key=found.get)
        largest = max(largest, found[worst])
        print(f"| `{case['name']}` | {len(found)} | {100 * found[worst]:.4f} % | `{worst}` |")
    return int(largest > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
