"""Take a picture of a report in Chromium, such as the one in the README.

python scripts/screenshot_report.py runs/corpus/report.html docs/images/report.png
"""

import argparse
import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

_BROWSERS = ("chromium", "chromium-browser", "google-chrome")


def main() -> None:
    parser = argparse.ArgumentParser(description="Take a picture of a report in Chromium.")
    parser.add_argument("report", type=Path, help="a report.html")
    parser.add_argument("picture", type=Path, help="the PNG file to write")
    parser.add_argument("--width", type=int, default=1200, help="of the window, in CSS pixels")
    parser.add_argument("--scale", type=float, default=1.5, help="picture pixels to a CSS pixel")
    parser.add_argument("--dark", action="store_true", help="use the dark colours")
    parser.add_argument(
        "--section",
        choices=["won", "cost", "why", "vectors", "repeat"],
        help="show this section alone, instead of the top of the page down to the first charts",
    )
    options = parser.parse_args()
    if not options.report.is_file():
        parser.error(f"{options.report} does not exist. Make it with `orthvec report CONFIG`.")
    chromium = next(filter(None, map(shutil.which, _BROWSERS)), None)
    if chromium is None:
        parser.error("Chromium is not on the PATH. Install it, for instance with apt.")
    photograph(chromium, options)


def photograph(chromium: str, options: argparse.Namespace) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        page = browser.new_page(
            viewport={"width": options.width, "height": 900},
            device_scale_factor=options.scale,
            color_scheme="dark" if options.dark else "light",
            offline=True,
        )
        page.goto(options.report.resolve().as_uri())
        last = f"#{options.section}" if options.section else "#won figure, #cost"
        box = page.locator(last).first.bounding_box()
        assert box is not None
        top = box["y"] - 12 if options.section else 0
        height = box["y"] + box["height"] + 12 - top
        page.screenshot(
            path=options.picture,
            full_page=True,
            clip={"x": 0, "y": top, "width": options.width, "height": height},
        )
        browser.close()


if __name__ == "__main__":
    main()
