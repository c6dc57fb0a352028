"""Uploads on disk, a folder each, so that any server process that shares the disk can serve them.

A folder holds the files as 0, 1, 2, … and `manifest.json`, which has their names and a hash of the owner's cookie.
The names that the user gave are never used as paths.
"""

import hashlib
import json
import os
import re
import secrets
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from spacevec_app import text
from spacevec_app.runtime.settings import Settings
from spacevec_core import LimitError, SpacevecError

_ID = re.compile(r"([0-9a-f]{8,12})-[0-9a-f]{32}")  # The time of expiry, then 128 random bits.
_MANIFEST = "manifest.json"
_REMOVED = "removed"
"""A file that marks its folder for the next sweep. Windows cannot delete a folder while one of its files is open."""
_PAUSES_S = (0.01, 0.03, 0.1, 0.3, 0.6)
"""Seconds to wait before each new try at a file that another process is using."""
_LONE_SHARE = 0.8
"""The share of the quota that a browser's only upload may take, so that a small quota still holds one large file."""
_FORMAT = 1
_ABANDONED_S = 3600
"""An upload that is still unfinished after this many seconds was cut off by a crash, and is deleted."""

T = TypeVar("T")


class UploadError(SpacevecError):
    """An upload is gone, or belongs to another browser."""


@dataclass(frozen=True)
class Upload:
    id: str
    folder: Path
    names: tuple[str, ...]

    @property
    def files(self) -> list[tuple[str, Path]]:
        return [(name, self.folder / str(index)) for index, name in enumerate(self.names)]

    @property
    def expiry(self) -> float:
        return _expiry(self.id)

    @property
    def received(self) -> float:
        """When it arrived, in seconds since 1970."""
        return (self.folder / _MANIFEST).stat().st_mtime

    def exists(self) -> bool:
        return (self.folder / _MANIFEST).exists() and not (self.folder / _REMOVED).exists()


def _expiry(upload_id: str) -> float:
    return int(upload_id.partition("-")[0], 16)


def _digest(owner: str) -> str:
    return hashlib.sha256(owner.encode()).hexdigest()


def _patiently(action: Callable[[], T]) -> T:
    """Do an action, with a few more tries if it is refused. Windows cannot read and replace a file at the same time."""
    for pause in _PAUSES_S:
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    return action()


def write_whole(path: Path, data: bytes) -> None:
    """Replace a file in one step, so that no other process reads half of it."""
    draft = path.with_name(f"draft-{secrets.token_hex(8)}")
    draft.write_bytes(data)
    try:
        _patiently(lambda: draft.replace(path))
    finally:
        draft.unlink(missing_ok=True)


def write_json(path: Path, value: Any) -> None:
    write_whole(path, json.dumps(value).encode())


class UploadStore:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._root = settings.upload_dir
        self._prepare()

    def _prepare(self) -> None:
        self._root.mkdir(mode=0o700, parents=True, exist_ok=True)
        if hasattr(os, "getuid") and self._root.stat().st_uid not in (0, os.getuid()):
            raise SpacevecError(f"The upload folder {self._root} belongs to another user. Set SPACEVEC_UPLOAD_DIR.")

    @contextmanager
    def reserve(self, size: int, owner: str | None = None) -> Iterator[Path]:
        """Yield a new folder with room for `size` bytes, and remove it again if anything goes wrong."""
        self._prepare()
        folder = self._root / f"{round(time.time() + self.settings.upload_lifetime_s):08x}-{secrets.token_hex(16)}"
        folder.mkdir(mode=0o700)
        try:
            # The claim is written before the count, so that two uploads at once cannot both take the last room.
            write_json(folder / _MANIFEST, {"format": _FORMAT, "size": size, "claimant": _digest(owner or "")})
            self.sweep()
            self.check_room(owner)
            yield folder
        except BaseException:
            _delete(folder)
            raise

    def finish(self, folder: Path, names: Sequence[str], owner: str) -> Upload:
        upload = Upload(folder.name, folder, tuple(names))
        size = sum(path.stat().st_size for _, path in upload.files)
        write_json(folder / _MANIFEST, {"format": _FORMAT, "size": size, "owner": _digest(owner), "names": names})
        return upload

    def open(self, upload_id: str, owner: str | None) -> Upload:
        known = _ID.fullmatch(upload_id)
        if known and _expiry(upload_id) <= time.time():
            self.sweep()
            raise UploadError(f"This upload has expired: files are kept for {self.lifetime}. Drop the file in again.")
        folder = self._root / upload_id
        manifest = _manifest(folder, patient=True) if known and not (folder / _REMOVED).exists() else {}
        if manifest is None:
            raise UploadError("The server could not read this upload just now. It is kept; try again in a moment.")
        if not owner or not secrets.compare_digest(manifest.get("owner", ""), _digest(owner)):
            raise UploadError(
                "This upload was removed, or came from another browser, which alone can open it. Drop the file in "
                "again."
            )
        return Upload(upload_id, folder, tuple(manifest["names"]))

    def owned(self, owner: str | None) -> list[Upload]:
        """Return a browser's uploads, the newest first."""
        found = []
        for folder in self._folders():
            with suppress(UploadError, OSError):
                upload = self.open(folder.name, owner)
                found.append(((folder / _MANIFEST).stat().st_mtime_ns, upload))
        return [upload for _, upload in sorted(found, key=lambda pair: pair[0], reverse=True)]

    @property
    def lifetime(self) -> str:
        hours = self.settings.upload_lifetime_s / 3600
        return "an hour" if hours == 1 else f"{text.number(hours)} hours"

    def remove(self, upload: Upload) -> None:
        (upload.folder / _REMOVED).touch()
        _delete(upload.folder)

    def check_room(self, owner: str | None, more: int = 0, more_own: int = 0) -> None:
        """Raise LimitError unless all uploads fit the quota, and the owner's uploads fit one browser's share.

        `more` counts the bytes that are still arriving, and `more_own` the owner's part of those.
        """
        held = [_holding(folder) for folder in self._folders()]
        quota, share = self.settings.upload_quota_bytes, self.settings.share_bytes
        if more + sum(size for size, _ in held) > quota:
            raise LimitError(
                f"The server's {text.size(quota)} for uploads cannot hold this one too. "
                "Remove an earlier upload, try later, or use the command line."
            )
        own = [size for size, holder in held if owner and holder == _digest(owner)]
        if more_own:
            own.append(more_own)
        if len(own) == 1 and not self.settings.upload_share_bytes:
            share = max(share, round(_LONE_SHARE * quota))
        if sum(own) > share:
            raise LimitError(
                f"This browser's share of {text.size(share)} for uploads cannot hold this one too. "
                "Remove an earlier upload, or use the command line."
            )

    def sweep(self) -> None:
        """Delete what has expired, was removed, or was cut off by a crash."""
        for folder in self._folders():
            if _is_over(folder):
                _delete(folder)

    def _folders(self) -> list[Path]:
        return [folder for folder in self._root.glob("*-*") if _ID.fullmatch(folder.name)]


def _manifest(folder: Path, patient: bool = False) -> dict[str, Any] | None:
    """Return a folder's manifest. It is empty if nothing was stored yet, and None if it is lost or unreadable."""
    read = (folder / _MANIFEST).read_bytes
    try:
        return dict(json.loads(_patiently(read) if patient else read()))
    except (FileNotFoundError, NotADirectoryError):
        return None if (folder / "0").exists() else {}
    except (OSError, ValueError, TypeError):
        return None


def _is_over(folder: Path) -> bool:
    """Return whether an upload has expired, was removed or was never finished.

    An upload whose manifest cannot be read is not taken as unfinished, so it stays until it expires.
    """
    with suppress(OSError):
        if _expiry(folder.name) <= time.time() or (folder / _REMOVED).exists():
            return True
        if time.time() - folder.stat().st_mtime > _ABANDONED_S:
            return (manifest := _manifest(folder)) is not None and "owner" not in manifest
    return False


def _holding(folder: Path) -> tuple[int, str | None]:
    """Return the bytes that a folder holds or has claimed, and the hash of its owner's cookie."""
    if _is_over(folder):
        return 0, None
    if (manifest := _manifest(folder)) is not None:
        return manifest.get("size", 0), manifest.get("owner") or manifest.get("claimant")
    with suppress(OSError):
        return sum(path.stat().st_size for path in folder.iterdir()), None
    return 0, None


def _delete(folder: Path) -> None:
    """Delete a folder. If it cannot be deleted now, mark it for the next sweep."""
    shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):
        (folder / _REMOVED).touch()
