"""The cost of firmness of a new plant and over its life, for PV with a battery and for the example `hybrid`.

python validation/life_curves.py [--coverage 0.7 0.8 0.9]
"""

import argparse

import sunfirm

THERMAL = ("solar_field", "thermal_storage", "heater", "power_block")
PLANTS = {"PV and battery": dict.fromkeys(["wind", *THERMAL]), "Hybrid": {}}
LIFE = {"stage_ends": [10, 20, 25]}


def cell(keys):
    result = sunfirm.design(sunfirm.load_scenario("hybrid", keys), gap=0.01)
    sizes = result.sizes
    return f"{result.lcoe_per_mwh:.0f} ({sizes.battery_mwh:,.0f} / {sizes.storage_mwh:,.0f})"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--coverage", type=float, nargs="+", default=[0.7, 0.8, 0.9])
    shares = parser.parse_args().coverage
    print(
        "| Coverage | "
        + " | ".join(f"{100 * share:g} %" for share in shares)
        + " |\n"
        + "|---" * (len(shares) + 1)
        + "|"
    )
    for name, keys in PLANTS.items():
        for words, life in (("new", None), ("for its life", LIFE)):
            cells = [cell(keys | {"goal.coverage": share, "life": life}) for share in shares]
            print(f"| {name}, {words} | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
