"""Builds the Dash application."""

import mimetypes
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import dash
from dash import ClientsideFunction, Dash, Input, Output
from flask import Flask, render_template

from spacevec_app.kit import Page
from spacevec_app.kit.widgets import is_menu
from spacevec_app.runtime.cache import BoundedStore, install_cache
from spacevec_app.runtime.settings import Settings
from spacevec_app.runtime.site import SITE
from spacevec_app.uploads import loading
from spacevec_app.uploads import routes as uploads
from spacevec_app.uploads.store import UploadStore
from spacevec_app.web import routes
from spacevec_app.web.request_size import LARGEST_REQUEST, refuse_oversize

_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".json": "application/json"}
"""Windows' registry may say otherwise, and a browser then refuses the file."""
_NAVIGATION = ("learn", "ellipse", "detection", "harmonics", "faults", "unbalance", "classify", "gallery")


def create_app(settings: Settings | None = None) -> Dash:
    settings = settings or Settings.from_environment()
    for suffix, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    server = Flask("spacevec_app", static_folder=None, template_folder="web/templates")
    server.config.update(MAX_CONTENT_LENGTH=LARGEST_REQUEST, COMPRESS_ALGORITHM=["gzip"], COMPRESS_LEVEL=2)
    server.extensions[uploads.EXTENSION] = UploadStore(settings)
    install_cache(server, settings.redis_url, settings.cache_bytes)
    server.extensions[loading.EXTENSION] = BoundedStore(settings.recordings_bytes)
    server.before_request(refuse_oversize)
    server.register_blueprint(uploads.routes)
    server.register_blueprint(routes.routes)
    server.wsgi_app = _under_prefix(server.wsgi_app, settings.url_prefix)  # type: ignore[method-assign,assignment]
    icon = (SITE / "assets" / "logo.svg").read_text(encoding="utf-8")
    with server.app_context():
        index = render_template(
            "index.html", settings=settings, navigation=_NAVIGATION, plotly=routes.PLOTLY_PATH, icon=icon
        )
    app = Dash(
        "spacevec_app",
        server=server,  # type: ignore[arg-type]
        use_pages=True,
        pages_folder=str(SITE / "pages"),
        assets_folder=str(SITE / "assets"),
        routes_pathname_prefix="/",
        requests_pathname_prefix=settings.url_prefix,
        index_string=index,
        title="Spacevec",
        update_title=None,
        include_pages_meta=False,
        suppress_callback_exceptions=True,
        compress=True,
    )
    app.layout = dash.page_container
    pages = {entry["page"].name: entry["page"] for entry in dash.page_registry.values() if "page" in entry}
    server.extensions[routes.PAGES] = pages
    _connect(app, pages)
    return app


def _connect(app: Dash, pages: dict[str, Page[Any]]) -> None:
    """Menus report to the browser's script, which asks the server for the scene and shows it."""

    def script(name: str, *wiring: Input | Output) -> None:
        app.clientside_callback(ClientsideFunction("spacevec", name), *wiring)

    # Dash calls a callback when a page appears only if the callback has an output on that page.
    script("mount", Output("page", "title"), Input("spec", "data"))
    script("mountCourse", Output("course", "title"), Input("course-start", "data"))
    for page in pages.values():
        if menus := [Input(f"{page.name}-{control.key}", "value") for control in page.widgets if is_menu(control)]:
            script("menusChanged", *menus)


def _under_prefix(application: WSGIApplication, prefix: str) -> WSGIApplication:
    """Serve the same whether or not the proxy in front strips the prefix."""
    bare = prefix.rstrip("/")

    def strip(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if bare and f"{path}/".startswith(prefix):
            environ["SCRIPT_NAME"], environ["PATH_INFO"] = bare, path.removeprefix(bare) or "/"
        return application(environ, start_response)

    return strip
