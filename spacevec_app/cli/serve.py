"""`spacevec serve`."""

import argparse
from dataclasses import replace

from spacevec_app.runtime.settings import HOST, PORT, Settings
from spacevec_app.runtime.stopping import stop_on_sigterm


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default=HOST, help="the address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=PORT, help="default: %(default)s")
    parser.add_argument("--prefix", metavar="PATH", help="the URL prefix behind a proxy, such as /spacevec")
    parser.add_argument(
        "--trusted-proxy", action="append", metavar="ADDRESS", help="a proxy whose X-Forwarded-Proto is believed"
    )


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    stop_on_sigterm()
    # Dash takes a second to import, which the other commands should not pay.
    from spacevec_app.web.factory import create_app
    from spacevec_app.web.server import serve

    proxies = tuple(arguments.trusted_proxy or settings.trusted_proxies)
    app = create_app(replace(settings, url_prefix=arguments.prefix or settings.url_prefix, trusted_proxies=proxies))
    serve(app, arguments.host, arguments.port)
    return 0
