"""How soon the pictures follow their controls: python -m tests.benchmarks.redraw [CHECKOUT].

With the folder of another checkout, it times the drag of a plane in both, by turns.
"""

import os
import statistics
import subprocess
import sys

from tests.browser import driving

REPEATS = 11
CASES = {
    "The paper's example": "",
    "The icosahedron's mirrors": "planes=icosahedron",
    "16 random planes": "planes=random&n=16",
}
LINES = {
    "Four lines": "",
    "Four lines, and their sphere": "view=slice",
    "Catalan, n = 3: nine lines": "planes=catalan3",
}

# A change ends when the server's new cells are in the scene. The frame after that has painted them.
_TIME_ONE = """async ([label, value]) => {
    const input = document.querySelector(`.arrangement input[aria-label="${label}"]`);
    const plot = document.querySelector('.arrangement .plot');
    const corners = () => String(plot.data.find((trace) => trace.uid === 'cells').x);
    const before = corners();
    const start = performance.now();
    const redrawn = new Promise((resolve) => {
        const check = () => corners() === before ? plot.once('plotly_react', check) : resolve();
        check();
    });
    input.value = value;
    input.dispatchEvent(new Event('input'));
    if (input.type === 'text') input.dispatchEvent(new KeyboardEvent('keydown', { key: 'Enter' }));
    await redrawn;
    await new Promise(requestAnimationFrame);
    // Reading a pixel waits for the drawing to end, which the commands alone do not.
    const gl = plot.querySelector('canvas').getContext('webgl');
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    return performance.now() - start;
}"""


# The line is on the screen a frame after the move, and its regions a frame after the answer.
_TIME_LINE = """async ([clientX, clientY]) => {
    const course = document.querySelector('.course');
    const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const before = course.dataset.source;
    const answered = new Promise((done) => new MutationObserver((_, observer) => {
        if (course.dataset.source !== before) done(observer.disconnect());
    }).observe(course, { attributeFilter: ['data-source'] }));
    const start = performance.now();
    course.querySelector('.lines svg')
        .dispatchEvent(new PointerEvent('pointermove', { pointerId: 1, clientX, clientY }));
    await painted();
    const line = performance.now() - start;
    await answered;
    await painted();
    return [line, performance.now() - start];
}"""
MOVES = range(REPEATS + 2)
TILTS = [82 - 4 * move for move in MOVES]


def median(times):
    """Leave out the two moves that warm the page up."""
    return statistics.median(times[2:])


def summary(times):
    return f"{median(times):.0f} ms ({max(times[2:]):.0f})"


def time_one(page, label, value):
    taken = page.evaluate(_TIME_ONE, [label, value])
    page.wait_for_timeout(200)
    return taken


def timings(page, label, values):
    times = [time_one(page, label, value) for value in values]
    page.get_by_label(label).dispatch_event("change")
    driving.settle(page)
    return summary(times)


def time_lines(browser, url):
    print("| Arrangement | The line | Its regions, poset and χ |\n|---|---|---|")
    for name, query in LINES.items():
        page = driving.open_page(browser, f"{url}/arrangements?{query}")
        x, y = driving.centre(page.locator("[data-handle='0']"))
        page.mouse.move(x, y)
        page.mouse.down()
        times = []
        for move in MOVES:
            shift = 16 * (move + 1)
            times.append(page.evaluate(_TIME_LINE, [x + shift / 2, y - shift]))
            page.wait_for_timeout(200)
        print(f"| {name} | {' | '.join(map(summary, zip(*times, strict=True)))} |", flush=True)
        page.context.close()


def time_planes(browser, url):
    print("\n| Arrangement | Type a coordinate | Drag a plane | Pull apart |\n|---|---|---|---|")
    for name, query in CASES.items():
        page = driving.open_page(browser, f"{url}/hyperplanes?panel=planes&{query}")
        typed = timings(page, "Normal 1, y", [(move + 1) / 50 for move in MOVES])
        tilt = timings(page, "Tilt", TILTS)
        pull = timings(page, "Pull apart", [0.03 * (move + 1) for move in MOVES])
        print(f"| {name} | {typed} | {tilt} | {pull} |", flush=True)
        page.context.close()


def compare_planes(browser, url, checkout):
    print(f"| Drag a plane | Here | In {checkout} | Ratio |\n|---|---|---|---|")
    options = {"cwd": checkout, "env": os.environ | {"PYTHONPATH": checkout}}
    with driving.serving(stdout=subprocess.DEVNULL, **options) as (other, _):
        for name, query in CASES.items():
            path = f"/hyperplanes?panel=planes&{query}"
            pages = [driving.open_page(browser, server + path) for server in (url, other)]
            turns = [[time_one(page, "Tilt", tilt) for page in pages] for tilt in TILTS]
            here, there = zip(*turns, strict=True)
            ratio = median(here) / median(there)
            print(f"| {name} | {summary(here)} | {summary(there)} | {ratio:.2f} |", flush=True)
            for page in pages:
                page.context.close()


def main():
    with driving.serving(stdout=subprocess.DEVNULL) as (url, _), driving.chromium() as browser:
        if sys.argv[1:]:
            compare_planes(browser, url, sys.argv[1])
        else:
            time_lines(browser, url)
            time_planes(browser, url)


if __name__ == "__main__":
    main()
