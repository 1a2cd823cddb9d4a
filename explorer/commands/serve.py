"""`l1tucker2`: serve the app and open it in a browser."""

import argparse
import contextlib
import errno
import socket
import threading
import time
import tomllib
import webbrowser
from collections.abc import Iterator, Mapping
from importlib.resources import files
from typing import Any

_USUAL_PORTS = range(8501, 8601)
_EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, metavar="N", help="default: the first free port from 8501"
    )
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        metavar="H",
        help="default: 127.0.0.1, this computer only; 0.0.0.0 lets a class in",
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def run(args: argparse.Namespace) -> int:
    port = _free_port(args.host, args.port)
    from explorer.app import app

    options = tomllib.loads((files("explorer") / ".streamlit" / "config.toml").read_text("utf-8"))
    config = dict(_dotted(options)) | {
        "server.address": args.host,
        "server.port": port,
        # Streamlit's own greeting would ask an outside service for this computer's address.
        "logger.hideWelcomeMessage": True,
        "logger.level": "warning",
    }
    address = (_EVERY_ADDRESS.get(args.host, args.host), port)
    threading.Thread(target=_announce, args=(address, not args.no_browser), daemon=True).start()
    with contextlib.suppress(KeyboardInterrupt):
        app.run(config=config)
    return 0


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _dotted(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _free_port(host: str, wanted: int | None) -> int:
    if wanted is not None and not 0 < wanted < 65536:
        raise ValueError(f"--port must be from 1 to 65535, not {wanted}.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in _USUAL_PORTS if wanted is None else [wanted]:
        try:
            socket.create_server((host, port), family=family).close()
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise ValueError(
                    f"cannot listen on {host} port {port}: {error.strerror}. "
                    "Try another --host or --port."
                ) from error
        else:
            return port
    raise ValueError(f"port {port} is in use. Choose another with --port, or leave --port out.")


def _announce(address: tuple[str, int], open_browser: bool) -> None:
    """Print the app's URL, and open it, as soon as the server answers."""
    while True:
        with contextlib.suppress(OSError), socket.create_connection(address, timeout=1):
            break
        time.sleep(0.03)
    host, port = address
    url = f"http://{f'[{host}]' if ':' in host else host}:{port}"
    print(f"The L1-TUCKER2 Explorer is at {url} (Ctrl-C ends it).", flush=True)
    if open_browser:
        webbrowser.open(url)
