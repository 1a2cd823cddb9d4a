"""Times the app in Chromium, and under a class: python -m tests.benchmarks.browsing"""

import re
import subprocess
import time
from pathlib import Path

import numpy as np

from explorer.ui.pages import PAGES
from tests.browser import classroom, driving

_WATCH = """(isDone) => new Promise((resolve) => {
    const done = eval(isDone), began = performance.now();
    // Two frames later, what was drawn is on the screen.
    const end = () => requestAnimationFrame(() => resolve((performance.now() - began) / 1000));
    const check = () => requestAnimationFrame(done() ? end : check);
    window.act();
    check();
})"""


def timed(page, target, is_done):
    """Click `target`, and return the seconds until the JavaScript function `is_done` is true."""
    target.evaluate("(element) => { window.act = () => element.click(); }")
    seconds = page.evaluate(_WATCH, f"({is_done})")
    driving.settle(page)
    return seconds


def change_page(page, name):
    page.evaluate("document.querySelectorAll('[data-drawn]').forEach((e) => e.dataset.old = 1)")
    link = page.get_by_test_id("stTopNavLink").filter(has_text=PAGES[name].title).first
    return timed(page, link, "() => document.querySelector('[data-drawn]:not([data-old])')")


def draw_again(page):
    read = "document.querySelector('.frames').dataset.drawn"
    button = page.get_by_role("button", name="Draw again")
    return timed(page, button, f"() => {read} != {page.evaluate(read)}")


def one_start(browser):
    began = time.perf_counter()
    with driving.serving(stdout=subprocess.DEVNULL) as (url, _):
        page = driving.open_page(browser, url, wait=False)
        page.wait_for_function("document.querySelector('.frames[data-drawn]')")
        times = {"From the command to the first picture": time.perf_counter() - began}
        driving.settle(page)
        times["A setting on Compare"] = np.median([draw_again(page) for _ in range(5)])
        page.wait_for_timeout(3000)
        for visit in ("first visit", "return"):
            for name in [*list(PAGES)[1:], "compare"]:
                if (visit, name) != ("first visit", "compare"):
                    times[f"To {PAGES[name].title}, {visit}"] = change_page(page, name)
                else:
                    change_page(page, name)
        page.context.close()
    return times


def peak_megabytes(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+) kB", status)[1]) * 1024 / 1e6


def with_a_class(upload_side):
    with driving.serving(stdout=subprocess.DEVNULL) as (url, server):
        with classroom.a_class(url, size=10, searchers=0):
            pass
        time.sleep(45)
        before = classroom.megabytes(server)
        with classroom.a_class(url, upload_side=upload_side) as visitors:
            during = classroom.megabytes(server)
            peak = peak_megabytes(server)
            rush = [wait for visitor in visitors[5:] for wait in visitor.waits]
            for seed, visitor in enumerate(visitors[5:]):
                visitor.open("compare", f"seed={100 + seed}")
            calm = [visitor.waits[-1] for visitor in visitors[5:]]
            errors = sum(len(visitor.errors) for visitor in visitors)
        time.sleep(45)
        after = classroom.megabytes(server)
    print(
        f"\nThirty visitors, five searching, uploads of side {upload_side}: {errors} errors. "
        f"Memory {before:.0f} MB before, {during:.0f} MB during, {peak:.0f} MB at the peak and "
        f"{after:.0f} MB 45 s after. A page takes a median of "
        f"{np.median(calm):.2f} s, or {np.median(rush):.1f} s when 25 ask in the same instant."
    )


if __name__ == "__main__":
    with driving.chromium() as launched:
        runs = [one_start(launched) for _ in range(5)]
    print("| Step | Median of five starts |\n|---|---|")
    for step in runs[0]:
        print(f"| {step} | {np.median([run[step] for run in runs]):.2f} s |", flush=True)
    for side in (0, 448):
        with_a_class(side)
