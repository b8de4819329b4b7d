"""Designs two plants for `goal.confidence: 0.9`, and assesses them on draws that the design has not seen.

python validation/confidence.py "years/*.csv" [--other-weather "more/*.csv"] [--plant NAME] [-o FOLDER]

Give ten weather years of one sunny site. With `--other-weather`, the plants are assessed in those years.
"""

import argparse
from pathlib import Path

import sunfirm
from sunfirm.studies.sweeps.values import matching_files

STAGE_ENDS = [10, 20, 25]
ACCEPTED = (0.87, 0.97)
CONTRACT = {
    "demand": {"constant_mw": 100},
    "goal": {"coverage": 0.8, "confidence": 0.9},
    "life": {"stage_ends": STAGE_ENDS},
}
PLANTS = {
    "battery": {"pv": {}, "battery": {}},
    "hybrid": {
        "pv": {},
        "solar_field": {"collector": "sam_tower"},
        "thermal_storage": {},
        "heater": {},
        "power_block": {},
    },
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weather")
    parser.add_argument("--other-weather")
    parser.add_argument("--plant", choices=PLANTS, action="append")
    parser.add_argument("--draws", type=int, default=15)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("-o", "--output", type=Path, help="keeps the designs and the assessments")
    arguments = parser.parse_args()
    site = {"weather": list(matching_files("site.weather", arguments.weather, Path.cwd()))}
    stages = " | ".join(f"Year {end}" for end in STAGE_ENDS)
    print(f"| Plant | Margin | Its cost | In the design's check | {stages} |\n" + "|---" * 7 + "|")
    wrong = 0
    for name in arguments.plant or PLANTS:
        design = sunfirm.design(CONTRACT | PLANTS[name] | {"site": site}, jobs=arguments.jobs)
        if arguments.output:
            sunfirm.save_result(design, arguments.output / name)
        chances = sunfirm.assess(
            design,
            output=arguments.output and arguments.output / f"{name}-assessed",
            weather=arguments.other_weather,
            life_years=STAGE_ENDS,
            draws=arguments.draws,
            seed=1,
            jobs=arguments.jobs,
        ).chances["chance"]
        wrong += not ACCEPTED[0] <= chances.min() <= ACCEPTED[1]
        figures = design.figures
        cost = figures["margin_annual_cost"] / (design.annual_cost - figures["margin_annual_cost"])
        shares = [figures["margin_share"], cost, figures["confidence_share"], *chances]
        print(f"| {name} | " + " | ".join(f"{100 * share:.1f} %" for share in shares) + " |", flush=True)
    raise SystemExit(bool(wrong))


if __name__ == "__main__":
    main()
