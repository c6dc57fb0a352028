"""A control is declared once. Its widget, its URL key and its validation all derive from the declaration."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from typing import Any, Generic, Literal, TypeAlias, TypeVar, cast
from urllib.parse import urlencode

from spacevec_app.text import exact, parse_impedance, parse_number

T = TypeVar("T")
Condition: TypeAlias = Callable[["State"], bool]

_LONGEST_TEXT = 2000


class BadValueError(ValueError):
    """A text is no value of its control. The message says what the control takes, to follow the word "Enter"."""


@dataclass(frozen=True, eq=False)
class Control(ABC, Generic[T]):
    key: str
    """Its name in the URL, which shared links depend on."""
    label: str
    default: str | float
    """The default value, as it would be typed."""
    _: KW_ONLY
    unit: str = ""
    help: str = ""
    when: Condition | None = None
    """The control is shown only while this holds."""
    resets: Sequence["Control[Any]"] = ()
    """The controls that go back to their defaults when the user changes this one."""

    @abstractmethod
    def parse(self, text: str) -> T:
        """Return the value that a text stands for, or raise `BadValueError`."""

    @property
    def default_text(self) -> str:
        return self.default if isinstance(self.default, str) else f"{self.default:.12g}"


@dataclass(frozen=True, eq=False)
class Ranged(Control[T]):
    low: float
    high: float
    _: KW_ONLY
    step: float | Literal["log"] | None = None
    """The slider's step; without one there is only a box to type in."""
    slide: tuple[float, float] | None = None
    """The slider's range, where that is narrower than what may be typed."""

    @property
    def _range(self) -> str:
        return f"from {exact(self.low)} to {exact(self.high)}"

    def _number(self, text: str, kind: str = "a number") -> float:
        value = parse_number(text.removesuffix(self.unit))
        if not self.low <= value <= self.high:
            raise BadValueError(f"{kind} {self._range}")
        return value


class Number(Ranged[float]):
    def parse(self, text: str) -> float:
        return self._number(text)


@dataclass(frozen=True, eq=False)
class OptionalNumber(Ranged[float | None]):
    _: KW_ONLY
    blank: str = "auto"
    """What leaving it empty means."""
    whole: bool = False

    def parse(self, text: str) -> float | None:
        value = self._number(text, "a whole number" if self.whole else "a number") if text else None
        if self.whole and value is not None and value % 1:
            raise BadValueError(f"a whole number {self._range}")
        return value


class Count(Ranged[int]):
    def parse(self, text: str) -> int:
        value = self._number(text, "a whole number")
        if value % 1:
            raise BadValueError(f"a whole number {self._range}")
        return int(value)


@dataclass(frozen=True, eq=False)
class Numbers(Ranged[tuple[float, ...]]):
    """A short list, for a family of curves."""

    _: KW_ONLY
    fewest: int = 1
    most: int = 4

    def parse(self, text: str) -> tuple[float, ...]:
        # No number of its own is written 000 or 050, so such digits belong to the thousands before them.
        parts = re.findall(r"[^\s,;]+(?:,0\d\d\b)*", text)
        kind = f"up to {self.most} numbers, with commas between them,"
        if not self.fewest <= len(parts) <= self.most:
            raise BadValueError(f"{kind} {self._range}")
        return tuple(self._number(part, kind) for part in parts)


class Impedance(Control[complex]):
    def parse(self, text: str) -> complex:
        value = parse_impedance(text)
        if not (0 <= value.real <= 1e9 and abs(value.imag) <= 1e9):
            raise BadValueError("an impedance such as 1.2+18j, with a resistance that is not negative")
        return value


class LineImpedance(Control[complex | None]):
    """The impedance of a line, which must be inductive. It may be left empty."""

    def parse(self, text: str) -> complex | None:
        value = parse_impedance(text)
        if text and not (0 <= value.real <= 1e9 and 0 < value.imag <= 1e9):
            raise BadValueError("a resistance and a reactance in ohms, such as 2.1+8.4j or 8.66∠76°")
        return value if text else None


class Phrase(Control[T]):
    """A control that is typed into a wide box."""


class Search(Phrase[str]):
    """Words to look for."""

    def parse(self, text: str) -> str:
        return text


class Day(Control[date | None]):
    """A date, which may be left empty."""

    def parse(self, text: str) -> date | None:
        try:
            return date.fromisoformat(text) if text else None
        except ValueError:
            raise BadValueError("a date as year-month-day, such as 2024-01-31") from None


@dataclass(frozen=True, eq=False)
class Choice(Control[str]):
    options: Mapping[str, str]
    """The label of each value."""
    _: KW_ONLY
    menu: bool = False
    """A drop-down menu instead of a row of buttons."""

    def parse(self, text: str) -> str:
        if text not in self.options:
            raise BadValueError(f"one of {', '.join(option for option in self.options if option)}")
        return text

    def is_(self, *values: str) -> Condition:
        return lambda state: state[self] in values


@dataclass(frozen=True, eq=False)
class Text(Control[str]):
    """Any text. It shows as a menu whose options the scene supplies."""

    def parse(self, text: str) -> str:
        return text


class State:
    """The controls' values. One that is missing takes its default; one that is bad does too, and leaves a message."""

    def __init__(self, controls: Iterable[Control[Any]], given: Mapping[str, Any]) -> None:
        self._controls = {control.key: control for control in controls}
        self._values: dict[str, Any] = {}
        self.texts: dict[str, str] = {}
        """Each control's text as it was given, even if it is bad."""
        self.errors: dict[str, str] = {}
        """For each bad value, by key, the message at its control."""
        self.expected: dict[str, str] = {}
        """For each bad value, by key, what the control takes, such as "a number from 0 to 1"."""
        for key, control in self._controls.items():
            raw = given.get(key, control.default_text)
            self.texts[key] = str(raw[-1] if isinstance(raw, list) and raw else raw).strip()[:_LONGEST_TEXT]
            try:
                self._values[key] = control.parse(self.texts[key])
            except BadValueError as error:
                self._values[key] = control.parse(control.default_text)
                meanwhile = f"Using {control.default_text}" if control.default_text else "Ignoring this"
                self.expected[key] = str(error)
                self.errors[key] = f"Enter {error}. {meanwhile} for now."

    def __getitem__(self, control: Control[T]) -> T:
        return cast(T, self._values[control.key])

    def is_default(self, key: str) -> bool:
        return self.texts[key] == self._controls[key].default_text

    def changed(self, texts: Mapping[str, str]) -> "State":
        """Return the state with other texts in some controls."""
        return State(self._controls.values(), {**self.texts, **texts})

    def query(self, **changes: str | float) -> str:
        """Return the query string of these values with some changed. Defaults and bad values are left out."""
        texts = {key: text for key, text in self.texts.items() if key not in self.errors} | changes
        return urlencode({key: text for key, text in texts.items() if text != self._controls[key].default_text})
