"""Serves the app's JavaScript, and the plotly.js that the plotly wheel carries."""

import hashlib
from importlib.resources import files
from pathlib import Path

from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.routing import Route

# All are served from one folder, so that a page's module can import a shared one as "./dom.js".
SOURCES = sorted(Path(__file__).parents[1].glob("**/static/*.*"))

_FILES = {path.name: path for path in SOURCES}
_FILES["plotly.min.js"] = Path(str(files("plotly") / "package_data" / "plotly.min.js"))
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}

# Browsers may keep the files for good, because any change to them changes their address.
_VERSION = hashlib.sha256(
    repr([(path.stat().st_size, path.stat().st_mtime_ns) for path in _FILES.values()]).encode()
).hexdigest()[:10]

# Relative to the page, so that it holds under a base path or behind a proxy.
STATIC_URL = f"static/explorer/{_VERSION}/"


def static_path(name: str) -> Path:
    """Return the file that is served under `name`."""
    return _FILES[name]


async def _serve(request: Request) -> Response:
    path = _FILES.get(request.path_params["name"])
    if path is None:
        return PlainTextResponse("Not found", status_code=404)
    headers = {"Cache-Control": "public, max-age=31536000, immutable"}
    return FileResponse(path, headers=headers, media_type=_TYPES.get(path.suffix))


def static_route() -> Route:
    """Return the route. It takes any prefix: Streamlit adds no base path to custom routes."""
    return Route("/{base:path}static/explorer/{version}/{name}", _serve)
