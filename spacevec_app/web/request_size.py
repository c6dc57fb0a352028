"""Refuses a request by its declared length. Left alone, waitress stores any body whole before the application runs."""

from collections.abc import Callable
from typing import Any
from weakref import WeakSet

from flask import Response, jsonify, request
from waitress.adjustments import Adjustments
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.utilities import RequestEntityTooLarge
from werkzeug.http import parse_cookie

from spacevec_app.uploads import routes as uploads
from spacevec_app.uploads.store import UploadStore
from spacevec_core import LimitError

LARGEST_REQUEST = 256_000
"""The largest body, in bytes, of any request but an upload."""
_TOO_LARGE = "The request is too large for this address."
_REFUSAL = "SPACEVEC_REFUSAL"
"""The header in which the parser hands its reason to the application."""


def refuse_oversize() -> tuple[Response, int] | None:
    """Refuse a request that is too large. Flask calls this before every request."""
    reason = request.environ.get(f"HTTP_{_REFUSAL}")
    if not reason and request.endpoint != "uploads.receive" and (request.content_length or 0) > LARGEST_REQUEST:
        reason = _TOO_LARGE
    return (jsonify(error=reason), 413) if reason else None


class _Gate:
    """Only waitress's one receiving thread calls it."""

    def __init__(self, store: UploadStore) -> None:
        self._store = store
        self._arriving: WeakSet[_Parser] = WeakSet()

    def refusal(self, parser: "_Parser", size: int) -> str | None:
        """Uploads that are still arriving count against the quota, as they take room on the disk too."""
        paths = ("/upload", f"{self._store.settings.url_prefix}upload")
        if parser.command != "POST" or parser.path not in paths:
            return _TOO_LARGE if size > LARGEST_REQUEST else None
        parser.owner = uploads.owner_in(parse_cookie(parser.headers.get("COOKIE", "")))
        others = [each for each in self._arriving if each is not parser and each.is_arriving]
        own = sum(each.content_length for each in others if parser.owner and each.owner == parser.owner)
        try:
            uploads.check_size(size, self._store.settings.limits)
            self._store.check_room(parser.owner, size + sum(each.content_length for each in others), size + own)
        except LimitError as error:
            return str(error)
        self._arriving.add(parser)
        return None


class _Parser(HTTPRequestParser):
    owner: str | None = None
    # waitress's stubs have these wrong, or not at all.
    command: str  # type: ignore[assignment]
    path: str
    headers: dict[str, str]

    def __init__(self, adj: Adjustments, channel: "_Channel", gate: _Gate) -> None:
        super().__init__(adj)
        self._channel, self._gate, self._allowed = channel, gate, LARGEST_REQUEST

    @property
    def is_arriving(self) -> bool:
        return not self.completed and self._channel.connected

    def received(self, data: bytes) -> int:
        if self._channel.unwanted:
            skipped = min(self._channel.unwanted, len(data))
            self._channel.unwanted -= skipped
            return skipped
        consumed = super().received(data)
        if self.chunked and not self.error and self.body_bytes_received > self._allowed:
            # A body of no declared length is checked as it grows.
            self._allowed = self.body_bytes_received + LARGEST_REQUEST
            if reason := self._gate.refusal(self, self.body_bytes_received):
                self.error, self.completed = RequestEntityTooLarge(reason), True
        return consumed

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.content_length and (reason := self._gate.refusal(self, self.content_length)):
            self.headers[_REFUSAL] = reason
            # The answer goes at once. The body is read and dropped, since closing on it would lose that answer.
            if self.expect_continue:
                self.headers["CONNECTION"] = "close"
            else:
                self.headers.pop("CONNECTION", None)
            self._channel.unwanted, self.content_length = self.content_length, 0
            self.body_rcv, self.expect_continue = None, False


class _Channel(HTTPChannel):
    unwanted = 0
    """Bytes of a refused body that are still to come."""


def guarded_channel(store: UploadStore) -> Callable[..., HTTPChannel]:
    """Return a `channel_class` for waitress."""
    gate = _Gate(store)

    def channel(*args: Any, **kwargs: Any) -> HTTPChannel:
        made = _Channel(*args, **kwargs)
        made.parser_class = lambda adj: _Parser(adj, made, gate)  # type: ignore[assignment]
        return made

    return channel
