"""Runs the application under waitress, a production server that also works on Windows."""

import gc
import logging
import socket
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from typing import Any

from dash import Dash
from flask import Flask
from threadpoolctl import threadpool_limits
from waitress.server import create_server

from spacevec_app.runtime.settings import HOST, PORT, Settings
from spacevec_app.runtime.stopping import stop_on_sigterm
from spacevec_app.runtime.workers import kill_all
from spacevec_app.uploads import routes as uploads
from spacevec_app.uploads.store import UploadStore
from spacevec_app.web import scene_workers, socket_loop
from spacevec_app.web.connections import connection_limit
from spacevec_app.web.factory import create_app
from spacevec_app.web.request_size import guarded_channel
from spacevec_core import SpacevecError

_SWEEP_EVERY_S = 600
_LAST_PORT = 65_535
_THREADS = 12  # Enough that a few long reads leave most of them to the sliders.


def _sweep(store: UploadStore) -> None:
    """Delete expired uploads even while nobody uses the server."""
    while True:
        store.sweep()
        time.sleep(_SWEEP_EVERY_S)


def _listen(host: str, port: int) -> list[socket.socket]:
    """waitress would bind with SO_REUSEADDR, which on Windows takes a port that another server is using."""
    if not 0 <= port <= _LAST_PORT:
        raise SpacevecError(f"Cannot listen on {host}:{port}: a port is from 0 to {_LAST_PORT}. Choose another --port.")
    try:
        found = socket.getaddrinfo(
            None if host == "*" else host, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE
        )
        places = dict.fromkeys((family, address) for family, *_, address in found)
        return [socket.create_server(address, family=family) for family, address in places]
    except (OSError, ValueError) as error:
        raise SpacevecError(f"Cannot listen on {host}:{port} ({error}). Choose another --host or --port.") from error


def _worker_app(settings: Settings) -> Flask:
    server: Flask = create_app(settings).server
    return server


def serve(app: Dash, host: str = HOST, port: int = PORT) -> None:
    stop_on_sigterm()
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    store = app.server.extensions[uploads.EXTENSION]
    settings, sockets = store.settings, _listen(host, port)
    channels: dict[int, Any] = {}
    limit = connection_limit()
    server = create_server(
        app.server,
        channels,
        sockets=sockets,
        threads=_THREADS,
        connection_limit=limit,
        max_request_body_size=uploads.largest_body(settings.limits) + 1,
        clear_untrusted_proxy_headers=False,  # The application knows whose to believe.
        recv_bytes=1 << 18,
        ident="spacevec",
    )
    channel = guarded_channel(store)
    for listener in (each for each in channels.values() if hasattr(each, "channel_class")):
        listener.channel_class = channel
    try:
        if settings.workers:
            workers = scene_workers.SceneWorkers(partial(_worker_app, settings), settings.workers)
            app.server.extensions[scene_workers.EXTENSION] = workers
            workers.wait_until_ready()
        gc.freeze()  # Or each full collection stops every request while it walks all that was imported.
        shown = f"[{host}]" if ":" in host else host
        print(f"Spacevec is at http://{shown}:{sockets[0].getsockname()[1]}{settings.url_prefix}", flush=True)
        threading.Thread(target=_sweep, args=(store,), daemon=True).start()
        # NumPy hands the interpreter over at every call, and would wait 5 ms each time behind a long request.
        sys.setswitchinterval(0.0005)
        # Requests already run side by side; BLAS threads on top of them would only spin.
        with threadpool_limits(1, "blas"), suppress(SystemExit, KeyboardInterrupt):
            socket_loop.run(channels, limit)
        server.task_dispatcher.shutdown()
    finally:
        kill_all()
