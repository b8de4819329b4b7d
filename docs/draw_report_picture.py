"""Make the README's picture from a result folder: the answer and a week.

python docs/draw_report_picture.py RESULT_FOLDER docs/report.png
"""

import os
import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

KEEP_THE_GIST = """() => {
    for (const section of document.querySelectorAll("section")) {
        const title = section.querySelector("h2").textContent;
        section.hidden = !["The answer", "Day by day"].includes(title);
    }
    for (const figure of document.querySelectorAll("figure:has(.controls) ~ figure")) figure.hidden = true;
    document.getElementById("print").hidden = true;
    document.body.style.paddingBottom = "16px";
}"""


def main(folder, picture):
    chromium = os.environ.get("SUNFIRM_CHROMIUM") or shutil.which("chromium")
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-lcd-text"]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        page = browser.new_page(viewport={"width": 1160, "height": 900}, offline=True)
        page.goto((Path(folder) / "report.html").resolve().as_uri())
        page.wait_for_selector("body[data-drawn]")
        page.evaluate(KEEP_THE_GIST)
        page.screenshot(path=picture, full_page=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
