from functools import cache

import pytest
from streamlit.components.v2 import manifest_scanner

from explorer.pages.denoise.model import plan, samples


@pytest.fixture(scope="session", autouse=True)
def scan_packages_once():
    """Each AppTest reads every installed package's metadata, which takes longer than most pages."""
    with pytest.MonkeyPatch.context() as patch:
        scan = cache(manifest_scanner.scan_component_manifests)
        patch.setattr(manifest_scanner, "scan_component_manifests", scan)
        yield


@pytest.fixture
def small_trials(monkeypatch):
    """Denoise's trials end at once on any machine, and are not shelved for other tests."""
    monkeypatch.setattr(samples, "TRIAL_ENTRIES", 12_000)
    monkeypatch.setattr(plan, "_SHELF_LENGTH", 0)
