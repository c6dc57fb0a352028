"""A user of the dashboard who moves sliders. Users share the server's cores, so they must cost little themselves."""

import gzip
import json
import time
from collections.abc import Mapping
from http import HTTPStatus
from http.client import HTTPConnection
from urllib.parse import urlsplit

_BROWSER_CONNECTIONS = 6
_HEADERS = {"Accept": "*/*", "Accept-Encoding": "gzip, deflate, br, zstd", "Connection": "keep-alive"}


def check_reply(page: str, values: Mapping[str, str], status: int, reply: bytes) -> None:
    """A reply must hold figures and no fault."""
    if status != HTTPStatus.OK or b"answer problem" in reply or b"fault of ours" in reply:
        raise RuntimeError(f"{page} {values}: {reply[:300]!r}")


class User:
    def __init__(self, url: str) -> None:
        self._connections = [HTTPConnection(urlsplit(url).netloc, timeout=60) for _ in range(_BROWSER_CONNECTIONS)]

    def join(self) -> float:
        """Open as many connections as a browser does to load a page, and leave them open. Return the seconds taken."""
        start = time.perf_counter()
        for connection in self._connections:
            connection.request("GET", "/assets/logo.svg", headers=_HEADERS)
            response = connection.getresponse()
            if response.status != HTTPStatus.OK or not response.read():
                raise RuntimeError("A browser could not load the logo.")
        return time.perf_counter() - start

    def ask(self, page: str, values: Mapping[str, str]) -> tuple[float, int]:
        """Return the seconds and the uncompressed bytes of one reply."""
        start, connection = time.perf_counter(), self._connections[0]
        body = json.dumps({"values": values}).encode()
        connection.request("POST", f"/scene/{page}", body, _HEADERS | {"Content-Type": "application/json"})
        response = connection.getresponse()
        reply = response.read()
        if response.getheader("Content-Encoding") == "gzip":
            reply = gzip.decompress(reply)
        elapsed = time.perf_counter() - start
        check_reply(page, values, response.status, reply)
        return elapsed, len(reply)

    def close(self) -> None:
        for connection in self._connections:
            connection.close()
