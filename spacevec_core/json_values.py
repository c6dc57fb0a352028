"""Results as strict JSON values."""

import math
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

NOT_IN_JSON = {"json": False}
"""The metadata of a dataclass field that is left out."""


def json_fields(result: Any) -> dict[str, Any]:
    """Return the fields of a dataclass, with None for a number that is not finite."""
    return {name: _plain(getattr(result, name)) for name in _names(result.__class__)}


@cache
def _names(kind: Any) -> tuple[str, ...]:
    return tuple(f.name for f in fields(kind) if f.metadata.get("json", True))


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return json_fields(value) if is_dataclass(value) else value
