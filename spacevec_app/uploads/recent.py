"""The list of a browser's recent uploads."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime

from spacevec_app.uploads.halves import lone
from spacevec_app.uploads.store import Upload
from spacevec_core.reading.sources.file_names import is_litter, is_paperwork
from spacevec_core.wording import counted

_MOST_LISTED = 8
_REFUSED = "refused"
"""A file that marks an upload in which nothing could be read."""


def mark(upload: Upload, *, is_refused: bool) -> None:
    """Note whether anything in an upload could be read. That changes when the user names a file's columns."""
    with suppress(OSError):
        if is_refused:
            (upload.folder / _REFUSED).touch()
        else:
            (upload.folder / _REFUSED).unlink(missing_ok=True)


def listed(uploads: Iterable[Upload]) -> list[dict[str, str | int]]:
    """Describe the first few uploads that were not refused."""
    return list(map(_described, [each for each in uploads if not _is_refused(each)][:_MOST_LISTED]))


def _is_refused(upload: Upload) -> bool:
    """Return whether nothing could be read. Half a recording does not count, since it waits for its other half."""
    return (upload.folder / _REFUSED).exists() and not lone(upload.names)


def _described(upload: Upload) -> dict[str, str | int]:
    names = [name for name in upload.names if not (is_paperwork(name) or is_litter(name))] or upload.names
    folders = {name.partition("/")[0] if "/" in name else "" for name in names}
    if len(folders) == 1 and "" not in folders:
        name = folders.pop()
        title = f"{name}, {counted(len(names), 'file')}"
    else:
        name = min(names)
        title = f"{name} and {len(names) - 1:,} more" if len(names) > 1 else name
    received_at = datetime.fromtimestamp(upload.received, UTC).isoformat(timespec="seconds")
    return {"id": upload.id, "name": name, "files": len(upload.names), "title": title, "received_at": received_at}
