"""Designs the built-in examples, and prints each one's plant, answer and gap.

python validation/examples.py [NAME ...] [-o FOLDER]

With a folder, each example's result and report are saved in FOLDER/NAME.
"""

import argparse
from pathlib import Path

import sunfirm
from sunfirm.report import answer
from sunfirm.report.formatting import percent

NAMES = (
    *("round-the-clock", "evening-peak", "data-centre", "off-grid-mine", "trough-retrofit"),
    *("shared-connection", "process-heat", "pilotti", "pilotti-field", "zhai-life", "hybrid"),
)
LEFT_OUT = ("Land", "Annual cost", "Capital", "Shortfall", "Heat shortfall")


def listed(facts):
    return "; ".join(
        f"{fact.label} {fact.value} {fact.unit}".strip()
        for fact in facts
        if fact.label not in LEFT_OUT and fact.value != "not built"
    )


def answer_row(name, result):
    figures = listed([*answer.headline_facts(result), *answer.brief_facts(result)])
    missed = [term.key for term in result.terms if not term.met]
    terms = f"missed: {', '.join(missed)}" if missed else "all met" if result.terms else "none"
    return (
        f"| `{name}` | {listed(answer.size_facts(result))} | {figures} | {terms} | {percent(result.gap, 2)} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=NAMES)
    parser.add_argument("-o", "--output", type=Path)
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    print("| Example | Plant | Answer | Terms | Gap |\n|---|---|---|---|---|")
    for name in arguments.names:
        result = sunfirm.design(name, jobs=arguments.jobs)
        if arguments.output:
            sunfirm.save_result(result, arguments.output / name)
        print(answer_row(name, result), flush=True)


if __name__ == "__main__":
    main()
