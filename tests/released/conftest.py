from tests.explorer.conftest import scan_packages_once

__all__ = ["scan_packages_once"]
