"""A class of browsers, each of which keeps six connections open."""

import sys
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

resource = pytest.importorskip("resource", reason="the limit on open files is set with `resource`")

CLASS = 600

LIKE_WINDOWS = """
import select, selectors
del select.poll
class AtMost512(selectors.SelectSelector):
    def select(self, timeout=None):
        if len(self.get_map()) > 512:
            raise ValueError("too many file descriptors in select()")
        return super().select(timeout)
selectors.DefaultSelector = AtMost512
"""
FILES = "import resource; resource.setrlimit(resource.RLIMIT_NOFILE, ({soft}, {hard}))"
TAKING_LOW_NUMBERS = "import os; held = [os.dup(1) for _ in range(700)]"


@pytest.fixture
def connect(start_server):
    """Starts a server after some lines of Python, and returns a function that opens a connection to it."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2048), hard))
    with ExitStack() as stack:

        def start(prelude):
            script = f"{prelude}\nfrom spacevec_app.cli import main\nmain()"
            port = urlsplit(start_server(command=(sys.executable, "-c", script)).url).port
            return lambda: stack.enter_context(closing(HTTPConnection("127.0.0.1", port, timeout=30)))

        yield start


def answers(connection):
    connection.request("GET", "/healthz")
    return b"ok" in connection.getresponse().read()


def test_a_class_keeps_all_its_connections_whatever_the_usual_limit_on_files(connect):
    new = connect(f"{TAKING_LOW_NUMBERS}\n{FILES.format(soft=1024, hard=2048)}")
    connections = [new() for _ in range(CLASS)]
    assert all(map(answers, 2 * connections))


@pytest.mark.parametrize(
    ("prelude", "count"), [(LIKE_WINDOWS, CLASS), (FILES.format(soft=256, hard=256), 300)], ids=["select", "files"]
)
def test_a_full_server_closes_idle_connections_but_no_request_under_way(connect, prelude, count):
    new = connect(prelude)
    body = b'{"values": {}}'
    slow = new()
    slow.request("POST", "/scene/home", body[:5], {"Content-Length": len(body), "Content-Type": "application/json"})
    connections = [new() for _ in range(count)]
    assert all(map(answers, connections))
    assert connections[0].sock.recv(1) == b""
    assert answers(connections[-1])
    slow.send(body[5:])
    assert b"panels" in slow.getresponse().read()
