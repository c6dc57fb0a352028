"""The saved studies among an upload's files."""

from functools import reduce
from pathlib import Path

import spacevec_core as sv
from spacevec_app.runtime.cache import cached, scoped_key
from spacevec_app.uploads.loading import at_hand
from spacevec_app.uploads.store import Upload
from spacevec_core.site_study.saved import FORMAT

SUFFIX = ".study.json"
_OPENING_BYTES = 100
"""A study names its format within this many bytes of its start."""
_MEMORY_PER_STORED_BYTE = 3
"""An opened study takes about this many times the size of its file."""


@cached
def study_files(upload: Upload) -> list[tuple[str, Path]]:
    """Return the files that are meant as studies, though they may be damaged.

    Other JSON files are passed over, as in any folder. If the upload holds nothing else, they are taken for studies.
    """
    if all(name.casefold().endswith(".json") for name in upload.names):
        return upload.files
    return [(name, path) for name, path in upload.files if name.casefold().endswith(SUFFIX) or _names_format(path)]


def _names_format(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            return f'"{FORMAT}"'.encode() in stream.read(_OPENING_BYTES)
    except OSError:
        return False


def saved_study(upload: Upload, limits: sv.Limits) -> sv.SiteStudy:
    """Return the upload's studies as one, which is empty if it has none. Raises ReadError if one does not open."""
    files = study_files(upload)
    if not files:
        return sv.SiteStudy()
    key = scoped_key("saved study", upload.id)
    study: sv.SiteStudy | None = at_hand().get(key)
    if study is None:
        sizes = [path.stat().st_size for _, path in files]
        limits.check_file(max(sizes))
        study = reduce(sv.SiteStudy.merge, (sv.SiteStudy.from_json(path.read_bytes(), name) for name, path in files))
        at_hand().put(key, study, _MEMORY_PER_STORED_BYTE * sum(sizes))
    return study
