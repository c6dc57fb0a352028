"""The file that a detector is saved in: one JSON object, with the name and the version of its format."""

import json
from typing import Any, TypeVar

from spacevec_core.errors import ParameterError, ReadError
from spacevec_core.json_values import ShapeError, from_json_fields, json_fields

FORMAT = "spacevec detector"
FORMAT_VERSION = 1
LARGEST_BYTES = 100_000
"""A saved detector has about a thousand bytes. A far larger file is something else, and is not read."""
_NEEDED = ("threshold", "statistic", "supply")
"""A file must state these, although a `Detector` has defaults for them."""

_Saved = TypeVar("_Saved")


def as_text(detector: Any, indent: int | None) -> str:
    saved = {"format": FORMAT, "format_version": FORMAT_VERSION} | json_fields(detector)
    return json.dumps(saved, indent=indent, separators=None if indent else (",", ":"), allow_nan=False)


def from_text(kind: type[_Saved], text: str | bytes, name: str) -> _Saved:
    """Return what `as_text` wrote. `name` is what an error calls the text. Raises ReadError if it is anything else."""
    try:
        saved = json.loads(text)
    except (ValueError, RecursionError):
        saved = None
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise ReadError(f"{name} is not a saved detector, or is cut short; tune again, and save the detector (--save).")
    if (version := saved.get("format_version")) != FORMAT_VERSION:
        raise ReadError(
            f"{name} has format version {version!r:.20}, and this Spacevec reads version {FORMAT_VERSION}; "
            "upgrade Spacevec, or tune again."
        )
    try:
        for key in (*_NEEDED, "covariance") if saved.get("statistic") == "change" else _NEEDED:
            if saved.get(key) is None:
                raise ShapeError("is missing", (key,))
        return from_json_fields(kind, saved)
    except (ShapeError, ParameterError) as error:
        raise ReadError(f"{name} is damaged ({str(error).rstrip('.')}); tune again.") from error
