"""How pictures come and go, apart from any page."""

import pytest

from explorer.ui.static_files import STATIC_URL

# Plotly draws in a chain of promises. This removes a chart at each link of that chain in turn.
REMOVE_WHILE_DRAWING = """async (url) => {
    const { default: Chart } = await import(url);
    const data = (y) => ({ figure: { data: [{ y }], layout: { height: 200 } } });
    const faults = [];
    for (let links = 0; links < 12; links++) {
        const element = document.createElement('div');
        document.body.prepend(element);
        const chart = new Chart(element, () => {});
        await chart.update(data([1, 2]));
        const drawn = chart.update(data([1e4, 3e4])).catch((error) => faults.push(error.message));
        for (let link = 0; link < links; link++) await null;
        chart.destroy();
        await drawn;
        await new Promise(setTimeout);
        if (chart.plot.data) faults.push('not freed');
        element.remove();
    }
    return faults;
}"""

OVERTAKE_THEN_REMOVE = """async (url) => {
    const { default: mount } = await import(url);
    const source = `export default class {
        constructor() { events.push('made') }
        update(data) { events.push(data) }
        destroy() { events.push('destroyed') }
    }`;
    const view = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
    await import(view);
    window.events = [];
    const parentElement = document.body.appendChild(document.createElement('div'));
    const show = (json) => mount({ parentElement, data: { url: view, json } });
    const until = async (event) => {
        while (!events.includes(event)) await new Promise(setTimeout);
    };
    const first = show('1');
    await until(1);
    show('2')();
    const last = show('3');
    await until(3);
    parentElement.remove();
    first();
    last();
    await until('destroyed');
    return events;
}"""


@pytest.fixture
def bare_page(visit):
    return visit("/_stcore/health", wait=False)


def test_a_picture_outlives_an_update_that_is_overtaken(bare_page):
    events = bare_page.evaluate(OVERTAKE_THEN_REMOVE, f"/{STATIC_URL}mount.js")
    assert events == ["made", 1, 3, "destroyed"]


def test_a_chart_can_be_removed_while_it_is_drawn(bare_page):
    assert bare_page.evaluate(REMOVE_WHILE_DRAWING, f"/{STATIC_URL}chart.js") == []
