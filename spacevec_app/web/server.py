"""Runs the application under waitress, a production server that also works on Windows."""

import logging
import sys
import threading
import time

from dash import Dash
from threadpoolctl import threadpool_limits
from waitress.server import create_server

from spacevec_app.runtime.settings import HOST, PORT
from spacevec_app.uploads import routes as uploads
from spacevec_app.uploads.store import UploadStore
from spacevec_core import SpacevecError

_SWEEP_EVERY_S = 600
_THREADS = 12  # Enough that a few long reads leave most of them to the sliders.
_CONNECTIONS = 500  # A browser keeps about six open.


def _sweep(store: UploadStore) -> None:
    """Delete expired uploads even while nobody uses the server."""
    while True:
        store.sweep()
        time.sleep(_SWEEP_EVERY_S)


def serve(app: Dash, host: str = HOST, port: int = PORT) -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    store = app.server.extensions[uploads.EXTENSION]
    settings = store.settings
    try:
        server = create_server(
            app.server,
            host=host,
            port=port,
            threads=_THREADS,
            connection_limit=_CONNECTIONS,
            max_request_body_size=uploads.largest_body(settings.limits),
            recv_bytes=1 << 18,
            ident="spacevec",
        )
    except (OSError, ValueError, OverflowError) as error:
        raise SpacevecError(f"Cannot listen on {host}:{port} ({error}). Choose another --host or --port.") from error
    shown = f"[{host}]" if ":" in host else host
    print(f"Spacevec is at http://{shown}:{getattr(server, 'effective_port', port)}{settings.url_prefix}", flush=True)
    threading.Thread(target=_sweep, args=(store,), daemon=True).start()
    # NumPy hands the interpreter over at every call, and would wait 5 ms each time behind a long request.
    sys.setswitchinterval(0.0005)
    # Requests already run side by side; BLAS threads on top of them would only spin.
    with threadpool_limits(1, "blas"):
        server.run()
