"""The loop that moves a server's bytes. It takes the place of waitress's, which asks every connection on every pass.

Of a class's 600 connections only a few are in use at a time, so this loop asks only those what they wait for. The
operating system watches the others.
"""

import selectors
import time
from collections.abc import Mapping

from waitress import wasyncore

from spacevec_app.web.connections import is_idle, make_room

_ASK_ALL_EVERY_S = 1.0
"""waitress marks a connection that has been silent for minutes, and closes it when it is next asked."""


def run(sockets: Mapping[int, wasyncore.dispatcher], limit: int) -> None:
    """Serve waitress's listeners and connections, which it keeps in `sockets` by their file numbers."""
    known: dict[int, wasyncore.dispatcher] = {}
    to_ask: set[int] = set()
    asked_all_at = time.monotonic()
    with selectors.DefaultSelector() as selector:
        while sockets:
            make_room(sockets, limit)
            if sockets != known or time.monotonic() - asked_all_at >= _ASK_ALL_EVERY_S:
                to_ask = known.keys() | sockets.keys()
                known, asked_all_at = dict(sockets), time.monotonic()
            # This comes before `_watch`, so that a connection whose reply ends in between is asked once more.
            in_use = {number for number in to_ask if number in sockets and not is_idle(sockets[number])}
            for number in to_ask:
                _watch(selector, number, sockets.get(number))
            ready = selector.select(_ASK_ALL_EVERY_S)
            for key, events in ready:
                handle = wasyncore.read if events & selectors.EVENT_READ else wasyncore.write
                handle(key.data)
            to_ask = in_use | {key.fd for key, _ in ready}


def _watch(selector: selectors.BaseSelector, number: int, socket: wasyncore.dispatcher | None) -> None:
    """Have the selector wait for what the socket now waits for. `socket` is None if it has been closed."""
    events = 0
    if socket is not None and socket.readable():
        events |= selectors.EVENT_READ
    if socket is not None and socket.writable():
        events |= selectors.EVENT_WRITE
    if watched := selector.get_map().get(number):
        # A new connection may have taken the number of a closed one.
        if watched.data is socket and watched.events == events:
            return
        selector.unregister(number)
    if events:
        selector.register(number, events, socket)
