"""Options in the flat form that is stored beside an `--out` file. Each key is the name of a command-line flag."""

from dataclasses import fields, is_dataclass
from typing import Any, get_args, get_type_hints

import spacevec_core as sv
from spacevec_core.json_values import NOT_IN_JSON

_OF_SAVED_DETECTOR = ("statistic", "covariance", "supply_")
"""How the keys start that have no flag of their own, since only a saved detector sets them."""


def flattened(options: sv.Options) -> dict[str, Any]:
    """Return a JSON value for every field of the reading options, the installation and the detector, and for `remote`.

    A field that holds a dataclass gives a key for each of its own fields, such as "line_km", even while it is None.
    """
    flat: dict[str, Any] = {"remote": options.remote}
    for group in (options.reading, options.installation, options.detector):
        hints = get_type_hints(type(group))
        for field in fields(group):
            if field.metadata == NOT_IN_JSON:
                continue
            value = getattr(group, field.name)
            inner_names = _inner_names(hints[field.name])
            if not inner_names:
                flat[field.name] = _as_json(value)
            for name in inner_names:
                flat[f"{field.name}_{name}"] = None if value is None else _as_json(getattr(value, name))
    return flat


def as_typed(key: str, value: Any) -> str:
    """Return an option as the user would have typed it, such as "--line-km 5.0" or "no --sliding"."""
    if key.startswith(_OF_SAVED_DETECTOR):
        return "another --detector"
    flag = f"--{key.replace('_', '-')}"
    if value is None or value is False:
        return f"no {flag}"
    if value is True:
        return flag
    if isinstance(value, list):
        return f"{flag} {','.join(map(str, value))}"
    return f"{flag} {value}"


def _inner_names(hint: Any) -> list[str]:
    """Return the field names of a type such as `Line | None`, or none if the type holds no dataclass."""
    return [field.name for kind in (hint, *get_args(hint)) if is_dataclass(kind) for field in fields(kind)]


def _as_json(value: Any) -> Any:
    if isinstance(value, complex):
        return str(value)
    return [_as_json(item) for item in value] if isinstance(value, tuple) else value
