"""The routes that receive and remove uploads. Files stream to disk; they never pass through a Dash callback."""

import logging
import re
import secrets
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from flask import Blueprint, Response, current_app, jsonify, request
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.formparser import FormDataParser

from spacevec_app import text
from spacevec_app.runtime.cache import Scope, enter_scope, forget_scope
from spacevec_app.runtime.listing import list_sources
from spacevec_app.runtime.workers import in_background
from spacevec_app.uploads.halves import appended, completed
from spacevec_app.uploads.loading import at_hand
from spacevec_app.uploads.recent import listed
from spacevec_app.uploads.store import Upload, UploadError, UploadStore
from spacevec_core import LimitError, Limits, ReadError, SpacevecError

EXTENSION = "spacevec.uploads"
_COOKIE = "spacevec_owner"
_COOKIE_AGE_S = 365 * 86_400
_PART_OVERHEAD = 2000  # Bytes of headers around one file of a multipart body.
_LONGEST_NAME = 300  # Characters. A longer file name keeps only its end.
_log = logging.getLogger(__name__)

routes = Blueprint("uploads", __name__)


def store() -> UploadStore:
    found: UploadStore = current_app.extensions[EXTENSION]
    return found


def open_upload(upload_id: str) -> Upload:
    """Return an upload if it belongs to the browser that is asking."""
    upload = store().open(upload_id, asking_owner())
    enter_scope(Scope(upload.id, upload.expiry, upload.exists))
    return upload


def largest_body(limits: Limits) -> int:
    return limits.batch_bytes + limits.batch_files * _PART_OVERHEAD


def check_size(size: int, limits: Limits) -> None:
    if size > largest_body(limits):
        raise LimitError(f"The upload is over the limit of {text.size(limits.batch_bytes)}; split it up.")


def _is_secure() -> bool:
    """Return whether the browser used HTTPS. If the header lists several schemes, our own proxy wrote the last."""
    forwarded = request.headers.get("X-Forwarded-Proto", "").rpartition(",")[2].strip().lower()
    return request.is_secure or (forwarded == "https" and store().settings.trusts(request.remote_addr))


def owner_in(cookies: Mapping[str, str]) -> str | None:
    cookie = cookies.get(_COOKIE, "")
    return cookie if re.fullmatch("[0-9a-f]{32}", cookie) else None


def asking_owner() -> str | None:
    return owner_in(request.cookies)


@routes.before_request
def _same_site_only() -> None:
    # A form on another site is sent without our cookie. A new cookie would lock the user out of earlier uploads.
    if request.headers.get("Sec-Fetch-Site") == "cross-site":
        raise UploadError("Uploads are taken only from Spacevec's own pages.")


@routes.errorhandler(SpacevecError)
def _refuse(error: SpacevecError) -> tuple[Response, int]:
    return jsonify(error=str(error)), 413 if isinstance(error, LimitError) else 400


@routes.errorhandler(OSError)
def _disk_failed(error: OSError) -> tuple[Response, int]:
    _log.error("An upload could not be stored: %s", error)
    return jsonify(error=f"The server could not store the upload ({error.strerror}). Try again later."), 507


@routes.post("/upload")
def receive() -> Response:
    settings = store().settings
    owner = asking_owner() or secrets.token_hex(16)
    size = request.content_length or 0
    check_size(size, settings.limits)
    added_to = store().open(request.args["add_to"], owner) if "add_to" in request.args else None
    with store().reserve(size, owner) as folder:
        received = _save_files(folder, settings.limits)
        if added_to:
            names = appended(folder, received, added_to)
        else:
            earlier = store().owned(owner)
            names = completed(folder, received, earlier[0]) if earlier else received
        upload = store().finish(folder, names, owner)
        if names is not received:  # The earlier upload was joined to this one, and takes room too.
            store().check_room(owner)
        # A batch over the limits raises here, and is deleted.
        list_sources(upload.files, settings.limits, in_background)
    response = jsonify(id=upload.id)
    response.set_cookie(
        _COOKIE, owner, _COOKIE_AGE_S, path=settings.url_prefix, secure=_is_secure(), httponly=True, samesite="Lax"
    )
    return response


@routes.get("/uploads")
def recent() -> Response:
    """List this browser's latest uploads."""
    response = jsonify(listed(store().owned(asking_owner())))
    response.headers["Cache-Control"] = "private, no-store"
    return response


@routes.delete("/upload/<upload_id>")
def remove(upload_id: str) -> Response:
    store().remove(open_upload(upload_id))
    forget_scope(upload_id)
    at_hand().forget(upload_id)
    return jsonify(removed=upload_id)


def _save_files(folder: Path, limits: Limits) -> list[str]:
    """Write the request's files to the folder as 0, 1, 2, … and return their names."""
    names: list[str] = []
    with ExitStack() as current:

        def new_file(filename: str | None = None, **_: Any) -> IO[bytes]:
            current.close()  # Close the file before, so that a large batch cannot use up the file handles.
            names.append((filename or "unnamed")[-_LONGEST_NAME:])
            limits.check_batch(len(names), 0)
            return current.enter_context((folder / str(len(names) - 1)).open("w+b"))

        request.max_content_length = (request.content_length or 0) + 1  # No more than the room that was reserved.
        parser = FormDataParser(new_file, 500_000, silent=False, max_form_parts=limits.batch_files + 10)  # type: ignore[arg-type]
        try:
            parser.parse(request.stream, request.mimetype, request.content_length, request.mimetype_params)
        except SpacevecError:
            raise
        except (ValueError, RequestEntityTooLarge) as error:
            raise ReadError("The upload arrived damaged. Drop the files in again.") from error
    if not names:
        raise ReadError("No file arrived. Drop a recording, or several, or a zip.")
    return names
