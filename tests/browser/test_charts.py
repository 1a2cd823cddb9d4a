"""Charts, apart from any page."""

from explorer.static_files import STATIC_URL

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


def test_a_chart_can_be_removed_while_it_is_drawn(visit):
    bare_page = visit("/_stcore/health", wait=False)
    assert bare_page.evaluate(REMOVE_WHILE_DRAWING, f"/{STATIC_URL}chart.js") == []
