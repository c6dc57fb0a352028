"""Notes, warnings and reasons. Each has a code and values for programs, and a sentence for people.

A kind of notice is a function that words it, marked with `@notice()`. The function's name is the code, and its
arguments are the values. Code must never read the sentence, so that any sentence can be reworded safely.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, Self, TypeAlias

_Arguments = ParamSpec("_Arguments")
Combine: TypeAlias = Callable[[Any, Any], Any]
"""Makes one value from that of an earlier notice and that of a later one, as `operator.add` and `max` do."""

PLAIN_TEXT = "text"
"""The code of a sentence that came without one, from a user's program or from a file of an earlier release."""


class Notice(str):
    """A sentence that also says what it is about. It can be used wherever a string can.

    Test its `code`, such as "channel_inverted", and not its words, which may change. `values` holds the names and
    numbers that the sentence was made from.
    """

    code: str
    values: Mapping[str, Any]

    def __new__(cls, text: str, code: str = PLAIN_TEXT, values: Mapping[str, Any] | None = None) -> Self:
        made = super().__new__(cls, text)
        made.code, made.values = code, values or {}
        return made


class _Kind(NamedTuple):
    wording: Callable[..., str]
    combined: Mapping[str, Combine]


_KINDS: dict[str, _Kind] = {}


def notice(**combined: Combine) -> Callable[[Callable[_Arguments, str]], Callable[_Arguments, Notice]]:
    """Turn a function that words a sentence into one that makes a `Notice`. Its arguments must be JSON values.

    The keywords are for a notice that each block of a long file may give. `@notice(rows=operator.add)` says that two
    such notices are one, with their rows added up, provided that their other values are equal.
    """

    def register(wording: Callable[_Arguments, str]) -> Callable[_Arguments, Notice]:
        code, names = wording.__name__, list(inspect.signature(wording).parameters)
        known = _KINDS.setdefault(code, _Kind(wording, combined))
        if known.wording.__module__ != wording.__module__:
            raise ValueError(f"The notice code {code} is already used in {known.wording.__module__}.")

        @wraps(wording)
        def make(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Notice:
            return Notice(wording(*args, **kwargs), code, dict(zip(names, args, strict=False)) | kwargs)

        return make

    return register


def earlier(first: Any, later: Any) -> Any:
    """The `Combine` that keeps the first value, such as an example."""
    return first


def as_notice(sentence: str) -> Notice:
    return sentence if isinstance(sentence, Notice) else Notice(sentence)


def as_notices(sentences: Iterable[str]) -> tuple[Notice, ...]:
    return tuple(map(as_notice, sentences))


@dataclass
class Log:
    """The notices that some work has gathered. A warning could change the verdict, and a note could not."""

    notes: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def merge(self, other: "Log") -> None:
        """Take in the notices of another part of the same recording, so that nothing is said twice."""
        for kept, added in ((self.notes, other.notes), (self.warnings, other.warnings)):
            for each in added:
                _merge_into(kept, as_notice(each))


def _merge_into(kept: list[Notice], later: Notice) -> None:
    kind = _KINDS.get(later.code)
    if kind is None or not kind.combined:
        if later not in kept:
            kept.append(later)
        return
    fixed = later.values.keys() - kind.combined.keys()
    for place, first in enumerate(as_notices(kept)):
        if first.code == later.code and all(first.values[name] == later.values[name] for name in fixed):
            totals = {name: combine(first.values[name], later.values[name]) for name, combine in kind.combined.items()}
            values = {**first.values, **totals}
            kept[place] = Notice(kind.wording(**values), first.code, values)
            return
    kept.append(later)
