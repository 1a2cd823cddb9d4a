"""The course site against the app, on a cold cache: python -m tests.benchmarks.publishing"""

import tempfile
from pathlib import Path
from statistics import median

from tests.browser import driving
from tests.browser.static_site import published, settle
from tests.browser.test_site import LOADED_BYTES

ROUNDS = 7
DRAWN = "() => document.querySelector('[data-drawn] .arrangement') && performance.now() / 1000"


def seconds_to_draw(browser, url):
    page = driving.open_page(browser, url, wait=False)
    seconds = page.wait_for_function(DRAWN).json_value()
    page.context.close()
    return seconds


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        published(Path(folder)) as site,
        driving.serving() as (app, _),
        driving.chromium() as browser,
    ):
        page = driving.open_page(browser, f"{site}learn/", wait=False)
        settle(page)
        page.evaluate("document.fonts.ready")
        print(f"The lesson's first step loads {page.evaluate(LOADED_BYTES) / 1000:.0f} KB.")
        # The app's server gets time to warm up. Each visitor's cache starts empty.
        driving.open_page(browser, f"{app}/hyperplanes").context.close()
        page.wait_for_timeout(8000)
        urls = f"{app}/hyperplanes", f"{site}hyperplanes/"
        rounds = [[seconds_to_draw(browser, url) for url in urls] for _ in range(ROUNDS)]
    slow, quick = map(median, zip(*rounds, strict=True))
    print(f"The 3D picture: app {slow:.2f} s, site {quick:.2f} s, ratio {slow / quick:.2f}.")


if __name__ == "__main__":
    main()
