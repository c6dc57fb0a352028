"""The server's own loop, over waitress's listener and connections."""

import threading
from collections import Counter
from contextlib import ExitStack, closing
from http.client import HTTPConnection

import pytest
from waitress import wasyncore
from waitress.channel import HTTPChannel
from waitress.server import create_server

from spacevec_app.web import socket_loop

LIMIT = 100


def zeros(environ, start_response):
    """Reply with as many bytes as the path says."""
    size = environ["PATH_INFO"].removeprefix("/")
    start_response("200 OK", [("Content-Length", size)])
    return [bytes(int(size))]


@pytest.fixture
def serve():
    """Starts a server with waitress's options, and returns a function that opens a connection to it."""
    with ExitStack() as stack:

        def start(**options):
            sockets = {}
            server = create_server(zeros, sockets, host="127.0.0.1", port=0, connection_limit=LIMIT, **options)
            loop = threading.Thread(target=socket_loop.run, args=(sockets, LIMIT), daemon=True)
            loop.start()
            stack.callback(loop.join, 10)
            stack.callback(server.trigger.pull_trigger, lambda: wasyncore.close_all(sockets))
            stack.callback(server.task_dispatcher.shutdown)
            return lambda: stack.enter_context(closing(HTTPConnection("127.0.0.1", server.effective_port, timeout=10)))

        yield start


@pytest.fixture
def without_rounds(monkeypatch):
    """The loop never asks all connections because of the time, so one that it forgets stays forgotten."""
    monkeypatch.setattr(socket_loop, "_ASK_ALL_EVERY_S", 3600)


def fetch(connection, size=2):
    connection.request("GET", f"/{size}")
    return len(connection.getresponse().read())


def test_an_idle_connection_costs_nothing_while_another_is_served(serve, without_rounds, monkeypatch):
    asked, readable = Counter(), HTTPChannel.readable

    def counted(channel):
        asked[channel.addr] += 1
        return readable(channel)

    monkeypatch.setattr(HTTPChannel, "readable", counted)
    new = serve()
    idle, busy = new(), new()
    fetch(idle)
    fetch(busy)
    asked.clear()
    assert all(fetch(busy) for _ in range(50))
    assert asked[busy.sock.getsockname()] >= 50
    assert asked[idle.sock.getsockname()] <= 2  # Its own reply may only just have ended.
    assert fetch(idle)


def test_a_reply_larger_than_the_buffers_waits_for_its_reader_and_holds_up_no_other(serve, without_rounds):
    new, size = serve(), 12_000_000
    slow = new()
    slow.request("GET", f"/{size}")
    reply = slow.getresponse()
    assert fetch(new())
    assert len(reply.read()) == size
    assert fetch(slow)


def test_new_connections_take_the_numbers_of_closed_ones(serve, without_rounds):
    new = serve()
    for _ in range(2 * LIMIT):
        with closing(new()) as connection:
            assert fetch(connection)


def test_a_connection_that_stays_silent_is_closed(serve, monkeypatch):
    monkeypatch.setattr(socket_loop, "_ASK_ALL_EVERY_S", 0.05)
    connection = serve(channel_timeout=0, cleanup_interval=0)()
    connection.connect()
    assert connection.sock.recv(1) == b""
