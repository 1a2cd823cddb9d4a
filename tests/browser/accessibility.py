"""Holds a page to WCAG 2.1 AA with axe-core, which the Python package carries."""

from axe_playwright_python.sync_playwright import Axe

from tests.browser.driving import settle

_OPTIONS = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"],
    "resultTypes": ["violations"],
}
# Colours change by degrees, and axe would judge one on its way.
_IN_SCHEME = """(scheme) =>
    getComputedStyle(document.querySelector('[data-testid=stApp]')).colorScheme === scheme
    && !document.getAnimations().some((a) => a.transitionProperty && a.playState === 'running')"""


def violations(page):
    """What axe finds on a settled page, in the dark theme and then in the light one."""
    found = []
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        page.wait_for_function(_IN_SCHEME, arg=scheme)
        settle(page)
        found += [f"{scheme}, {each}" for each in violations_now(page)]
    return found


def violations_now(page):
    return [
        f"{rule['id']}: {node['html'][:200]} {node['failureSummary']}"
        for rule in Axe().run(page, options=_OPTIONS).response["violations"]
        for node in rule["nodes"]
    ]
