"""`spacevec serve`."""

import argparse
from dataclasses import replace

from spacevec_app.runtime.settings import HOST, PORT, Settings


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default=HOST, help="the address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=PORT, help="default: %(default)s")
    parser.add_argument("--prefix", metavar="PATH", help="the URL prefix behind a proxy, such as /spacevec")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    # Dash takes a second to import, which the other commands should not pay.
    from spacevec_app.web.factory import create_app
    from spacevec_app.web.server import serve

    app = create_app(replace(settings, url_prefix=arguments.prefix or settings.url_prefix))
    serve(app, arguments.host, arguments.port)
    return 0
