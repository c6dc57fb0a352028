"""Results and options as strict JSON values, and back.

A number that is not finite becomes null, and a complex one becomes its two parts. A `Notice` becomes its sentence, and
its code and values go under the key "notices" of the same object, by the name of the field that holds it.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeAlias, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from spacevec_core.notices import PLAIN_TEXT, Notice, as_notice

NOT_IN_JSON = {"json": False}
"""The metadata of a dataclass field that is left out."""
_NOTICES = "notices"

_Result = TypeVar("_Result")
_Reader: TypeAlias = Callable[[Any], Any]


class ShapeError(ValueError):
    """A JSON value is missing or has the wrong type. `keys` lead to it."""

    def __init__(self, problem: str, keys: tuple[str, ...] = ()) -> None:
        super().__init__(f"{'.'.join(keys) or 'it'} {problem}")
        self.problem, self.keys = problem, keys


def json_fields(result: Any) -> dict[str, Any]:
    """Return the fields of a dataclass as JSON values."""
    plain: dict[str, Any] = {}
    notices: dict[str, Any] = {}
    for name in _json_names(result.__class__):
        value = getattr(result, name)
        plain[name] = _plain(value)
        if isinstance(value, Notice) and _has_code(value):
            notices[name] = _meaning(value)
        elif isinstance(value, tuple) and any(map(_has_code, value)):
            notices[name] = [_meaning(as_notice(each)) for each in value]
    return plain | {_NOTICES: notices} if notices else plain


@cache
def _json_names(kind: Any) -> tuple[str, ...]:
    return tuple(each.name for each in fields(kind) if each.metadata.get("json", True))


def _has_code(value: Any) -> bool:
    return isinstance(value, Notice) and value.code != PLAIN_TEXT


def _meaning(notice: Notice) -> dict[str, Any]:
    return {"code": notice.code, "values": _plain(notice.values)}


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, str):
        return str(value)
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, complex):
        return [value.real, value.imag]
    return _plain(value.item()) if isinstance(value, np.generic) else json_fields(value)


def from_json_fields(kind: type[_Result], data: Any) -> _Result:
    """Return the dataclass whose `json_fields` are `data`. Raises ShapeError if a value does not fit its field.

    Unknown keys are ignored, and a missing one takes its field's default. So keys can be added without a new format.
    """
    hint: Any = kind
    result: _Result = _reader(hint)(data)
    return result


@cache
def _reader(kind: Any) -> _Reader:
    """Return the function that makes a value of this type from a JSON value."""
    origin, inner = get_origin(kind), get_args(kind)
    if is_dataclass(kind):
        return _dataclass_reader(kind)
    if origin in (Union, UnionType):
        return _union_reader(inner)
    if origin is tuple:
        return _tuple_reader(inner)
    if origin is dict:
        read = _reader(inner[1])
        return lambda value: {key: read(item) for key, item in _checked(value, dict).items()}
    if origin is Literal:
        return lambda value: _one_of(value, inner)
    if kind is float:
        return lambda value: math.nan if value is None else float(_checked(value, float, int))
    if kind is complex:
        return lambda value: complex(*_reader(tuple[float, float])(value))
    if kind is Notice:
        return lambda value: Notice(_checked(value, str))
    return lambda value: _checked(value, kind)


def _checked(value: Any, *kinds: type) -> Any:
    if not isinstance(value, kinds):
        raise ShapeError(f"must be of type {kinds[0].__name__}, not {type(value).__name__}")
    return value


def _one_of(value: Any, choices: tuple[Any, ...]) -> Any:
    if value not in choices:
        raise ShapeError(f"must be one of {', '.join(choices)}, not {value!r:.40}")
    return value


def _union_reader(kinds: tuple[Any, ...]) -> _Reader:
    *readers, last = (_reader(kind) for kind in kinds if kind is not NoneType)

    def read(value: Any) -> Any:
        if value is None and NoneType in kinds:
            return None
        for reader in readers:
            try:
                return reader(value)
            except ShapeError:
                continue
        return last(value)

    return read


def _tuple_reader(kinds: tuple[Any, ...]) -> _Reader:
    """All the items of a tuple have the type of the first."""
    read_item = _reader(kinds[0])

    def read(value: Any) -> tuple[Any, ...]:
        items = _checked(value, list, tuple)
        if kinds[-1] is not Ellipsis and len(items) != len(kinds):
            raise ShapeError(f"must hold {len(kinds)} values, not {len(items)}")
        return tuple(map(read_item, items))

    return read


def _dataclass_reader(kind: Any) -> _Reader:
    hints = get_type_hints(kind)
    given = [each for each in fields(kind) if each.init and each.name in _json_names(kind)]
    readers = {each.name: _reader(hints[each.name]) for each in given}
    required = {each.name for each in given if each.default is MISSING and each.default_factory is MISSING}

    def read(data: Any) -> Any:
        if missing := required - _checked(data, dict).keys():
            raise ShapeError("is missing", (min(missing),))
        values = {}
        for name in readers.keys() & data.keys():
            try:
                values[name] = readers[name](data[name])
            except ShapeError as error:
                raise ShapeError(error.problem, (name, *error.keys)) from None
        for name, meaning in _checked(data.get(_NOTICES, {}), dict).items():
            if name in values:
                values[name] = _with_meaning(values[name], meaning)
        return kind(**values)

    return read


def _with_meaning(sentences: Any, meaning: Any) -> Any:
    """Give a sentence, or each of several, its code and values. If the two no longer match, the sentences are kept."""
    if isinstance(sentences, str) and isinstance(meaning, Mapping) and meaning.keys() >= {"code", "values"}:
        return Notice(sentences, _checked(meaning["code"], str), _checked(meaning["values"], dict))
    if isinstance(sentences, tuple) and isinstance(meaning, list) and len(meaning) == len(sentences):
        return tuple(map(_with_meaning, sentences, meaning))
    return sentences
