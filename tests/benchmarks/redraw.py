"""How soon the Hyperplanes picture follows its controls: python -m tests.benchmarks.redraw."""

import statistics
import subprocess

from tests.browser import driving

REPEATS = 11
CASES = {
    "The paper's example": "",
    "The icosahedron's mirrors": "planes=icosahedron",
    "16 random planes": "planes=random&n=16",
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


def timings(page, label, values):
    """Return the median and the slowest time, after two moves that warm the page up."""
    times = []
    for value in values:
        times.append(page.evaluate(_TIME_ONE, [label, value]))
        page.wait_for_timeout(200)
    page.get_by_label(label).dispatch_event("change")
    driving.settle(page)
    return f"{statistics.median(times[2:]):.0f} ms ({max(times[2:]):.0f})"


def main():
    print("| Arrangement | Type a coordinate | Drag a plane | Pull apart |")
    print("|---|---|---|---|")
    moves = range(REPEATS + 2)
    with driving.serving(stdout=subprocess.DEVNULL) as (url, _), driving.chromium() as browser:
        for name, query in CASES.items():
            page = driving.open_page(browser, f"{url}/hyperplanes?panel=planes&{query}")
            typed = timings(page, "Normal 1, y", [(move + 1) / 50 for move in moves])
            tilt = timings(page, "Tilt", [82 - 4 * move for move in moves])
            pull = timings(page, "Pull apart", [0.03 * (move + 1) for move in moves])
            print(f"| {name} | {typed} | {tilt} | {pull} |", flush=True)
            page.context.close()


if __name__ == "__main__":
    main()
