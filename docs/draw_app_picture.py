"""Make the picture of the app: an example's design, with the next steps beside it.

python docs/draw_app_picture.py docs/app.png
"""

import io
import os
import shutil
import subprocess
import sys
import tempfile

from PIL import Image
from playwright.sync_api import sync_playwright

WAIT_MS = 1_800_000


def screenshot(address):
    chromium = os.environ.get("SUNFIRM_CHROMIUM") or shutil.which("chromium")
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-lcd-text"]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        page = browser.new_page(viewport={"width": 1280, "height": 860})
        page.set_default_timeout(WAIT_MS)
        page.goto(address)
        page.locator('[id="example:example"]').click()
        page.get_by_role("button", name="Design the plant").click()
        page.frame_locator("iframe").locator("body[data-drawn]").wait_for()
        page.mouse.move(0, 0)
        return page.screenshot()


def main(picture):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "sunfirm", "app", folder, "--port", "0", "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                content = screenshot(server.stdout.readline().split()[-1])
            finally:
                server.terminate()
    Image.open(io.BytesIO(content)).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(
        picture, optimize=True
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
