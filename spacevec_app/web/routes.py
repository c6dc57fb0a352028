"""The plain HTTP routes beside Dash's own: health, the pages' scenes, downloads and the charting script."""

import gzip
import io
import re
from functools import cache
from importlib import metadata
from typing import Any

from flask import Blueprint, Response, abort, current_app, jsonify, request, send_file
from plotly.offline import get_plotlyjs

from spacevec_app import __version__
from spacevec_app.kit import Page
from spacevec_app.kit.content import paper_figures
from spacevec_app.kit.live import Run
from spacevec_app.kit.reply import bad_value_in_link, encode, respond
from spacevec_app.runtime.cache import cached
from spacevec_app.scenes.source import UPLOAD
from spacevec_app.web.scene_workers import EXTENSION as WORKERS
from spacevec_app.web.scene_workers import SceneWorkers
from spacevec_app.web.thumbnails import picture
from spacevec_core import SpacevecError

PAGES = "spacevec.pages"
PLOTLY_PATH = f"vendor/plotly-{metadata.version('plotly')}.min.js"

routes = Blueprint("site", __name__)


@routes.after_app_request
def _harden(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    return response


@routes.get("/healthz")
def health() -> Response:
    return jsonify(status="ok", version=__version__)


def _page(name: str) -> Page[Any]:
    pages: dict[str, Page[Any]] = current_app.extensions[PAGES]
    return pages.get(name) or abort(404)


@routes.post("/scene/<page>")
def scene(page: str) -> Response:
    """Everything that a page shows for the texts of its controls."""
    body = request.get_json()
    if not isinstance(body, dict) or not isinstance(body.get("values"), dict):
        abort(400)
    _page(page)
    workers: SceneWorkers | None = None if body["values"].get(UPLOAD.key) else current_app.extensions.get(WORKERS)
    reply = workers.reply(_computed, page, body) if workers else _computed(page, body)
    return Response(reply, mimetype="application/json")


def _computed(page: str, body: dict[str, Any]) -> bytes:
    return encode(respond(_page(page), body["values"], Run(body.get("action"), body.get("pile"))))


@routes.get("/download/<page>/<name>")
def download(page: str, name: str) -> Response:
    declared = _page(page)
    if name not in declared.downloads:
        abort(404)
    opened = declared.open(request.args)
    try:
        for key, expected in opened.state.expected.items():
            raise SpacevecError(bad_value_in_link(key, f"Enter {expected}."))
        file = declared.downloads[name](opened)
    except SpacevecError as error:
        return Response(str(error), 400, mimetype="text/plain")
    safe_name = re.sub(r"[^\w.-]+", "_", file.name).lstrip(".")[-120:]
    response = send_file(io.BytesIO(file.data), file.media_type, as_attachment=True, download_name=safe_name)
    response.headers["Cache-Control"] = "private, no-store"
    return response


@routes.get("/thumbnail/<figure_id>.svg")
def thumbnail(figure_id: str) -> Response:
    if figure_id not in paper_figures():
        abort(404)
    return Response(_thumbnail(figure_id), mimetype="image/svg+xml", headers={"Cache-Control": "public, max-age=3600"})


@cached
def _thumbnail(figure_id: str) -> str:
    figure = paper_figures()[figure_id]
    return picture(_page(figure.page), figure)


@cache
def _plotly(packed: bool) -> bytes:
    script = get_plotlyjs().encode()
    return gzip.compress(script, 6) if packed else script


@routes.get(f"/{PLOTLY_PATH}")
def plotly() -> Response:
    """Packed once and cached by browsers for good, since a whole class asks for its 5 MB at the same moment."""
    packed = request.accept_encodings.quality("gzip") > 0
    headers = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    return Response(
        _plotly(packed), mimetype="text/javascript", headers=headers | ({"Content-Encoding": "gzip"} if packed else {})
    )
