"""How many connections the server holds. Each browser keeps six open, although it seldom uses more than one."""

import math
import select
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import TypeGuard

from waitress.channel import HTTPChannel

_MOST_WITH_POLL = 1000
"""The server looks at every connection whenever one opens or closes, so more of them would slow all users down."""
_MOST_WITH_SELECT = 500
"""Windows has no `poll`, and its `select` takes only 512 sockets."""
_FILES_EACH = 2
"""Open files that are allowed for each connection. Large requests, large replies and the workers need some too."""
_IDLE_S = 1.0
"""Seconds of silence after which a connection may be closed. A newer one may be about to send its request."""
_CLOSED_SHARE = 0.1
"""The share of its connections that a full server closes at once."""


def connection_limit() -> int:
    """Return the most connections that this process can hold, after raising its limit on open files if need be."""
    most = _MOST_WITH_POLL if hasattr(select, "poll") else _MOST_WITH_SELECT
    return _allow_open_files(_FILES_EACH * most) // _FILES_EACH


def _allow_open_files(wanted: int) -> int:
    """Return how many of the wanted files may be open at once. macOS starts a process with a limit of 256."""
    if sys.platform == "win32":
        return wanted
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return wanted
    raised = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    with suppress(OSError, ValueError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (raised, hard))
        return raised
    return soft


def is_idle(socket: object) -> TypeGuard[HTTPChannel]:
    """Return whether it is a connection with no request or reply under way."""
    return isinstance(socket, HTTPChannel) and not (socket.request or socket.requests or socket.writable())


def make_room(sockets: Mapping[int, object], limit: int) -> None:
    """Close the longest idle connections of a full server. Left alone, waitress makes newcomers wait for minutes.

    A browser opens a new connection when it needs one, so its user notices nothing.
    """
    if len(sockets) < limit:
        return
    silent_since = time.time() - _IDLE_S
    idle = [each for each in sockets.values() if is_idle(each) and each.last_activity < silent_since]
    idle.sort(key=lambda channel: channel.last_activity)
    for channel in idle[: math.ceil(_CLOSED_SHARE * limit)]:
        channel.handle_close()
